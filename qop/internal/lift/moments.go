package lift

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/sdp"
)

// The limits on the moments, and on the entries of all blocks.
const maxMoments, maxMomentEntries = 30000, 1e7

// monomial is a multiple of the product of the signs 1 − 2tₐ over a set of rows, which ascends.
type monomial struct {
	set   []uint16
	value sdp.Number
}

// inSigns returns tᵀAt as a polynomial in the signs, for binary rows.
func inSigns(entries []sdp.Entry) (polynomial []monomial) {
	row := func(a int) echelon.Vector { // index 0 is the number 1, and index a a sign
		if a == 0 {
			return unit(0)
		}
		return echelon.Vector{{Value: half}, {Index: a, Value: half.Neg()}}
	}
	var terms []sdp.Entry
	for _, e := range entries {
		terms = addProduct(terms, Coefficient(e), row(e.Row), row(e.Col))
	}
	for k, e := range terms {
		if e.Row == e.Col { // a square is 1
			terms[k].Row, terms[k].Col = 0, 0
		}
	}
	for _, e := range sdp.Canonical(terms) {
		set := slices.DeleteFunc([]uint16{uint16(e.Row), uint16(e.Col)}, func(a uint16) bool { return a == 0 })
		polynomial = append(polynomial, monomial{set, Coefficient(e)})
	}
	return polynomial
}

// Moments is Lasserre's relaxation on the monomials with no square. Its lmi side
// has the variable y[k] for the product of the signs in Sets[k]. A feasible point
// lifts to those products, where the objective is the negative of its cost. So −d* is
// the relaxation's value.
type Moments struct {
	*sdp.Problem
	Sets [][]uint16
	// Labels has the set of each row of each block.
	Labels [][][]uint16

	index map[string]int // from 1
}

// NewMoments builds the relaxation of an order d. The moment matrix has the sets
// of at most d rows, and that of an inequality those of d − 1. An equation holds
// times each monomial that keeps the degree within 2d.
//
// If the cost is the same at 1 − x, averaging makes the odd moments 0. The matrix
// then falls into an even and an odd block. Multiplying by one sign shows that
// the block without the sets of d rows is a submatrix of the other, so it is dropped.
func NewMoments(ctx context.Context, s *Standard, order int) (*Moments, error) {
	if len(s.Quadrics) > 0 {
		return nil, errQuadrics
	}
	if s.Infeasible || !s.AllBinary() {
		return nil, errors.New("lasserre needs a problem whose variables are all binary")
	}
	n := slices.IndexFunc(append(slices.Clip(s.Rows), Row{Role: Slack}), func(r Row) bool { return r.Role == Slack }) - 1
	d, stride := min(order, n+1), 1
	if n > 0 && s.FlipSymmetric() {
		stride = 2
	}
	moments, rows, lower := countSets(n, 2*d, stride), countSets(n, d, stride), countSets(n, d-1, 1)
	size := rows*rows/2 + 4*float64(len(s.Pairs))*countSets(n, 2*d-2, 1)
	for _, k := range s.Equations {
		size += float64(len(k)) * max(lower*lower/2, countSets(n, 2*d-1, 1))
	}
	if moments > maxMoments || size > maxMomentEntries {
		return nil, fmt.Errorf("%w: order %d in %d variables has %.3g moments and about %.2g coefficients, and the limits are %d and %.2g",
			ErrTooLarge, order, n, moments, size, maxMoments, float64(maxMomentEntries))
	}
	if err := limit.Afford(ctx, "Lasserre's relaxation", entryBytes*size); err != nil {
		return nil, err
	}
	m := &Moments{Problem: &sdp.Problem{Stated: sdp.LMI, Negated: !s.Problem.Statement().Maximize}, index: map[string]int{}}
	m.Sets = slices.DeleteFunc(subsets(n, 2*d, stride), func(set []uint16) bool { return len(set) == 0 })
	for k, set := range m.Sets {
		m.index[key(set)] = k + 1
	}
	m.Constraints = make([]sdp.Constraint, len(m.Sets))
	for _, term := range inSigns(s.Cost) {
		if len(term.set) == 0 {
			m.Offset = term.value.Neg()
		} else {
			m.moment(term.set).RHS = term.value.Neg()
		}
	}
	m.localize(ctx, []monomial{{value: one}}, subsets(n, d, stride))
	m.addConstraints(ctx, s, n, d)
	if err := limit.Err(ctx); err != nil {
		return nil, err
	}
	m.Objective = sdp.Canonical(m.Objective)
	for k, c := range m.Constraints {
		m.Constraints[k].Entries = sdp.Canonical(c.Entries)
	}
	return m, nil
}

