package format

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sort"
	"strings"

	"github.com/surebound/surebound/sdp"
)

// sedumiReader reads "minimise cᵀx with Ax = b, x ∈ K". The vector x holds the
// free, nonnegative, second-order and rotated parts, and then each matrix in
// full, by columns.
//
// With complex data the objective is Re(cᴴx), and an equation is about the real parts
// alone unless K.ycomplex lists it. A Hermitian block X of order n becomes a real
// one Y of order 2n, with X = Y₁₁ + Y₂₂ + i(Y₂₁ − Y₁₂). This maps the one cone onto the other and
// keeps the trace, and its adjoint takes R + iS to [R −S; S R], so both sides keep their values.
type sedumiReader struct {
	*matReader
	blocks             []sdp.Block
	rotated, hermitian []bool
	starts             []int // in x, of each block
	n                  int   // the length of x
	// complexRows lists the equations that hold for imaginary parts too, in order.
	complexRows []int
}

func (r *sedumiReader) problem() (*sdp.Problem, error) {
	a, c := r.either("A", "At"), r.either("c", "C")
	if err := r.need("SeDuMi data is A (or At), b, c and K, with K.l = numel(c) for a linear program; SDPT3 data is blk, At, C and b", a, "b", c, "K"); err != nil {
		return nil, err
	}
	if err := r.readCones(); err != nil {
		return nil, err
	}
	rows, err := r.readRows(a)
	if err != nil {
		return nil, err
	}
	if changed := r.numerals.rationalized; a == "A" && r.has("At") {
		other, err := r.readRows("At")
		same := func(x, y sdp.Entry) bool {
			return x.Block == y.Block && x.Row == y.Row && x.Col == y.Col && x.Value.Equal(y.Value)
		}
		if err != nil || !slices.EqualFunc(rows, other, func(x, y sdp.Constraint) bool { return slices.EqualFunc(x.Entries, y.Entries, same) }) {
			return nil, errors.New("the variables A and At give different equations; save only one of them")
		}
		r.numerals.rationalized = changed
	}
	p, m := &sdp.Problem{Blocks: r.blocks, Constraints: rows}, len(rows)-len(r.complexRows)
	if slices.Contains(r.rotated, true) {
		p.Recast = sdp.Standard
	}
	if err := r.readVector("b", m, func(i int, re, im float64) bool {
		k, listed := slices.BinarySearch(r.complexRows, i)
		if rows[i].RHS = r.numerals.float(re); listed {
			rows[m+k].RHS = r.numerals.float(im)
		}
		return listed || im == 0
	}); err != nil {
		return nil, err
	}
	if err := r.readVector(c, r.n, func(j int, re, im float64) bool {
		p.Objective = r.appendEntry(p.Objective, j, r.numerals.float(re), r.numerals.float(im))
		return im == 0 || r.isComplex(j)
	}); err != nil {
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
	orders := fields["s"]
	lists := map[string][]int{}
	for _, name := range []string{"f", "l", "q", "r", "s", "scomplex", "ycomplex"} {
		if lists[name], err = wholeNumbers(fields[name]); err != nil {
			return fmt.Errorf("field K.%s %w", name, err)
		}
		delete(fields, name)
	}
	for _, kind := range []struct {
		field string
		cone  sdp.Cone
	}{{"f", sdp.Free}, {"l", sdp.Nonnegative}, {"q", sdp.SecondOrder}, {"r", sdp.SecondOrder}, {"s", sdp.PSD}} {
		for _, size := range lists[kind.field] {
			if kind.field == "r" && size < 2 {
				return fmt.Errorf("field K.r holds %v, which is not the size of such a cone", size)
			}
			r.blocks = append(r.blocks, sdp.Block{Cone: kind.cone, Size: size})
			r.rotated = append(r.rotated, kind.field == "r")
		}
	}
	var ignored []string
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		used := false
		if err := fields[name].Nonzeros(func(_, _ int, _ float64) { used = true }); err == nil && !used {
			continue
		}
		if strings.HasSuffix(name, "complex") || name == "z" {
			return fmt.Errorf("field K.%s declares complex data that is not supported; K.scomplex and K.ycomplex are", name)
		}
		ignored = append(ignored, name)
	}
	if len(ignored) > 0 {
		r.warnings = append(r.warnings, fmt.Sprintf("K has fields other than f, l, q, r and s, which are ignored: %q", ignored))
	}
	for _, b := range r.blocks {
		r.starts = append(r.starts, r.n)
		r.n += denseRows(b) * b.Size
	}
	r.hermitian = make([]bool, len(r.blocks))
	for _, index := range slices.Compact(slices.Sorted(slices.Values(lists["scomplex"]))) {
		if index > len(lists["s"]) {
			return fmt.Errorf("field K.scomplex holds %d, but K.s has %d blocks", index, len(lists["s"]))
		}
		if orders.Len() != int64(len(lists["s"])) {
			return errors.New("field K.s holds a 0, so K.scomplex could count its blocks in two ways")
		}
		k := len(r.blocks) - len(lists["s"]) + index - 1
		r.hermitian[k], r.blocks[k].Size = true, 2*r.blocks[k].Size
	}
	for _, index := range slices.Compact(slices.Sorted(slices.Values(lists["ycomplex"]))) {
		r.complexRows = append(r.complexRows, index-1)
	}
	if err := sdp.ValidateBlocks(r.blocks); err != nil {
		return fmt.Errorf("variable K: %w", err)
	}
	return nil
}

