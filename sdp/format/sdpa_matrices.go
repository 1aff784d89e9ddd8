package format

import (
	"errors"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
)

const entryLayout = "matrix block row column value"

// readMatrices reads the rest of the file in the layout that it has.
//
// Lines of five numbers can be sparse entries or parts of dense matrices. They can
// be dense only if their count is exactly right and the matrices are symmetric. If
// they also resemble entries, braces make them dense and sparseMark makes them sparse.
// With neither they are refused, unless all that is dense about them is a coincidence:
// the lines do not break where rows end, and as entries they give each variable one.
func (r *sdpaReader) readMatrices() ([]record, Format, error) {
	start, before := r.Scanner, r.numerals.rationalized
	sparse, sparseErr := r.readSparse()
	if r.markedSparse || sparseErr == nil && 5*float64(len(sparse)) != r.denseCount() {
		return sparse, SparseSDPA, sparseErr
	}
	r.Scanner = start
	shape := r.survey()
	r.Scanner, r.numerals.rationalized, before = start, before, r.numerals.rationalized
	dense, aligned, denseErr := r.readDense()
	if errors.Is(denseErr, limit.ErrMemory) { // which says nothing about the layout
		return nil, 0, denseErr
	}
	coincidence := !aligned && !shape.grouped && (sparseErr != nil || coversAll(sparse, r.m))
	likeEntries := 2*shape.entries >= shape.lines
	likeSparse := likeEntries || !shape.braces && 2*shape.fives >= shape.lines
	switch {
	case sparseErr != nil && denseErr != nil && shape.braces && shape.fives < shape.lines:
		return nil, DenseSDPA, denseErr
	case likeSparse && (denseErr != nil || coincidence):
		if r.numerals.rationalized = before; denseErr == nil && sparseErr == nil {
			r.warnf(shape.first, "the matrices are read as sparse, but would also fit as dense; put braces around them if they are dense, or add the comment line %q", sparseMark)
		}
		return sparse, SparseSDPA, sparseErr
	case likeEntries && (!shape.braces || !aligned && !shape.grouped):
		return nil, 0, textio.Errorf(r.Name(), shape.first,
			"the matrices can be read as dense or as sparse; put braces around them if they are dense, or add the comment line %q", sparseMark)
	case denseErr != nil && !shape.braces && shape.entries > 0:
		return nil, SparseSDPA, sparseErr
	case denseErr != nil && !shape.braces:
		return nil, 0, withHint(sparseErr, " (nor is the file dense: "+denseErr.Error()+")")
	}
	return dense, DenseSDPA, denseErr
}

// coversAll reports whether each of the matrices 1 to m has a record.
func coversAll(records []record, m int) bool {
	seen := make([]bool, m+1)
	for _, e := range records {
		seen[e.matrix] = true
	}
	return !slices.Contains(seen[1:], false)
}

// bodyShape counts the lines that hold the matrices.
type bodyShape struct {
	first   int // the number of the first line
	lines   int
	fives   int // lines of five fields
	entries int // those that begin with four indices, in range or not
	braces  bool
	grouped bool // whether braces enclose anything but whole lines
}

func (r *sdpaReader) survey() (shape bodyShape) {
	for r.next() {
		if shape.lines++; shape.lines == 1 {
			shape.first = r.Line()
		}
		data := r.Text()
		if r.remark != "" {
			data, _, _ = strings.Cut(data, r.remark)
		}
		shape.braces = shape.braces || strings.ContainsAny(data, "{[(")
		inner := strings.TrimRight(data, " \t,;")
		if n := len(inner); n > 1 && strings.ContainsAny(inner[:1], "{[(") && strings.ContainsAny(inner[n-1:], "}])") {
			inner = inner[1 : n-1]
		}
		shape.grouped = shape.grouped || strings.ContainsAny(inner, "{[(}])")
		if len(r.fields) != 5 {
			continue
		}
		shape.fives++
		indices := true
		for i, field := range r.fields[:4] {
			n, ok := wholeNumber(field)
			indices = indices && ok && n >= float64(min(i, 1))
		}
		if indices {
			shape.entries++
		}
	}
	return shape
}

