package claims

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"
)

func read(t *testing.T, text string, decimal Mark) *Table {
	t.Helper()
	table, _, err := Read(t.Context(), strings.NewReader(text), "c.csv", decimal)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

const clean = `file,kind,claim,value,level,reference
a,sdp,optimum,-4.49435e+01,,
b,qap,lower,1083089734,,
c,qap,gap,8.40,2,9552
d,sdp,upper,2.236,,
`

func TestEveryWayOfSavingGivesTheCleanClaims(t *testing.T) {
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(replaced(",", "\t", "\n", "\r\n"))) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	_, _ = z.Write([]byte(clean)) // into memory
	z.Close()
	for name, text := range map[string]string{
		"decimal commas":    replaced(",", ";", ".", ","),
		"quoted commas":     replaced("-4.49435e+01", `"-4,49435e+01"`, "8.40", `"8,40"`, "2.236", `"2,236"`),
		"German":            replaced(",", ";", ".", ",", "1083089734", "1.083.089.734", "9552", "9.552"),
		"American":          replaced("1083089734", `"1,083,089,734"`, "9552", `"9,552"`),
		"Indian":            replaced("1083089734", `"1,08,30,89,734"`),
		"Swiss":             replaced("1083089734", "1'083'089'734", "9552", "9’552"),
		"spaces":            replaced("1083089734", "1 083\u00a0089\u202f734", "9552", "9\u2009552", ",", " , "),
		"mark":              "\ufeff" + clean,
		"UTF-16":            string(wide),
		"gzip":              zipped.String(),
		"title":             "sep=,\n\"Table 3; bounds, \"\"new\"\"\",,,\n\n" + clean,
		"minus":             replaced("-", "−"),
		"case":              replaced("file", "File", "kind", "KIND", "sdp", "SDP", "lower", "Lower", "e+", "E+"),
		"typeset":           replaced("e+01", " × 10^+01", "8.40", "8.40 %", "2.236", "2.236*"),
		"kept as text":      replaced("-4.4", "'-4.4", "8.40", `="8.40"`),
		"spreadsheet":       replaced("\n", ",,\r\n,,,,,,,\r\n", ",2,", ",2.0,"),
		"commented columns": "# file,kind,claim,value,reference,level\n" + clean,
		"Markdown":          "```md\n|" + replaced(",", " | ", "reference\n", "reference|\n|:--|--|--|--:|-|-|\n|", "\n", "|\n|", "2.236", "**2.236**", "d,sdp", "`d`|sdp") + "\n```\n",
		"a cell of lines":   replaced("reference\n", "reference\n\"# Table 1,\nrows 1, 2, 3, 4\"\n"),
		"sorted":            "a,sdp,optimum,-4.49435e+01,,\n" + replaced("a,sdp,optimum,-4.49435e+01,,\n", ""),
		"short rows":        replaced(",,\n", "\n"),
		"repeated header":   replaced("c,qap", "# more\nfile,kind,claim,value,level,reference\nc,qap"),
	} {
		got, want := read(t, text, Detect), read(t, clean, Detect)
		if len(got.Rows) != len(want.Rows) || !reflect.DeepEqual(got.Columns, want.Columns) {
			t.Errorf("%s: %+v", name, got)
			continue
		}
		for i, row := range got.Rows {
			wanted, _ := want.Claim(want.Rows[i])
			if c, err := got.Claim(row); err != nil || !reflect.DeepEqual(c, wanted) {
				t.Errorf("%s: %q gives %+v, %v", name, row.Cells, c, err)
			}
		}
	}
}

