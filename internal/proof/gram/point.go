package gram

import (
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/sdp"
)

// Point is a point of the standard side, whose PSD blocks may be held as VVᵀ + diag(d).
// For such a block Factors has V by rows, and X has d. Factors may be nil.
type Point struct {
	Blocks  []sdp.Block
	X       sdp.Vector
	Factors [][]float64
	// Exact asks for sums without rounding.
	Exact bool
}

// Factored reports whether block k has a factor.
func (x Point) Factored(k int) bool { return x.Factors != nil && len(x.Factors[k]) > 0 }

// At encloses an entry of block k, for row ≤ col.
func (x Point) At(k, row, col int) sdp.Number {
	if !x.Factored(k) {
		return x.X[k][x.Blocks[k].Index(row, col)]
	}
	v, width, sum := x.Factors[k], len(x.Factors[k])/x.Blocks[k].Size, Sum{Exact: x.Exact}
	if row == col {
		sum.Add(1, x.X[k][row], sdp.Float(1))
	}
	sum.addDot(v[row*width:][:width], v[col*width:][:width])
	return sum.Number()
}

// Inner encloses the inner product with entries.
func (x Point) Inner(entries []sdp.Entry) sdp.Number {
	sum := Sum{Exact: x.Exact}
	for _, e := range entries {
		sum.Add(float64(1+min(1, e.Col-e.Row)), e.Value, x.At(e.Block, e.Row, e.Col))
	}
	return sum.Number()
}

// Unknowns encloses the unknowns of s, which is the standard side.
func (x Point) Unknowns(s *System) []sdp.Number {
	picked := make([]sdp.Number, len(s.Places))
	parallel.Range(len(picked), 10, func(lo, hi int) {
		for k, at := range s.Places[lo:hi] {
			picked[lo+k] = x.At(at.Block, int(at.Row), int(at.Col))
		}
	})
	return picked
}
