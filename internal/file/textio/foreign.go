package textio

import (
	"bytes"
	"regexp"
	"sync"
)

// Reader is a set of the readers that call [Parse].
type Reader uint8

// The readers.
const (
	Conic Reader = 1 << iota
	Quadratic
	Assignment
	Solution
)

// signature tells a format by a pattern in the first bytes of a file.
type signature struct {
	pattern      string
	what, advice string
	readBy       Reader
}

const (
	useSolve  = "`surebound solve` reads it"
	useEither = "`surebound solve` reads it, and `surebound qop` if it has binary variables or a quadratic objective"
	useGraph  = "`surebound qop --kind stable`, clique or maxcut reads it"
	export    = "it is not read: export the model as CBF, MathOptFormat, MPS or LP"
	resave    = "it is not read: load it, and save SeDuMi's data with save('problem.mat', 'A', 'b', 'c', 'K', '-v7')"
	unpackIt  = "it is not read: unpack it first"
)

// binaries match the bytes of a file, each taken for the character of that number.
var binaries = []signature{
	{`^(MATLAB 7\.3 MAT|\x89HDF)`, "an HDF5 file, or a MAT file of version 7.3", resave, 0},
	{`^(# Created by Octave|Octave-1-)`, "in Octave's own format", resave, 0},
	{`^MATLAB 5\.0 MAT`, "a MAT file", useSolve, Conic},
	{`(?s)^([\x00-\x34]\x00\x00\x00.{8}[\x00\x01]\x00\x00\x00[\x02-\x40]\x00\x00\x00|\x00\x00[\x03\x04].{9}\x00\x00\x00[\x00\x01]\x00\x00\x00[\x02-\x40])[A-Za-z]`,
		"a MAT file of version 4, which cannot hold the struct K", resave, 0},
	{`^7z\xbc\xaf`, "a 7z archive", unpackIt, 0},
	{`^Rar!\x1a`, "a RAR archive", unpackIt, 0},
	{`^\x1f\x9d`, "compressed by compress (.Z)", unpackIt, 0},
	{`^(\x04\x22\x4d\x18|LZIP|\x5d\x00\x00[\x00-\xff]{2}\xff{8})`, "compressed by lz4, lzip or lzma", unpackIt, 0},
	{`^(%PDF-|\xd0\xcf\x11\xe0|\{\\rtf)`, "a document or a workbook", "it is not read: save its data as plain text", 0},
	{`^\x93NUMPY`, "a NumPy array", "it is not read: scipy.io.savemat writes SeDuMi's A, b, c and K", 0},
	{`^\d+\n(?s:.*)\np (edge|col) .*\n(?s:.*)\x00`, "a graph in the binary DIMACS format", "it is not read: convert it to the text format", 0},
	{`^surebound-certificate `, "a certificate", "`surebound replay INPUT CERTIFICATE` reads it", 0},
}

// texts match the decoded text.
var texts = []signature{
	{`^version https://git-lfs`, "a Git LFS pointer", "fetch the file itself with `git lfs pull`", 0},
	{`(?i)^\s*(<!doctype html|<html)`, "a web page", "download the file itself", 0},
	{`^\s*<(\?xml|osil)`, "an XML file", export, 0},
	{`^[gb]3 \d`, "in AMPL's .nl format", export, 0},
	{`(?m)^(Task\b|\[(objective|variables|hints|comment)\b)|"\$schema"\s*:\s*"[^"]*mosek`, "a MOSEK task", export, 0},
	{`(?im)^\s*solve \w+ (using|m..imi[sz]ing) `, "a GAMS model", export, 0},
	{`(?im)^\s*(min|max)\w*\s*:[^;]*;`, "in lp_solve's LP format", "it is not read: `lp_solve -parse -wfmps` converts it to MPS", 0},
	{"^\\s*```", "a fenced block of Markdown", "remove the lines of backquotes", 0},
	{`^\s*(//.*\n\s*)+\{`, "JSON after a comment", "remove the comment", 0},
	{`^\s*\{\s*"`, "a JSON file", "`surebound solve` reads MathOptFormat", Conic},
	{`(?i)^(\s*\\.*\n)*\s*(min|max)(imi[sz]e|imum)?(\s|$)`, "an LP file", useEither, Conic | Quadratic},
	{`(?m)^ROWS\s*$`, "an MPS file", useEither, Conic | Quadratic},
	{`(?im)^[LDCQ][CBMIG][NBLDCQ]\b.*\n\s*m..imi[sz]e\b`, "a QPLIB file", useEither, Conic | Quadratic},
	{`^(\s*#.*\n)*\s*VER\s`, "a CBF file", useSolve, Conic},
	{`(?i)^\s*%+ ?MatrixMarket`, "a Matrix Market file", useGraph, Quadratic},
	{`(?m)^p\s+(edges?|col|clq)\s`, "a DIMACS graph", useGraph, Quadratic},
	{`(?m)^p\s+w?cnf\s`, "a DIMACS formula", "it is not read", 0},
	{`(?m)^(EDGE_WEIGHT_TYPE|NODE_COORD_SECTION)\b`, "a TSPLIB file", "it is not read", 0},
	{`(?m)^(SDPA.* start at|phase\.value\s*=)`, "the output of SDPA", "`surebound check PROBLEM SOLUTION` reads it, after its problem", Solution},
	{`(?im)^"?file"?[,;\t].*\bclaim\b`, "a table of claims", "`surebound audit` reads it", 0},
	{`(?i)^(\s*["*].*\n)*\s*\d+[ \t]*([^-+.\d\s].*)?\n\s*\d+[ \t]*([^-+.\d\s].*)?\n.+\n+.+\n\s*([01]([ \t]+\d+){3}[ \t]+\S+[ \t]*\n){2}`, "laid out as an SDPA problem", useSolve, Conic},
}

var compiled = sync.OnceValue(func() map[string]*regexp.Regexp {
	patterns := map[string]*regexp.Regexp{}
	for _, list := range [][]signature{binaries, texts} {
		for _, s := range list {
			patterns[s.pattern] = regexp.MustCompile(s.pattern)
		}
	}
	return patterns
})

// foreign says what data is, if it has the signature of a format that reader does not take.
// It only words a refusal: no reading depends on it.
func foreign(data []byte, reader Reader) string {
	head := data[:min(len(data), 1<<13)]
	var raw bytes.Buffer
	for _, b := range head {
		raw.WriteRune(rune(b))
	}
	text, _ := Decode(head, "") // what is not text matches nothing
	for k, list := range [][]signature{binaries, texts} {
		for _, s := range list {
			if !compiled()[s.pattern].MatchString([...]string{raw.String(), text}[k]) {
				continue
			}
			if s.readBy&reader != 0 {
				return ""
			}
			return "this is " + s.what + "; " + s.advice
		}
	}
	return ""
}