func TestAmbiguousNumbers(t *testing.T) {
	for _, c := range []struct {
		rows    string
		decimal Mark
		want    string // the first value, or "" for a message
	}{
		{"a;qap;lower;1,234", Detect, ""},
		{"a;qap;lower;1.234", Detect, ""},
		{"a;qap;lower;1,234", Comma, "1.234"},
		{"a;qap;lower;1,234", Point, "1234"},
		{"a;qap;lower;0,234", Detect, "0.234"},
		{"a;qap;lower;1234,567", Detect, "1234.567"},
		{"a;qap;lower;1.234,5", Detect, "1234.5"},
		{"a;qap;lower;1,234\nb;qap;lower;1,5", Detect, "1.234"},
		{"a;qap;lower;1,234\nb;qap;lower;1.5\nc;qap;lower;1,5", Detect, ""},
		{"a;qap;lower;1,5", Point, ""},
		{"a;qap;lower;12 34", Detect, ""},
		{"a;qap;lower;1,23,4", Detect, ""},
		{"a;qap;lower;2.236e+00\nb;qap;lower;1,5", Detect, "2.236e+00"},
		{"a;qap;lower;2.236e+00", Comma, ""},
		{"a,qap,lower,1.234", Detect, "1.234"},
		{`a,qap,lower,"1,234"`, Detect, ""},
		{"a,qap,lower,567,99", Detect, ""},
	} {
		header := "file;kind;claim;value\n"
		if !strings.Contains(c.rows, ";") {
			header = strings.ReplaceAll(header, ";", ",")
		}
		table := read(t, header+c.rows, c.decimal)
		_, err := table.Claim(table.Rows[0])
		if got := table.Cell(table.Rows[0], "value"); c.want == "" && (err == nil || !strings.HasPrefix(err.Error(), "c.csv:2: ")) || c.want != "" && (err != nil || got != c.want) {
			t.Errorf("%q with %q: %s, %v", c.rows, c.decimal, got, err)
		}
	}
	_, warnings, _ := Read(t.Context(), strings.NewReader("file;kind;claim;value\na;qap;lower;2.236\nb;qap;lower;1,5"), "c.csv", Detect)
	if len(warnings) != 1 || !strings.Contains(warnings[0], "c.csv:2: 2.236 is read as 2236") {
		t.Errorf("warnings: %q", warnings)
	}
	if _, warnings, _ := Read(t.Context(), strings.NewReader("file\tkind\tclaim\tvalue\na\tqap\tlower\t9.552"), "c.csv", Detect); len(warnings) != 1 {
		t.Errorf("a point between tabs gives the warnings %q", warnings)
	}
}

func TestFaultsNameTheLineAndTheCause(t *testing.T) {
	const header = "Title\nfile,kind,claim,value,relaxation,level,reference,side\n"
	for row, want := range map[string]string{
		"a,qap,least,1":                           "unknown",
		"a,qap,lower,":                            "value is missing",
		"a,qap,lower,NaN":                         "not a number",
		"a,qap,lower,5%":                          "not a number",
		"a,qap,lower,1e999999":                    "limit",
		"a,qap,optimum,0e99999999999":             "too large",
		"a,qap,lower,1/0":                         "value",
		"a,qap,lower,1/2/2024":                    "not a number",
		"a,qap,lower,1 1/2":                       "not a number",
		"#N/A,qap,lower,x":                        "not a number",
		"a,qap,gap,5":                             "needs a reference",
		"a,qap,lower,1,ms,two":                    "whole number",
		"a,qap,lower,567,99":                      "quotes",
		"a,qap,lower,567,99,,,,":                  "quotes",
		"a,qap,lower,1,234.5":                     "quotes",
		"a,qap,lower,-4,49e+01":                   "quotes",
		"a,sdp,lower,infeasible":                  "only the claim optimum",
		"a,sdp,optimum,1,,,,left":                 "side",
		"a,sdp,optimum,dual infeasible,,,,primal": "different sides",
		"a,sdp,optimum,1,,,,,too,many":            "cells",
	} {
		table := read(t, header+row, Detect)
		if _, err := table.Claim(table.Rows[0]); err == nil || !strings.HasPrefix(err.Error(), "c.csv:3: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", row, err)
		}
	}
	for text, want := range map[string]string{
		"":                            "header",
		"file,claim,value\na,lower,1": "header",
		header:                        "no claim",
		"file,kind,claim,value,Value": "two columns",
		header + "a,qap,lower,1\nfile,kind,claim,reference,value":  "c.csv:4: this header has other columns",
		header + "a,qap,lower,1\n#file,kind,claim,reference,value": "c.csv:4: this header has other columns",
		"PK\x03\x04": "save the sheet as CSV",
		header + "\"a,qap,lower,1\nb,qap,lower,2\n":                                       "c.csv:3: a quoted cell",
		header + "a,qap,lower,1,\"x\nb,qap,lower,2,y\"\n":                                 "c.csv:3: a quoted cell",
		header + "a,qap,lower,1,\"x\nb,qap,lowr\n":                                        "c.csv:3: a quoted cell",
		"file,kind,claim,\"value\na,qap,lower,1\n":                                        "c.csv:1: ",
		"file,kind,claim,value" + strings.Repeat(",", 3000) + strings.Repeat("\na", 3000): "cells",
		strings.Repeat("\n", MaxBytes+1):                                                  "limit",
	} {
		if _, _, err := Read(t.Context(), strings.NewReader(text), "c.csv", Detect); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: %v", text, err)
		}
	}
}

