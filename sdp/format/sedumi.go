package format

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format/internal/matfile"
)

// sedumiReader reads "minimise cᵀx with Ax = b, x ∈ K". The vector x holds the
// free, nonnegative, second-order and rotated parts, and then each matrix in
// full, by columns.
type sedumiReader struct {
	*matfile.File
	blocks   []sdp.Block
	rotated  []bool
	starts   []int // in x, of each block
	n        int   // the length of x
	warnings []string
	numerals *numerals
}

func readSeDuMi(ctx context.Context, data []byte, name string, opt Options) (*File, error) {
	mat, err := matfile.Parse(ctx, data, "A", "At", "b", "c", "C", "K")
	if err != nil {
		return nil, &textio.Error{Name: name, Err: err}
	}
	r := &sedumiReader{File: mat, numerals: newNumerals(opt, mat.Length)}
	p, err := r.problem()
	if err != nil {
		return nil, &textio.Error{Name: name, Err: err}
	}
	for i, w := range r.warnings {
		r.warnings[i] = name + ": " + w
	}
	return &File{Problem: p, Format: SeDuMi, Warnings: r.warnings, Rationalized: r.numerals.rationalized, variables: r.recovery()}, nil
}

func (r *sedumiReader) has(name string) bool {
	_, ok := r.Variables[name]
	return ok
}

func (r *sedumiReader) problem() (*sdp.Problem, error) {
	a, c := "A", "c"
	if !r.has(a) && r.has("At") {
		a = "At"
	}
	if !r.has(c) && r.has("C") {
		c = "C"
	}
	for _, name := range []string{a, "b", c, "K"} {
		if !r.has(name) {
			return nil, fmt.Errorf("there is no variable %s; SeDuMi data is A (or At), b, c and K", name)
		}
	}
	if err := r.readCones(); err != nil {
		return nil, err
	}
	rows, err := r.readRows(a)
	if err != nil {
		return nil, err
	}
	if a == "A" && r.has("At") {
		other, err := r.readRows("At")
		same := func(x, y sdp.Entry) bool {
			return x.Block == y.Block && x.Row == y.Row && x.Col == y.Col && x.Value.Equal(y.Value)
		}
		if err != nil || !slices.EqualFunc(rows, other, func(x, y sdp.Constraint) bool { return slices.EqualFunc(x.Entries, y.Entries, same) }) {
			return nil, errors.New("the variables A and At give different equations; save only one of them")
		}
	}
	p := &sdp.Problem{Blocks: r.blocks, Constraints: rows}
	if slices.Contains(r.rotated, true) {
		p.Recast = sdp.Standard
	}
	if err := r.readVector("b", len(rows), func(i int, x float64) { rows[i].RHS = r.numerals.float(x) }); err != nil {
		return nil, err
	}
	if err := r.readVector(c, r.n, func(j int, x float64) { p.Objective = r.appendEntry(p.Objective, j, x) }); err != nil {
		return nil, err
	}
	p.Objective = sdp.Canonical(p.Objective)
	return p, nil
}

