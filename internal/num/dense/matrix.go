// Package dense is packed, threaded binary64 linear algebra on row-major
// matrices. Only Product with a directed rounding promises anything about its
// errors. Mismatched shapes are programming errors and panic.
package dense

import (
	"sync"
	"unsafe"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
)

// Matrix is a view of a row-major matrix: entry (i, j) is Data[i*Stride+j].
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// New returns a zero matrix.
func New(rows, cols int) Matrix { return View(rows, cols, make([]float64, rows*cols)) }

// View returns the matrix whose rows lie one after another in data.
func View(rows, cols int, data []float64) Matrix { return Matrix{rows, cols, cols, data} }

// At returns entry (i, j).
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set sets entry (i, j).
func (m Matrix) Set(i, j int, v float64) { m.Data[i*m.Stride+j] = v }

// Row returns row i, sharing its storage.
func (m Matrix) Row(i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride:][:m.Cols]
}

// Slice returns the rows×cols submatrix at (i, j), sharing its storage.
func (m Matrix) Slice(i, j, rows, cols int) Matrix {
	if rows == 0 || cols == 0 {
		return Matrix{Rows: rows, Cols: cols}
	}
	return Matrix{rows, cols, m.Stride, m.Data[i*m.Stride+j:]}
}

// Clone returns a compact copy.
func (m Matrix) Clone() Matrix {
	c := New(m.Rows, m.Cols)
	c.Copy(m)
	return c
}

// Copy sets m to src.
func (m Matrix) Copy(src Matrix) {
	parallel.Range(m.Rows, m.Cols/8, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			copy(m.Row(i), src.Row(i))
		}
	})
}

// Zero sets every entry to zero.
func (m Matrix) Zero() {
	parallel.Range(m.Rows, m.Cols/8, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			clear(m.Row(i))
		}
	})
}

// transposeBlock is the order of the blocks in which triangles are exchanged.
const transposeBlock = 32

// MirrorUpper copies the upper triangle of a square matrix onto the lower.
func (m Matrix) MirrorUpper() {
	m.eachMirrorPair(func(row, transposed []float64) { copy(row, transposed) }, false)
}

// Symmetrize sets a square matrix to (M + Mᵀ)/2.
func (m Matrix) Symmetrize() {
	m.eachMirrorPair(func(row, transposed []float64) {
		for j, v := range transposed[:len(row)] {
			row[j] = (row[j] + v) / 2
		}
	}, true)
	m.MirrorUpper()
}

// eachMirrorPair calls f with each piece of a row of the strict upper or lower
// triangle, and a copy of the entries opposite it.
func (m Matrix) eachMirrorPair(f func(row, transposed []float64), upper bool) {
	const b = transposeBlock
	n := m.Rows
	parallel.Range((n+b-1)/b, n*b/2, func(lo, hi int) {
		buffer := borrow(b * b)
		defer buffer.release()
		for i := lo * b; i < hi*b; i += b {
			first, last := 0, i+1
			if upper {
				first, last = i, n
			}
			for j := first; j < last; j += b {
				rows, cols := min(b, n-i), min(b, n-j)
				width := (cols + 3) &^ 3
				kernel.Pack(buffer.data, width, 1, m.Data[j*m.Stride+i:], 1, m.Stride, rows, cols)
				for r := range rows {
					from, to := 0, cols
					if i == j && upper {
						from = r + 1
					} else if i == j {
						to = r
					}
					f(m.Data[(i+r)*m.Stride+j:][from:to], buffer.data[r*width:][from:to])
				}
			}
		}
	})
}

// scratch is reusable working storage, aligned to a cache line.
type scratch struct{ data []float64 }

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

func borrow(n int) *scratch {
	s := scratchPool.Get().(*scratch)
	s.grow(n)
	return s
}

func (s *scratch) grow(n int) {
	if len(s.data) < n {
		raw := make([]float64, n+8)
		s.data = raw[-uintptr(unsafe.Pointer(&raw[0]))%64/8:]
	}
}

func (s *scratch) release() { scratchPool.Put(s) }