func TestANumberThatMayBeCutAtItsCommaIsWarnedOf(t *testing.T) {
	for text, want := range map[string]int{
		"source\na,sdp,lower,2,9\nb,sdp,lower,3,5": 1, "reference\na,qap,lower,567,99": 1, "reference,source\na,qap,gap,8,40,9552": 1,
		"level\na,qap,lower,567,2,": 1, "level\na,qap,lower,567,2": 0, "reference\na,qap,gap,8,9552": 0, "source\na,sdp,lower,2.5,2016": 0,
	} {
		if _, warnings, err := Read(t.Context(), strings.NewReader("file,kind,claim,value,"+text), "c.csv", Detect); err != nil || len(warnings) != want {
			t.Errorf("%q: %q, %v", text, warnings, err)
		}
	}
}

func TestNoClaimIsTakenForACommentInSilence(t *testing.T) {
	const sourceFirst, fileFirst = "source,file,kind,claim,value\nT,a,qap,lower,1\n", "file,kind,claim,value\na,qap,lower,1\n"
	for text, want := range map[string][2]int{ // rows and warnings
		sourceFirst + `"#2 of Table 4",b,qap,lower,103`:                {2, 0},
		sourceFirst + "#2 of Table 4,b,qap,lower,103":                  {2, 1},
		sourceFirst + "```,b,qap,lower,103":                            {2, 0},
		sourceFirst + "#2,b,qap,lowr,103":                              {2, 1},
		sourceFirst + "# one, two, three, four, five":                  {1, 0},
		sourceFirst + `"# a note, saved by a sheet",,,,`:               {1, 0},
		sourceFirst + "\"T,\n1, 2, 3, 4\",b,qap,lower,103":             {2, 0},
		fileFirst + `"#2.dat",qap,lower,103`:                           {2, 0},
		fileFirst + "#REF!,qap,lower,103":                              {2, 0},
		fileFirst + "#b,qap,lower,103":                                 {1, 1},
		"b,qap,lower,103\n" + fileFirst:                                {2, 1},
		"Table 3,lower and upper bounds,p. 4,2016\n\n\n" + sourceFirst: {1, 0},
	} {
		table, warnings, err := Read(t.Context(), strings.NewReader(text), "c.csv", Detect)
		if err != nil || [2]int{len(table.Rows), len(warnings)} != want {
			t.Errorf("%q: %+v, %q, %v", text, table, warnings, err)
		}
	}
}