var errLostImaginary = errors.New("it has complex data whose imaginary part would play no part; list Hermitian blocks in K.scomplex, and complex equations in K.ycomplex")

// readRows reads the equations' left sides from the named variable, in the orientation that
// its size shows or, for a square matrix, that its name says. Those for imaginary parts come last.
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
	if a.Rows == a.Cols && m > 1 && !transposed {
		r.warnings = append(r.warnings, "A is square, and its name decides that its rows are the equations; SeDuMi itself would transpose it, "+
			"and take its columns: for that problem, name it At")
	}
	if err := checkEquations(r.ctx, int64(m), r.Length); err != nil {
		return nil, err
	}
	if n := len(r.complexRows); n > 0 && r.complexRows[n-1] >= m {
		return nil, fmt.Errorf("field K.ycomplex holds %d, but there are %d equations", r.complexRows[n-1]+1, m)
	}
	rows := make([]sdp.Constraint, m+len(r.complexRows))
	var lost error
	err := a.Elements(func(i, j int, x, y float64) {
		if transposed {
			i, j = j, i
		} else {
			y = -y // At is the conjugate transpose of A
		}
		re, im := r.numerals.float(x), r.numerals.float(y)
		rows[i].Entries = r.appendEntry(rows[i].Entries, j, re, im)
		if k, listed := slices.BinarySearch(r.complexRows, i); listed { // Im(āx) is Re(conj(ia)x)
			rows[m+k].Entries = r.appendEntry(rows[m+k].Entries, j, im.Neg(), re)
		} else if y != 0 && !r.isComplex(j) {
			lost = errLostImaginary
		}
	})
	if err = errors.Join(err, lost); err != nil {
		return nil, fmt.Errorf("variable %s: %w", name, err)
	}
	for i := range rows {
		rows[i].Entries = sdp.Canonical(rows[i].Entries)
	}
	return rows, nil
}

// readVector visits the nonzeros of a vector, with a function that reports whether it has
// used all of each. An empty matrix or a single 0 stands for the zero vector.
func (r *sedumiReader) readVector(name string, length int, visit func(i int, re, im float64) bool) error {
	v := r.Variables[name]
	fits, zero := v.Len() == int64(length), true
	var lost error
	err := v.Elements(func(row, col int, re, im float64) {
		if zero = false; fits && !visit(col*v.Rows+row, re, im) {
			lost = errLostImaginary
		}
	})
	switch err = errors.Join(err, lost); {
	case err != nil:
		return fmt.Errorf("variable %s: %w", name, err)
	case !fits && (v.Len() > 1 || !zero):
		return fmt.Errorf("%s has %d elements, but A and K call for %d", name, v.Len(), length)
	}
	return nil
}

func (r *sedumiReader) isComplex(j int) bool { return r.hermitian[sort.SearchInts(r.starts, j+1)-1] }

// appendEntry appends the entries for re·Re(xⱼ) + im·Im(xⱼ). A matrix variable is
// symmetric or Hermitian, so only that part of its data counts.
func (r *sedumiReader) appendEntry(entries []sdp.Entry, j int, re, im sdp.Number) []sdp.Entry {
	k, i := locate(r.starts, j)
	at := func(row, col int, value sdp.Number) sdp.Entry {
		return place{row: int32(row), col: int32(col)}.entry(k, value)
	}
	switch b := r.blocks[k]; {
	case r.hermitian[k]:
		n := b.Size / 2
		row, col := i%n, i/n
		if row != col && !im.IsZero() {
			entries = append(entries, at(n+row, col, im), at(row, n+col, im.Neg()))
		}
		return append(entries, at(row, col, re), at(n+row, n+col, re))
	case b.Cone == sdp.PSD:
		return append(entries, at(i%b.Size, i/b.Size, re))
	case r.rotated[k] && i < 2:
		for to, factor := range rotatedVariable[i] {
			entries = append(entries, at(to, to, re.Mul(sdp.Float(factor))))
		}
		return entries
	}
	return append(entries, at(i, i, re))
}
