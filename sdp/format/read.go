package format

import (
	"fmt"
	"io"
	"os"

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
)

// String returns the format's name.
func (f Format) String() string {
	if f < SparseSDPA || f > SeDuMi {
		return fmt.Sprintf("Format(%d)", uint8(f))
	}
	return [...]string{"sparse SDPA", "dense SDPA", "CBF", "SeDuMi"}[f-1]
}

// Duplicates says what it means when a file gives one coefficient twice. Entries
// (i, j) and (j, i) of a symmetric matrix are the same coefficient.
type Duplicates uint8

// The meanings of a repeated coefficient.
const (
	RefuseDuplicates Duplicates = iota // an error, since other programs disagree
	SumDuplicates                      // the sum of the values
	LastDuplicate                      // the last value in the file
)

// String returns "refuse", "sum" or "last".
func (d Duplicates) String() string {
	if d > LastDuplicate {
		return fmt.Sprintf("Duplicates(%d)", uint8(d))
	}
	return [...]string{"refuse", "sum", "last"}[d]
}

// Options adjusts reading. The zero value is the default.
type Options struct {
	Duplicates Duplicates
}

// File is a problem as read from a file.
type File struct {
	Problem *sdp.Problem
	Format  Format
	// Warnings lists what was relaxed or tolerated, each as "name:line: text".
	Warnings []string
	// Relaxed says that Problem leaves out the file's integer or rank constraints.
	Relaxed bool

	// recast says that the variables of a CBF file are not simply −y.
	recast bool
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
// with Negated set, so y is −x. SeDuMi data is the standard side as it stands.
// A CBF problem becomes the side that Problem.Stated names.
func Read(r io.Reader, name string, opt Options) (*File, error) {
	if opt.Duplicates > LastDuplicate {
		return nil, fmt.Errorf("unknown value %d of Options.Duplicates", opt.Duplicates)
	}
	data, err := textio.Load(r, name)
	if err != nil {
		return nil, err
	}
	file, err := parse(data, name, opt)
	if err != nil {
		return nil, err
	}
	if err := file.Problem.Validate(); err != nil {
		return nil, &textio.Error{Name: name, Err: err}
	}
	return file, nil
}

func parse(data []byte, name string, opt Options) (*File, error) {
	if matfile.Is(data) {
		return readSeDuMi(data, name)
	}
	text, err := textio.Decode(data, name)
	if err != nil {
		return nil, err
	}
	lines := *textio.NewScanner(name, text)
	if isCBF(lines) {
		return readCBF(lines, opt)
	}
	return readSDPA(lines, opt)
}
