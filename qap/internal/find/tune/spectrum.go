package tune

import (
	"cmp"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
)

// pair is an eigenvalue with its vector, less that vector's part along e.
type pair struct {
	value  float64
	vector []float64
}

// spectrum lists pairs in ascending order, or is a selection of them.
type spectrum []pair

func eigen(m matrix) spectrum {
	n := len(m)
	vectors, values := dense.View(n, n, m.flat()), make([]float64, n)
	dense.Eigen(values, vectors, vectors) // the entries are finite
	s := make(spectrum, n)
	for j := range s {
		s[j] = pair{values[j], vectors.Row(j)}
	}
	return s
}

// whole returns the spectrum of m, without e if that is an eigenvector.
func whole(m matrix) spectrum {
	s := eigen(m)
	for j := range s {
		s[j].vector = centred(s[j].vector)
	}
	return s.where(func(p pair) bool { return dot(p.vector, p.vector) > 1e-20 })
}

// projected returns the spectrum of m on the vectors orthogonal to e.
func projected(m matrix) spectrum {
	basis := complement(len(m))
	s := eigen(m.inBasis(basis))
	for j, p := range s {
		s[j].vector = make([]float64, len(m))
		for t, v := range basis {
			for i := range v {
				s[j].vector[i] += p.vector[t] * v[i]
			}
		}
	}
	return s
}

func (s spectrum) where(keep func(pair) bool) spectrum {
	return slices.DeleteFunc(slices.Clone(s), func(p pair) bool { return !keep(p) })
}

// signed returns the pairs whose values have the given sign.
func (s spectrum) signed(sign float64) spectrum {
	return s.where(func(p pair) bool { return sign*p.value > 0 })
}

func (s spectrum) mapped(f function) spectrum {
	out := slices.Clone(s)
	for j := range out {
		out[j].value = f(out[j].value)
	}
	return out
}

// norm returns the p-norm of the values, and for +Inf the largest magnitude.
func (s spectrum) norm(p float64) float64 {
	sum, largest := 0.0, 0.0
	for _, x := range s {
		sum, largest = sum+math.Pow(math.Abs(x.value), p), max(largest, math.Abs(x.value))
	}
	if math.IsInf(p, 1) {
		return largest
	}
	return math.Pow(sum, 1/p)
}

func (s spectrum) radius() float64 { return s.norm(math.Inf(1)) }

// runs splits s where a value exceeds the one before by more than gap.
func (s spectrum) runs(gap float64) (runs []spectrum) {
	start := 0
	for j := range s {
		if j+1 == len(s) || s[j+1].value-s[j].value > gap {
			runs, start = append(runs, s[start:j+1]), j+1
		}
	}
	return runs
}

func (s spectrum) median() float64 { return (s[(len(s)-1)/2].value + s[len(s)/2].value) / 2 }

// snapped makes values equal, or zero, that are so within a share of the largest.
func (s spectrum) snapped(share float64) (out spectrum) {
	gap := share * s.radius()
	for _, run := range s.runs(gap) {
		for len(run) > 0 { // a long run is cut, so that no value moves by more than gap
			piece := run.where(func(p pair) bool { return p.value <= run[0].value+gap })
			value := piece.median()
			if math.Abs(value) <= gap {
				value = 0
			}
			out, run = append(out, piece.mapped(func(float64) float64 { return value })...), run[len(piece):]
		}
	}
	return out
}

func byValue(p, q pair) int { return cmp.Compare(p.value, q.value) }

// clusters returns an optimal k-median clustering, for the first k from least on at which
// the values of a group are within reach of each other. That implies (5.12).
func (s spectrum) clusters(least int, reach float64) []spectrum {
	if distinct := s.runs(0); len(distinct) <= least {
		return distinct
	}
	type clustering struct {
		groups      []spectrum
		cost, worst float64
	}
	best := slices.Repeat([]clustering{{cost: math.Inf(1)}}, len(s)+1) // of each prefix, in at most k groups
	best[0].cost = 0
	for k := range s {
		for end := len(s); end > 0; end-- {
			for start := range end {
				c, group := best[start], s[start:end]
				centre := group.median()
				for _, p := range group {
					c.cost, c.worst = c.cost+math.Abs(p.value-centre), max(c.worst, p.value-group[0].value)
				}
				if c.cost < best[end].cost {
					c.groups = append(slices.Clip(c.groups), group)
					best[end] = c
				}
			}
		}
		if k+1 >= least && best[len(s)].worst <= reach {
			break
		}
	}
	return best[len(s)].groups
}

// A function is applied to a matrix through its eigenvalues.
type function func(value float64) float64

func same(x float64) float64    { return x }
func squared(x float64) float64 { return x * x }
func unity(float64) float64     { return 1 }
func root(x float64) float64    { return math.Sqrt(math.Abs(x)) }

// apply returns Σ f(λ)·qqᵀ, of order n.
func (s spectrum) apply(n int, f function) matrix {
	vectors, scaled, sum := dense.New(len(s), n), dense.New(len(s), n), dense.New(n, n)
	for k, p := range s {
		copy(vectors.Row(k), p.vector)
		kernel.Axpy(f(p.value), p.vector, scaled.Row(k))
	}
	dense.Product{TransA: true}.Do(sum, vectors, scaled)
	sum.MirrorUpper()
	return newMatrix(n, sum.At)
}
