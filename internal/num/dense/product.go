package dense

import (
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
)

// Shape says which entries of a matrix matter.
type Shape uint8

// The shapes.
const (
	Full Shape = iota
	Upper
	Lower
)

// Product describes C = A·B and its variants. The zero value is the plain product.
type Product struct {
	// TransA and TransB use the transpose of an argument as the factor.
	TransA, TransB bool
	// Negate computes −A·B, and Add adds the product to C.
	Negate, Add bool
	// Rounding directs every operation. With kernel.Up no entry of C is below
	// the exact result and with kernel.Down none is above, unless it is NaN.
	Rounding kernel.Rounding
	// ShapeA and ShapeB promise that a factor, after any transposition, is
	// triangular, with zeros stored in its other triangle. Work is then skipped.
	ShapeA, ShapeB Shape
	// UpperOnly leaves the entries of C below its diagonal untouched.
	UpperOnly bool
	// Until may cut the product short.
	Until Until
}

// Cache blocking: a panel of A stays in L1 while a block of B streams from L2.
const (
	panelDepth = 256
	// threadFlops is the size of the smallest product worth two threads.
	threadFlops = 200_000
)

// blockWidth is the width of a block of B. Processors with wider tiles have larger caches.
func blockWidth() int {
	if _, nr := kernel.TileShape(); nr > 12 {
		return 264
	}
	return 168
}

// strided is a factor with entry (i, j) at data[i*rowStep+j*colStep].
type strided struct {
	data             []float64
	rows, cols       int
	rowStep, colStep int
}

func factor(m Matrix, transposed bool) strided {
	if transposed {
		return strided{m.Data, m.Cols, m.Rows, 1, m.Stride}
	}
	return strided{m.Data, m.Rows, m.Cols, m.Stride, 1}
}

func (s strided) from(i, j int) []float64 { return s.data[i*s.rowStep+j*s.colStep:] }

// Mul sets C = A·B. C must not overlap A or B.
func Mul(c, a, b Matrix) { Product{}.Do(c, a, b) }

// Gram sets the upper triangle of C to that of AᵀA, the symmetric rank-k product.
func Gram(c, a Matrix) { Product{TransA: true, UpperOnly: true}.Do(c, a, a) }

// Do computes the product into c, which must not overlap a or b.
func (p Product) Do(c, a, b Matrix) {
	left, right := factor(a, p.TransA), factor(b, p.TransB)
	m, n, k := c.Rows, c.Cols, left.cols
	if left.rows != m || right.cols != n || right.rows != k {
		panic("dense: product of mismatched shapes")
	}
	if !p.Add && (k == 0 || p.ShapeA != Full || p.ShapeB != Full) {
		p.clear(c) // some tiles may get no term
		p.Add = true
	}
	if m == 0 || n == 0 || k == 0 {
		return
	}
	rowParts, colParts := p.split(m, n, k)
	if rowParts*colParts == 1 {
		p.block(c, left, right, 0, m, 0, n)
		return
	}
	mr, nr := kernel.TileShape()
	parallel.For(rowParts*colParts, func(task int) {
		col := task / rowParts
		if p.UpperOnly || p.ShapeB == Upper {
			col = colParts - 1 - col // the longest tasks go first
		}
		i0, i1 := part(m, mr, task%rowParts, rowParts)
		j0, j1 := part(n, nr, col, colParts)
		p.block(c, left, right, i0, i1, j0, j1)
	})
}

func (p Product) clear(c Matrix) {
	if !p.UpperOnly {
		c.Zero()
		return
	}
	for i := range min(c.Rows, c.Cols) {
		clear(c.Row(i)[i:])
	}
}

// split chooses the grid of tasks.
func (p Product) split(m, n, k int) (rowParts, colParts int) {
	colParts = (n + blockWidth() - 1) / blockWidth()
	if m*n*k < threadFlops {
		return 1, colParts
	}
	tasks := parallel.Threads()
	if tasks > 1 && (p.UpperOnly || p.ShapeB != Full) {
		tasks *= 2 // they are uneven
	}
	if n >= 48*tasks || m < n {
		return 1, (colParts + tasks - 1) / tasks * tasks
	}
	return tasks, colParts
}