func (r *sdpaReader) readSparse() ([]record, error) {
	const shortestEntry = len("0 1 1 1 1\n")
	records := make([]record, 0, min(strings.Count(r.Rest(), "\n"), len(r.Rest())/shortestEntry)+1)
	for r.next() {
		if len(r.fields) != 5 {
			return nil, r.wrongCount(entryLayout)
		}
		e, err := r.entry(r.fields, r.blocks, 0, r.m)
		if err != nil {
			return nil, err
		}
		records = append(records, e)
	}
	return records, nil
}

// entry parses five fields in entryLayout, for a matrix from first to last.
func (s *source) entry(fields []string, blocks []sdp.Block, first, last int) (record, error) {
	matrix, err := s.integer(fields[0], "matrix number", first, last)
	if err != nil {
		return record{}, err
	}
	k, err := s.integer(fields[1], "block number", 1, len(blocks))
	if err != nil {
		return record{}, err
	}
	block := blocks[k-1]
	row, err := s.integer(fields[2], "row", 1, block.Size)
	if err != nil {
		return record{}, err
	}
	col, err := s.integer(fields[3], "column", 1, block.Size)
	if err != nil {
		return record{}, err
	}
	if row != col && block.Cone != sdp.PSD {
		return record{}, s.Errorf("entry (%d,%d) is off the diagonal of block %d, which is diagonal", row, col, k)
	}
	value, err := s.number(fields[4])
	return newRecord(matrix, k-1, row-1, col-1, s.Line(), value), err
}

// denseRows returns the number of rows in which a block is written in full.
func denseRows(b sdp.Block) int {
	if b.Cone == sdp.PSD {
		return b.Size
	}
	return 1
}

// denseCount returns how many numbers the dense layout has: exactly, if a file can hold them.
func (r *sdpaReader) denseCount() (count float64) {
	for _, b := range r.blocks {
		count += float64(denseRows(b)) * float64(b.Size)
	}
	return count * float64(r.m+1)
}

// readDense reads the matrices in full. aligned reports that no row runs over a
// line's end, and that no line has parts of two matrices.
func (r *sdpaReader) readDense() (records []record, aligned bool, err error) {
	var left []string // the unread fields of the current line
	var values []sdp.Number
	aligned = true
	for matrix := range r.m + 1 {
		aligned = aligned && len(left) == 0
		for k, b := range r.blocks {
			values = values[:0]
			for n := range denseRows(b) * b.Size {
				row, col := n/b.Size, n%b.Size
				if len(left) == 0 {
					if !r.next() {
						return nil, false, r.Errorf("the file ends inside block %d of dense matrix %d", k+1, matrix)
					}
					if err := r.overflow(); err != nil {
						return nil, false, err
					}
					left, aligned = r.fields, aligned && col == 0
				}
				value, err := r.number(left[0])
				if err != nil {
					return nil, false, err
				}
				left, values = left[1:], append(values, value)
				if b.Cone != sdp.PSD {
					row = col
				}
				if row > col && !value.Equal(values[col*b.Size+row]) {
					return nil, false, r.Errorf("block %d of dense matrix %d is not symmetric: entries (%d,%d) and (%d,%d) differ",
						k+1, matrix, col+1, row+1, row+1, col+1)
				}
				if row <= col && !value.IsZero() {
					if err := textio.Afford(r.Context(), "the problem up to here", termBytes*float64(len(records))); err != nil {
						return nil, false, r.Errorf("%w", err)
					}
					records = append(records, newRecord(matrix, k, row, col, r.Line(), value))
				}
			}
		}
	}
	if len(left) > 0 || r.next() {
		return nil, false, r.Errorf("more follows the last of the %d dense matrices", r.m+1)
	}
	return records, aligned, nil
}