// addConstraints, like localize and vanish, leaves its work half done if ctx ends.
func (m *Moments) addConstraints(ctx context.Context, s *Standard, n, d int) {
	for _, k := range s.Equations {
		if last := len(k) - 1; k[last].Index > n { // the slack is minus the rest
			m.localize(ctx, inSigns(addProduct(nil, one.Neg(), k[:last], unit(0))), subsets(n, d-1, 1))
		} else {
			m.vanish(ctx, inSigns(addProduct(nil, one, k, unit(0))), subsets(n, 2*d-1, 1))
		}
	}
	for _, pair := range s.Pairs {
		others := slices.DeleteFunc(subsets(n, 2*d-2, 1), func(set []uint16) bool { // the pair's own signs only negate the product
			return slices.Contains(set, uint16(pair[0])) || slices.Contains(set, uint16(pair[1]))
		})
		m.vanish(ctx, inSigns(addProduct(nil, one, unit(pair[0]), unit(pair[1]))), others)
	}
}

// moment returns the constraint of a set, which must have one.
func (m *Moments) moment(set []uint16) *sdp.Constraint { return &m.Constraints[m.index[key(set)]-1] }

// localize adds the block whose entry for two sets is the moment of g times both.
func (m *Moments) localize(ctx context.Context, g []monomial, sets [][]uint16) {
	for i, first := range sets {
		for j := i; j < len(sets) && ctx.Err() == nil; j++ {
			m.place(sdp.Entry{Block: len(m.Blocks), Row: i, Col: j}, g, times(first, sets[j]))
		}
	}
	m.Blocks, m.Labels = append(m.Blocks, sdp.Block{Cone: sdp.PSD, Size: len(sets)}), append(m.Labels, sets)
}

// vanish says that the moment of g times each set is 0.
func (m *Moments) vanish(ctx context.Context, g []monomial, sets [][]uint16) {
	for i := 0; i < len(sets) && ctx.Err() == nil; i++ {
		m.place(sdp.Entry{Block: len(m.Blocks), Row: i, Col: i}, g, sets[i])
	}
	m.Blocks, m.Labels = append(m.Blocks, sdp.Block{Cone: sdp.Free, Size: len(sets)}), append(m.Labels, sets)
}

// place makes an entry of the slack C − Σ yₖAₖ the moment of g times a set.
func (m *Moments) place(at sdp.Entry, g []monomial, set []uint16) {
	for _, term := range g {
		product := times(term.set, set)
		if at.Value = term.value; len(product) == 0 {
			m.Objective = append(m.Objective, at)
			continue
		}
		c := m.moment(product)
		at.Value = at.Value.Neg()
		c.Entries = append(c.Entries, at)
	}
}

// times returns the symmetric difference of two sets.
func times(a, b []uint16) []uint16 {
	out := make([]uint16, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			out, a = append(out, a[0]), a[1:]
		case a[0] > b[0]:
			out, b = append(out, b[0]), b[1:]
		default:
			a, b = a[1:], b[1:]
		}
	}
	return append(append(out, a...), b...)
}

func key(set []uint16) string {
	bytes := make([]byte, 0, 2*len(set))
	for _, a := range set {
		bytes = append(bytes, byte(a), byte(a>>8))
	}
	return string(bytes)
}

// subsets lists the subsets of 1…n with most, most − stride, … elements, by size and then in lexical order.
func subsets(n, most, stride int) (all [][]uint16) {
	layer := [][]uint16{nil}
	for size := 0; ; size++ {
		if (most-size)%stride == 0 {
			all = append(all, layer...)
		}
		if size == most {
			return all
		}
		var next [][]uint16
		for _, set := range layer {
			first := 1
			if size > 0 {
				first = int(set[size-1]) + 1
			}
			for a := first; a <= n; a++ {
				next = append(next, append(slices.Clip(set), uint16(a)))
			}
		}
		layer = next
	}
}

// countSets returns about the length of subsets.
func countSets(n, most, stride int) (count float64) {
	for size, binomial := 0, 1.0; size <= min(most, n); size++ {
		if (most-size)%stride == 0 {
			count += binomial
		}
		binomial *= float64(n-size) / float64(size+1)
	}
	return count
}