// part returns the i-th of count nearly equal pieces of [0, n), cut at multiples of unit.
func part(n, unit, i, count int) (lo, hi int) {
	units := (n + unit - 1) / unit
	return min(n, units*i/count*unit), min(n, units*(i+1)/count*unit)
}

// Terms narrows the summation range [lo, hi) to the terms that can be nonzero
// in rows [i0, i1) and columns [j0, j1) of the product.
func (p *Product) Terms(lo, hi, i0, i1, j0, j1 int) (int, int) {
	switch p.ShapeA {
	case Upper:
		lo = max(lo, i0)
	case Lower:
		hi = min(hi, i1)
	}
	switch p.ShapeB {
	case Upper:
		hi = min(hi, j1)
	case Lower:
		lo = max(lo, j0)
	}
	return lo, hi
}

// block computes rows [i0, i1) and columns [j0, j1) of the product.
func (p Product) block(c Matrix, a, b strided, i0, i1, j0, j1 int) {
	if p.UpperOnly {
		i1 = min(i1, j1)
	}
	first, last := p.Terms(0, a.cols, i0, i1, j0, j1)
	if i0 >= i1 || j0 >= j1 || first >= last {
		return
	}
	mr, nr := kernel.TileShape()
	panels := (last - first + panelDepth - 1) / panelDepth
	depth := (last - first + panels - 1) / panels
	sizeB := depth * ((j1 - j0 + nr - 1) / nr * nr)
	buffer := borrow(sizeB + depth*mr)
	defer buffer.release()
	packedB, packedA := buffer.data[:sizeB], buffer.data[sizeB:]
	sign := 1.0
	if p.Negate {
		sign = -1
	}
	for k0 := first; k0 < last && !p.Until.Ended(); k0 += depth {
		kc := min(depth, last-k0)
		for j := j0; j < j1; j += nr {
			kernel.Pack(packedB[(j-j0)*kc:], nr, sign, b.from(k0, j), b.rowStep, b.colStep, kc, min(nr, j1-j))
		}
		for i := i0; i < i1; i += mr {
			rows := min(mr, i1-i)
			if lo, hi := p.Terms(k0, k0+kc, i, i+rows, j0, j1); lo >= hi {
				continue
			}
			panel, rowStep, colStep := a.from(i, k0), a.rowStep, a.colStep
			if rows < mr || colStep != 1 {
				kernel.Pack(packedA, mr, 1, panel, colStep, rowStep, kc, rows)
				panel, rowStep, colStep = packedA, 1, mr
			}
			for j := j0; j < j1; j += nr {
				cols := min(nr, j1-j)
				lo, hi := p.Terms(k0, k0+kc, i, i+rows, j, j+cols)
				if lo >= hi || p.UpperOnly && j+cols <= i {
					continue
				}
				left, right := panel[(lo-k0)*colStep:], packedB[(j-j0)*kc+(lo-k0)*nr:]
				if rows == mr && cols == nr && (!p.UpperOnly || j >= i+mr-1) {
					kernel.Tile(p.Rounding, hi-lo, left, rowStep, colStep, right, c.Data[i*c.Stride+j:], c.Stride, p.Add)
				} else {
					p.edge(c.Slice(i, j, rows, cols), i-j, hi-lo, left, rowStep, colStep, right)
				}
			}
		}
		p.Add = true
	}
}

// edge computes a tile that is cut by the border of C, or by its diagonal,
// which enters the tile's first row at column diagonal. It works on a copy, so
// that the kernel does all the arithmetic.
func (p *Product) edge(c Matrix, diagonal, k int, a []float64, rowStep, colStep int, b []float64) {
	var tile [kernel.MaxTile]float64
	_, nr := kernel.TileShape()
	if !p.UpperOnly {
		diagonal = -c.Rows
	}
	start := func(r int) int { return min(c.Cols, max(0, diagonal+r)) }
	if p.Add {
		for r := range c.Rows {
			copy(tile[r*nr+start(r):], c.Row(r)[start(r):])
		}
	}
	kernel.Tile(p.Rounding, k, a, rowStep, colStep, b, tile[:], nr, p.Add)
	for r := range c.Rows {
		copy(c.Row(r)[start(r):], tile[r*nr+start(r):])
	}
}
