package interval

import (
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/round"
)

// Add encloses m + b.
func (m *Matrix) Add(b *Matrix) (*Matrix, error) { return m.addSigned(1, b) }

// Sub encloses m − b.
func (m *Matrix) Sub(b *Matrix) (*Matrix, error) { return m.addSigned(-1, b) }

func (m *Matrix) addSigned(sign float64, b *Matrix) (*Matrix, error) {
	if m.rows != b.rows || m.cols != b.cols {
		return nil, shapeError("terms", m, b)
	}
	c := NewMatrix(m.rows, m.cols)
	for k := range c.mid {
		mid, err := round.TwoSum(m.mid[k], sign*b.mid[k])
		c.store(k, mid, round.AddUp(round.AddUp(m.radius(k), b.radius(k)), math.Abs(err)))
	}
	return c, nil
}

// Scale encloses s·m.
func (m *Matrix) Scale(s Interval) *Matrix {
	mid, rad := s.MidRad()
	c := NewMatrix(m.rows, m.cols)
	for k, a := range m.mid {
		lo, hi := round.MulDown(mid, a), round.MulUp(mid, a)
		c.store(k, float64(mid*a), round.AddUp(hi-lo, productRadius(mid, rad, a, m.radius(k))))
	}
	return c
}

// Mul encloses m·b. It costs two floating-point products, and one more for each
// factor that has radii. Beyond rounding errors, the radii are at most 1.5
// times those of the exact range.
func (m *Matrix) Mul(b *Matrix) (*Matrix, error) {
	if m.cols != b.rows {
		return nil, shapeError("factors", m, b)
	}
	return m.mul(b), nil
}

// mul encloses m·b as mid·mid ± (|mid m|·rad b + rad m·|b|), after Rump.
func (m *Matrix) mul(b *Matrix) *Matrix {
	// Clearing the storage is a twentieth of the work, so it too is shared out.
	var storage [2][]float64
	parallel.Range(len(storage), m.rows*b.cols/8, func(first, last int) {
		for i := first; i < last; i++ {
			storage[i] = make([]float64, m.rows*b.cols)
		}
	})
	c := &Matrix{m.rows, b.cols, storage[0], storage[1]}
	dense.Product{Rounding: kernel.Down}.Do(c.view(c.mid), m.view(m.mid), b.view(b.mid))
	dense.Product{Rounding: kernel.Up}.Do(c.view(c.rad), m.view(m.mid), b.view(b.mid))
	parallel.Range(len(c.mid), 2, func(i, j int) { endsToMidRad(c.mid[i:j], c.rad[i:j]) })
	widen := dense.Product{Rounding: kernel.Up, Add: true}
	if b.rad != nil {
		widen.Do(c.view(c.rad), m.view(absolute(m.mid)), b.view(b.rad))
	}
	if m.rad != nil {
		widen.Do(c.view(c.rad), m.view(m.rad), b.view(b.magnitudes()))
	}
	return c
}

// endsToMidRad overwrites lower and upper ends with midpoints and radii.
func endsToMidRad(lower, upper []float64) {
	upper = upper[:len(lower)]
	for k, lo := range lower {
		hi := upper[k]
		mid := lo + float64((hi-lo)/2)
		// A difference is either exact or normal, and then the factor raises
		// it by a unit in the last place. Without the sign, bits are in
		// the order of magnitudes, with NaN on top.
		below, above := math.Float64bits(mid-lo), math.Float64bits(hi-mid)
		lower[k], upper[k] = mid, math.Float64frombits(max(below<<1, above<<1)>>1)*(1+2*unitRoundoff)
	}
}

// MulVec encloses m·v, summing each entry with an [Accumulator].
func (m *Matrix) MulVec(v Vector) (Vector, error) {
	if err := v.checkLength(m.cols); err != nil {
		return nil, err
	}
	return m.mulVec(v), nil
}

func (m *Matrix) mulVec(v Vector) Vector { return m.mulAdd(1, v, make(Vector, m.rows)) }

// mulAdd encloses sign·m·v + w, for sign = ±1, with one rounding at the end.
func (m *Matrix) mulAdd(sign float64, v, w Vector) Vector {
	mid, rad := v.numbers(Interval.Mid), v.numbers(Interval.Rad)
	y := make(Vector, m.rows)
	parallel.Range(m.rows, 10*m.cols, func(first, last int) {
		for i := first; i < last; i++ {
			var s Accumulator
			s.addBallProduct(w[i].Mid(), w[i].Rad(), 1, 0)
			for j := range mid {
				k := i*m.cols + j
				s.addBallProduct(sign*m.mid[k], m.radius(k), mid[j], rad[j])
			}
			y[i] = s.Interval()
		}
	})
	return y
}

// magnitudes returns upper bounds on |mid| + rad.
func (m *Matrix) magnitudes() []float64 {
	mag := absolute(m.mid)
	for k, r := range m.rad {
		mag[k] = round.AddUp(mag[k], r)
	}
	return mag
}

// subtractDiagonal replaces the square matrix m by an enclosure of m − diag(d).
func (m *Matrix) subtractDiagonal(d func(i int) float64) *Matrix {
	for i := range m.rows {
		k := m.index(i, i)
		mid, err := round.TwoSum(m.mid[k], -d(i))
		m.store(k, mid, round.AddUp(m.radius(k), math.Abs(err)))
	}
	return m
}

func (m *Matrix) subtractIdentity() *Matrix {
	return m.subtractDiagonal(func(int) float64 { return 1 })
}