// Whatever the other cells hold, a table that quotes them gives all its claims, or an error.
func TestEveryWrittenRowIsRead(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"#", "# ", `"`, ",", ";", "|", "\t", "\n", "a", "1", " ", "-", "```", "lower", "file"})
	text := rapid.Map(rapid.SliceOfN(pieces, 0, 6), func(parts []string) string { return strings.Join(parts, "") })
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" && seed.Value.Set("1") != nil {
		t.Fatal("the seed cannot be set")
	}
	rapid.Check(t, func(r *rapid.T) {
		var file strings.Builder
		w := csv.NewWriter(&file)
		w.Comma = rapid.SampledFrom([]rune(",;\t|")).Draw(r, "delimiter")
		records := [][]string{{"source", "file", "kind", "claim", "value", "note"}}
		for i := range rapid.IntRange(1, 4).Draw(r, "rows") {
			records = append(records, []string{text.Draw(r, "source"), "a", "qap", "lower", fmt.Sprint(i), text.Draw(r, "note")})
		}
		_ = w.WriteAll(records) // into memory
		table, _, err := Read(t.Context(), strings.NewReader(file.String()), "c.csv", Detect)
		if err != nil && strings.Contains(err.Error(), "a quoted cell") && strings.Count(file.String(), "lower") >= len(records) {
			return
		}
		if err != nil || len(table.Rows) != len(records)-1 {
			r.Fatalf("%q gives %+v, %v", file.String(), table, err)
		}
		for i, row := range table.Rows {
			if table.Cell(row, "value") != fmt.Sprint(i) {
				r.Fatalf("%q gives %q", file.String(), row.Cells)
			}
		}
	})
}

func TestAPackedTableIsNotInflatedPastTheLimit(t *testing.T) {
	var member bytes.Buffer
	z := gzip.NewWriter(&member)
	_, _ = z.Write(bytes.Repeat([]byte("\n"), 1<<20)) // into memory
	z.Close()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _, err := Read(t.Context(), bytes.NewReader(bytes.Repeat(member.Bytes(), 900)), "c.csv.gz", Detect)
	if runtime.ReadMemStats(&after); err == nil || !strings.Contains(err.Error(), "limit") || after.TotalAlloc-before.TotalAlloc > 8*MaxBytes {
		t.Errorf("%v, after allocating %d bytes", err, after.TotalAlloc-before.TotalAlloc)
	}
}

func TestCurlyQuotesStayInTheirCell(t *testing.T) {
	table := read(t, "source,file,kind,claim,value\n\"“A”, p. 3\",a,qap,lower,1", Detect)
	if got := table.Rows[0].Cells; got[0] != "“A”, p. 3" || got[4] != "1" {
		t.Errorf("%q", got)
	}
}

func TestShippedClaimsAreWellFormed(t *testing.T) {
	paths, _ := filepath.Glob("../../../claims/*.csv")
	if len(paths) == 0 {
		t.Fatal("there are no claims files")
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		table := read(t, string(data), Detect)
		for _, row := range table.Rows {
			if _, err := table.Claim(row); err != nil || table.Cell(row, "source") == "" {
				t.Errorf("%s: %q: %v", path, row.Cells, err)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(clean)
	f.Add("file;kind;claim;value;\n\"a\n\";;gap;1,5;x;y")
	f.Add("T\n| file | kind | claim | value |\n|--|--|--|--|\n| `a` | sdp | optimum | **-1/3** |\n")
	f.Add("x,a,qap,lower,2\nsource,file,kind,claim,value,reference\n\"#2,\nb\",a,qap,gap,1/2,-3\n# c\n")
	f.Add("value,file,kind,claim\n1,2,3,4,5")
	f.Fuzz(func(t *testing.T, text string) {
		table, _, err := Read(t.Context(), strings.NewReader(text), "c.csv", Detect)
		if err != nil {
			return
		}
		if !table.WellFormed() {
			t.Errorf("no folder could hold %+v", table)
		}
		for _, row := range table.Rows {
			if c, err := table.Claim(row); len(row.Cells) != len(table.Columns) || err == nil && Compare(c.Range.Lower, c.Range.Upper) > 0 {
				t.Errorf("%q gives %+v", row.Cells, c)
			}
		}
	})
}
