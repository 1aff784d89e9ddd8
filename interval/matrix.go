package interval

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/pages"
)

var (
	// ErrShape is wrapped by the errors about operands whose sizes do not fit.
	ErrShape = errors.New("interval: sizes do not fit")
	// ErrNotProved is wrapped by the errors of proofs that did not succeed.
	// It does not say that the statement is false.
	ErrNotProved = errors.New("interval: not proved")
)

// Matrix is the set of real matrices M with |Mᵢⱼ − midᵢⱼ| ≤ radᵢⱼ. An entry
// whose midpoint or radius is infinite or NaN stands for the whole line.
//
// Radii take no storage until one is nonzero. The call that makes room for them
// must not run concurrently with any other on the same matrix. As with slices,
// an index out of range panics.
type Matrix struct {
	rows, cols int
	mid, rad   []float64 // row by row; rad is nil for a point matrix
}

// NewMatrix returns the zero matrix. A negative size counts as 0.
func NewMatrix(rows, cols int) *Matrix {
	rows, cols = max(rows, 0), max(cols, 0)
	return &Matrix{rows: rows, cols: cols, mid: pages.Make[float64](rows * cols)}
}

// MatrixFrom returns the set that holds just a copy of a.
func MatrixFrom(a mat.Matrix) *Matrix {
	m := NewMatrix(a.Dims())
	if len(m.mid) > 0 {
		mat.NewDense(m.rows, m.cols, m.mid).Copy(a)
	}
	return m
}

// MatrixFromMidRad returns the set of matrices within |rad| of mid, entry by entry.
func MatrixFromMidRad(mid, rad mat.Matrix) (*Matrix, error) {
	m, r := MatrixFrom(mid), MatrixFrom(rad)
	if m.rows != r.rows || m.cols != r.cols {
		return nil, shapeError("midpoints and radii", m, r)
	}
	m.rad = absolute(r.mid)
	return m, nil
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.rows, m.cols }

// At encloses entry (i, j).
func (m *Matrix) At(i, j int) Interval { return FromMidRad(m.MidRad(i, j)) }

// MidRad returns entry (i, j) as it is stored.
func (m *Matrix) MidRad(i, j int) (mid, rad float64) {
	k := m.index(i, j)
	return m.mid[k], m.radius(k)
}

// Set makes entry (i, j) enclose x. An empty or unbounded x gives the whole line.
func (m *Matrix) Set(i, j int, x Interval) {
	mid, rad := x.MidRad()
	m.SetMidRad(i, j, mid, rad)
}

// SetMidRad sets entry (i, j) to mid ± |rad|.
func (m *Matrix) SetMidRad(i, j int, mid, rad float64) { m.store(m.index(i, j), mid, rad) }

// Mid returns a copy of the midpoints.
func (m *Matrix) Mid() *mat.Dense { return m.gonum(m.mid) }

// Rad returns a copy of the radii.
func (m *Matrix) Rad() *mat.Dense { return m.gonum(m.rad) }

// T returns the transpose of m, as a copy.
func (m *Matrix) T() *Matrix {
	return &Matrix{m.cols, m.rows, m.transposed(m.mid), m.transposed(m.rad)}
}

func (m *Matrix) transposed(data []float64) []float64 {
	if data == nil {
		return nil
	}
	const band = 16 // rows read together, so that whole cache lines are written
	t := make([]float64, len(data))
	for first := 0; first < m.rows; first += band {
		for j := range m.cols {
			for i := first; i < min(first+band, m.rows); i++ {
				t[j*m.rows+i] = data[i*m.cols+j]
			}
		}
	}
	return t
}

func (m *Matrix) gonum(data []float64) *mat.Dense {
	if len(m.mid) == 0 {
		return &mat.Dense{}
	}
	return mat.NewDense(m.rows, m.cols, slices.Clone(data))
}

func (m *Matrix) index(i, j int) int {
	if uint(i) >= uint(m.rows) || uint(j) >= uint(m.cols) {
		panic(mat.ErrIndexOutOfRange)
	}
	return i*m.cols + j
}

func (m *Matrix) radius(k int) float64 {
	if m.rad == nil {
		return 0
	}
	return m.rad[k]
}

func (m *Matrix) store(k int, mid, rad float64) {
	m.mid[k] = mid
	if m.rad == nil {
		if rad == 0 {
			return
		}
		m.rad = pages.Make[float64](len(m.mid))
	}
	m.rad[k] = math.Abs(rad)
}

// view shapes data, which holds a number for each entry, like m.
func (m *Matrix) view(data []float64) dense.Matrix { return dense.View(m.rows, m.cols, data) }

func (m *Matrix) isBounded() bool { return allFinite(m.mid) && allFinite(m.rad) }

func allFinite(x []float64) bool {
	return !slices.ContainsFunc(x, func(t float64) bool { return !finite(t) })
}

func absolute(x []float64) []float64 {
	y := make([]float64, len(x))
	for i, t := range x {
		y[i] = math.Abs(t)
	}
	return y
}

func shapeError(what string, a, b *Matrix) error {
	return fmt.Errorf("%w: %s of sizes %d×%d and %d×%d", ErrShape, what, a.rows, a.cols, b.rows, b.cols)
}
