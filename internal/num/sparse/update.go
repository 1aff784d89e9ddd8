package sparse

import "github.com/surebound/surebound/internal/num/arith"

// update is the unit triangular factor that a term of rank one brings: its entry
// (i, j) below the diagonal is p[i]·beta[j].
type update[T any] struct{ p, beta []T }

// Update adds weight·uuᵀ to the factored matrix, where u is as long as M. It reports
// false, and spoils the factor, if a pivot changes its sign.
//
// The factor is kept as a product (Goldfarb and Scheinberg), which stays accurate
// where the sparse part alone is nearly singular.
func (m *Matrix[T]) Update(weight T, u []T) bool {
	f, n := m.f, len(m.vector)
	if f.Float(weight) == 0 {
		return true
	}
	if len(m.updates) == 0 {
		m.pivots = m.pivots[:0]
		for _, s := range m.plan.nodes {
			sign := f.FromFloat(1)
			if s.negative {
				sign = f.FromFloat(-1)
			}
			for range s.width {
				m.pivots = append(m.pivots, sign)
			}
		}
	}
	if k := len(m.updates); k == cap(m.updates) || m.updates[:k+1][k].p == nil {
		m.updates = append(m.updates, update[T]{make([]T, n), make([]T, n)})[:k]
	}
	next := m.updates[:len(m.updates)+1][len(m.updates)]
	clear(next.p)
	for i, v := range u {
		next.p[m.plan.place[i]] = v
	}
	m.Forward(next.p)
	m.forwardUpdates(next.p)
	t := f.Div(f.FromFloat(1), weight)
	for j, p := range next.p {
		ratio := f.Div(p, m.pivots[j])
		later := f.Add(t, f.Mul(p, ratio))
		growth := f.Div(later, t)
		if !(f.Float(growth) > 0) {
			return false
		}
		next.beta[j], m.pivots[j], t = f.Div(ratio, later), f.Mul(growth, m.pivots[j]), later
	}
	m.updates = m.updates[:len(m.updates)+1]
	return true
}

func (m *Matrix[T]) forwardUpdates(v []T) {
	for _, u := range m.updates {
		var sum T
		for j, p := range u.p {
			v[j] = m.f.Sub(v[j], m.f.Mul(p, sum))
			sum = m.f.Add(sum, m.f.Mul(u.beta[j], v[j]))
		}
	}
}

// middle does the part of a solve that lies between Forward and Backward.
func (m *Matrix[T]) middle(v []T) {
	f := m.f
	if len(m.updates) == 0 {
		for _, s := range m.plan.nodes {
			for k := s.first; s.negative && k < s.first+s.width; k++ {
				v[k] = arith.Neg(f, v[k])
			}
		}
		return
	}
	m.forwardUpdates(v)
	for j, d := range m.pivots {
		v[j] = f.Div(v[j], d)
	}
	for k := len(m.updates) - 1; k >= 0; k-- {
		var sum T
		for u, j := m.updates[k], len(v)-1; j >= 0; j-- {
			v[j] = f.Sub(v[j], f.Mul(u.beta[j], sum))
			sum = f.Add(sum, f.Mul(u.p[j], v[j]))
		}
	}
}