func (r *sedumiReader) readCones() error {
	fields, err := r.Variables["K"].Fields()
	if err != nil {
		return fmt.Errorf("variable K: %w", err)
	}
	for _, kind := range []struct {
		field string
		cone  sdp.Cone
	}{{"f", sdp.Free}, {"l", sdp.Nonnegative}, {"q", sdp.SecondOrder}, {"r", sdp.SecondOrder}, {"s", sdp.PSD}} {
		var sizes []float64
		if err := fields[kind.field].Nonzeros(func(_, _ int, x float64) { sizes = append(sizes, x) }); err != nil {
			return fmt.Errorf("field K.%s: %w", kind.field, err)
		}
		for _, size := range sizes {
			if size != math.Trunc(size) || size < 1 || kind.field == "r" && size < 2 {
				return fmt.Errorf("field K.%s holds %v, which is not the size of such a cone", kind.field, size)
			}
			if size > sdp.MaxCoordinates {
				return fmt.Errorf("field K.%s holds %v; the limit is %d coordinates", kind.field, size, sdp.MaxCoordinates)
			}
			r.blocks = append(r.blocks, sdp.Block{Cone: kind.cone, Size: int(size)})
			r.rotated = append(r.rotated, kind.field == "r")
		}
		delete(fields, kind.field)
	}
	var ignored []string
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		used := false
		if err := fields[name].Nonzeros(func(_, _ int, _ float64) { used = true }); err == nil && !used {
			continue
		}
		if strings.HasSuffix(name, "complex") || name == "z" {
			return fmt.Errorf("field K.%s declares complex data, which is not supported; state the problem in real variables and save it again", name)
		}
		ignored = append(ignored, name)
	}
	if len(ignored) > 0 {
		r.warnings = append(r.warnings, fmt.Sprintf("K has fields other than f, l, q, r and s, which are ignored: %q", ignored))
	}
	if err := sdp.ValidateBlocks(r.blocks); err != nil {
		return fmt.Errorf("variable K: %w", err)
	}
	for _, b := range r.blocks {
		r.starts = append(r.starts, r.n)
		r.n += denseRows(b) * b.Size
	}
	return nil
}

// readRows reads the equations' left sides from the named variable, in the
// orientation that its size shows or, for a square matrix, that its name says.
func (r *sedumiReader) readRows(name string) ([]sdp.Constraint, error) {
	a := r.Variables[name]
	m, transposed := a.Rows, a.Rows == r.n && (a.Cols != r.n || name == "At")
	switch {
	case a.Rows == 0 && a.Cols == 0:
	case transposed:
		m = a.Cols
	case a.Cols != r.n:
		return nil, fmt.Errorf("%s is %d×%d, but K.f, l, q, r and s describe %d variables", name, a.Rows, a.Cols, r.n)
	}
	if a.Rows == a.Cols && m > 1 {
		r.warnings = append(r.warnings, name+" is square, so its name decides: the equations are the rows of A or the columns of At")
	}
	if err := checkEquations(int64(m), r.Length); err != nil {
		return nil, err
	}
	rows := make([]sdp.Constraint, m)
	err := a.Nonzeros(func(i, j int, x float64) {
		if transposed {
			i, j = j, i
		}
		rows[i].Entries = r.appendEntry(rows[i].Entries, j, x)
	})
	if err != nil {
		return nil, fmt.Errorf("variable %s: %w", name, err)
	}
	for i := range rows {
		rows[i].Entries = sdp.Canonical(rows[i].Entries)
	}
	return rows, nil
}

// readVector visits the nonzeros of a vector. An empty matrix or a single 0
// stands for the zero vector.
func (r *sedumiReader) readVector(name string, length int, visit func(i int, x float64)) error {
	v := r.Variables[name]
	fits, zero := v.Len() == int64(length), true
	err := v.Nonzeros(func(row, col int, x float64) {
		if zero = false; fits {
			visit(col*v.Rows+row, x)
		}
	})
	switch {
	case err != nil:
		return fmt.Errorf("variable %s: %w", name, err)
	case !fits && (v.Len() > 1 || !zero):
		return fmt.Errorf("%s has %d elements, but A and K call for %d", name, v.Len(), length)
	}
	return nil
}

// appendEntry appends what the coefficient x of variable j contributes. A
// matrix variable is symmetric, so only the symmetric part of its data counts.
func (r *sedumiReader) appendEntry(entries []sdp.Entry, j int, x float64) []sdp.Entry {
	k := sort.SearchInts(r.starts, j+1) - 1
	b, i, value := r.blocks[k], j-r.starts[k], r.numerals.float(x)
	switch {
	case b.Cone == sdp.PSD:
		return append(entries, place{row: int32(i % b.Size), col: int32(i / b.Size)}.entry(k, value))
	case r.rotated[k] && i < 2:
		for to, factor := range rotatedVariable[i] {
			entries = append(entries, sdp.Entry{Block: k, Row: to, Col: to, Value: value.Mul(sdp.Float(factor))})
		}
		return entries
	}
	return append(entries, sdp.Entry{Block: k, Row: i, Col: i, Value: value})
}
