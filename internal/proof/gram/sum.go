package gram

import (
	"math"

	"github.com/surebound/surebound/internal/num/pages"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/round"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
)

// Sum encloses a sum of products: to about 30 digits, or without rounding if
// Exact is set.
type Sum struct {
	Exact bool
	fast  interval.Accumulator
	slow  *exactSum
}

// Add adds weight·a·b, for a weight of ±1 or ±2.
func (s *Sum) Add(weight float64, a, b sdp.Number) {
	if a.IsZero() && b.Finite() || b.IsZero() && a.Finite() {
		return
	}
	if s.Exact {
		if s.slow == nil {
			s.slow = new(exactSum)
		}
		s.slow.add(weight, a, b)
		return
	}
	a1, a2, aErr := a.Parts()
	b1, b2, bErr := b.Parts()
	a1, a2, aErr = weight*a1, weight*a2, math.Abs(weight)*aErr // exact, or infinite
	s.fast.AddProduct(a1, b1)
	if a2 != 0 {
		s.fast.AddProduct(a2, b1)
	}
	if b2 != 0 {
		s.fast.AddProduct(a1, b2)
		s.fast.AddProduct(a2, b2)
	}
	if aErr != 0 || bErr != 0 {
		// |Δ(ab)| ≤ |a|·Δb + Δa·(|b| + Δb). The factor covers the six roundings, and the
		// last term underflow in the products.
		size := float64((math.Abs(a1)+math.Abs(a2))*bErr) + float64(aErr*(math.Abs(b1)+math.Abs(b2)+bErr))
		s.fast.Widen(round.AddUp(float64(size*(1+0x1p-49)), 0x1p-1070))
	}
}

// addDot adds Σ aₖbₖ, for finite numbers.
func (s *Sum) addDot(a, b []float64) {
	for k, x := range a {
		if s.Exact {
			s.Add(1, sdp.Float(x), sdp.Float(b[k]))
		} else {
			s.fast.AddProduct(x, b[k])
		}
	}
}

// Number returns an enclosure of the sum, which is not finite after an overflow.
func (s *Sum) Number() sdp.Number {
	if s.Exact {
		return s.slow.number()
	}
	return sdp.FromParts(s.fast.Parts())
}

// Residuals encloses RHS − A·x, or −A·x if homogeneous is set.
func (s *System) Residuals(x []sdp.Number, homogeneous, exact bool) []sdp.Number {
	residuals := make([]sdp.Number, len(s.Rows))
	parallel.Range(len(s.Rows), 100, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			sum := Sum{Exact: exact}
			if !homogeneous {
				sum.Add(1, s.RHS[i], sdp.Float(1))
			}
			for _, t := range s.Rows[i] {
				sum.Add(-float64(s.Weights[t.Unknown]), t.Value, x[t.Unknown])
			}
			residuals[i] = sum.Number()
		}
	})
	return residuals
}

// Inner encloses the inner product of entries with x.
func Inner(blocks []sdp.Block, entries []sdp.Entry, x sdp.Vector, exact bool) sdp.Number {
	return Point{Blocks: blocks, X: x, Exact: exact}.Inner(entries)
}

// DualValue encloses bᵀy.
func DualValue(p *sdp.Problem, y []sdp.Number, exact bool) sdp.Number {
	sum := Sum{Exact: exact}
	for i, c := range p.Constraints {
		sum.Add(1, c.RHS, y[i])
	}
	return sum.Number()
}

// SlackEntries encloses C − Σ yᵢAᵢ, where s is the standard side of p, or the same
// without C if homogeneous is set. Each block gets one entry, perhaps zero, for each
// coordinate that C or a constraint uses, in an order that depends on p alone.
func (s *System) SlackEntries(p *sdp.Problem, y []sdp.Number, homogeneous, exact bool) [][]sdp.Entry {
	z, room := make([][]sdp.Entry, len(p.Blocks)), make([]int, len(p.Blocks))
	for _, e := range p.Objective {
		room[e.Block]++
	}
	sums := pages.Make[Sum](len(s.Places))
	for k, at := range s.Places {
		sums[k].Exact = exact
		room[at.Block]++
	}
	for k, b := range p.Blocks {
		z[k] = pages.Make[sdp.Entry](min(room[k], b.Len()))[:0]
	}
	for _, e := range p.Objective {
		if homogeneous {
			e.Value = sdp.Number{}
		}
		if number := s.numbers[e.Block].at(p.Blocks[e.Block].Index(e.Row, e.Col)); number > 0 {
			sums[number-1].Add(1, e.Value, sdp.Float(1))
		} else {
			z[e.Block] = append(z[e.Block], e)
		}
	}
	for i, row := range s.Rows {
		for _, t := range row {
			sums[t.Unknown].Add(-1, t.Value, y[i])
		}
	}
	values := make([]sdp.Number, len(sums))
	parallel.Range(len(sums), 20, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			values[k] = sums[k].Number()
		}
	})
	for k, at := range s.Places {
		z[at.Block] = append(z[at.Block], sdp.Entry{Block: at.Block, Row: int(at.Row), Col: int(at.Col), Value: values[k]})
	}
	return z
}

// Slack is SlackEntries with every coordinate stored.
func (s *System) Slack(p *sdp.Problem, y []sdp.Number, homogeneous, exact bool) sdp.Vector {
	z := make(sdp.Vector, len(p.Blocks))
	for k, entries := range s.SlackEntries(p, y, homogeneous, exact) {
		z[k] = Dense(p.Blocks[k], entries)
	}
	return z
}

// DenseBytes is about the memory that a proof takes for each coordinate that it stores.
const DenseBytes = 176

// Dense returns the coordinates of a block that has the given entries, each in a place of its own.
func Dense(b sdp.Block, entries []sdp.Entry) []sdp.Number {
	x := pages.Make[sdp.Number](b.Len())
	for _, e := range entries {
		x[b.Index(e.Row, e.Col)] = e.Value
	}
	return x
}
