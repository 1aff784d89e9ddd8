package format

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/surebound/surebound/internal/file/lpfile"
	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format/internal/matfile"
)

// Format is a file format for problems.
type Format uint8

// The formats that Read knows.
const (
	SparseSDPA Format = iota + 1
	DenseSDPA
	CBF
	SeDuMi
	SDPT3
	MathOptFormat
	LP
	MPS
	QPLIB
)

// String returns the format's name.
func (f Format) String() string {
	if f < SparseSDPA || f > QPLIB {
		return fmt.Sprintf("Format(%d)", uint8(f))
	}
	return [...]string{"sparse SDPA", "dense SDPA", "CBF", "SeDuMi", "SDPT3", "MathOptFormat", "LP", "MPS", "QPLIB"}[f-1]
}

// File is a problem as read from a file.
type File struct {
	Problem *sdp.Problem
	Format  Format
	// Warnings lists what was relaxed or tolerated, each as "name:line: text".
	Warnings []string
	// Relaxed says that Problem leaves out the file's integer or rank constraints.
	// Unless Options.RelaxIntegers is set, Problem.Relaxed names their side.
	Relaxed bool
	// Rationalized counts the numbers that Options.Rationalize changed.
	Rationalized int
	// Options holds the options with which the file was read.
	Options Options

	// recast says that the variables of a CBF file are not simply −y.
	recast bool
	// variables is nil if the format has no variables of its own.
	variables recovery
}

// ReadFile reads the problem in the named file; see Read.
func ReadFile(path string, opt Options) (*File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return Read(f, path, opt)
}

// Read reads a problem in any Format. The name is used only in messages. The
// problem that it returns passes Validate.
//
// SDPA's "minimise cᵀx with Σ xᵢFᵢ − F₀ ⪰ 0" becomes C = −F₀, Aᵢ = Fᵢ, b = c
// with Negated set, so y is −x. SeDuMi and SDPT3 data are the standard side as
// they stand. The problem of any other format becomes the side that Problem.Stated names.
func Read(r io.Reader, name string, opt Options) (*File, error) {
	return ReadContext(context.Background(), r, name, opt)
}

// ReadContext is like [Read], but fails as soon as ctx ends.
func ReadContext(ctx context.Context, r io.Reader, name string, opt Options) (*File, error) {
	if err := opt.validate(); err != nil {
		return nil, err
	}
	return textio.Parse(ctx, r, name, textio.Conic, func(data []byte) (*File, error) {
		file, err := parse(ctx, data, name, opt)
		if err != nil {
			return nil, err
		}
		if file.Options = opt; file.Relaxed && !opt.RelaxIntegers {
			file.Problem.Relaxed = cmp.Or(file.Problem.Stated, sdp.LMI)
		}
		if opt.Duplicates != RefuseDuplicates && file.Format > CBF {
			file.Warnings = append(file.Warnings, fmt.Sprintf("%s: --duplicates applies to SDPA and CBF, and changes nothing in %v data", name, file.Format))
		}
		if err := file.Problem.ValidateSparse(); err != nil {
			return nil, &textio.Error{Name: name, Err: err}
		}
		return file, nil
	})
}

func parse(ctx context.Context, data []byte, name string, opt Options) (*File, error) {
	if matfile.Is(data) {
		return readMAT(ctx, data, name, opt)
	}
	lines, err := textio.Lines(ctx, data, name)
	if err != nil {
		return nil, err
	}
	switch ahead := *lines; {
	case !ahead.Scan():
		return nil, lines.Errorf("the file is empty")
	case isCBF(*lines):
		return readCBF(*lines, opt)
	case jsonObject.MatchString(lines.Rest()):
		text, err := textio.DecodeCells(data, name) // a name may hold a curly quote
		if err != nil {
			return nil, err
		}
		return readMOF(*lines, text, opt)
	case lpfile.Detect(*lines) != 0:
		return readLinear(*lines, opt)
	}
	return readSDPA(*lines, opt)
}
