package ipm

import (
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
)

// psd is one PSD block, with the HKM scaling H(dZ) = sym(Z⁻¹·dZ·X).
type psd[T any] struct {
	f        arith.Field[T]
	start, n int
	schur    *blockSchur[T]
	// slack is the pattern of Z by rows, and used that of the constraints. Each
	// is nil if it is too full to be worth exploiting.
	slack, used [][]int32

	x, inverse arith.Matrix[T]
	root       arith.Matrix[T] // R⁻ᵀ, where Z = RᵀR
	cholesky   [2]arith.Matrix[T]
	q, work    arith.Matrix[T] // q is dZ·dX
	spare      arith.Matrix[T]
	lanczos    [2]lanczos[T]
	floats     [2]lanczos[float64]
	doubles    [2]lanczos[kernel.DD]
}

func newPSD[T any](f arith.Field[T], start, n int, schur *blockSchur[T], objective []T) *psd[T] {
	square := func() arith.Matrix[T] { return arith.NewMatrix[T](n, n) }
	c := &psd[T]{
		f: f, start: start, n: n, schur: schur,
		inverse: square(), root: square(), cholesky: [2]arith.Matrix[T]{square(), square()}, q: square(), work: square(), spare: square(),
	}
	marked := make([]bool, n*n)
	for k, a := range schur.a {
		marked[int(a)*n+int(schur.b[k])], marked[int(schur.b[k])*n+int(a)] = true, true
	}
	c.used = c.pattern(marked)
	for k, v := range objective[start : start+n*n] {
		marked[k] = marked[k] || k%(n+1) == 0 || f.Float(v) != 0
	}
	c.slack = c.pattern(marked)
	return c
}

// denseSpeedup returns how much faster a dense product multiplies and adds than sparse code does.
func denseSpeedup(bits uint) int {
	if bits <= arith.Binary64 {
		return 16
	}
	return 5
}

func (c *psd[T]) pattern(marked []bool) [][]int32 {
	rows, count := make([][]int32, c.n), 0
	for k, on := range marked {
		if !on {
			continue
		}
		if count++; count*denseSpeedup(c.f.Bits()) > len(marked) {
			return nil
		}
		rows[k/c.n] = append(rows[k/c.n], int32(k%c.n))
	}
	return rows
}

func (c *psd[T]) span() (start, end, degree int) { return c.start, c.start + c.n*c.n, c.n }
func (c *psd[T]) own(v []T) arith.Matrix[T]      { return arith.Square(c.n, v[c.start:]) }

func (c *psd[T]) setIdentity(v []T, scale T) {
	for i := range c.n {
		c.own(v).Row(i)[i] = scale
	}
}

func (c *psd[T]) factor(s side, v []T) bool {
	for i := range c.n {
		copy(c.cholesky[s].Row(i)[i:], c.own(v).Row(i)[i:])
	}
	return c.f.Cholesky(c.cholesky[s], nil)
}

func (c *psd[T]) scale(x, _, _ []T) {
	c.x = c.own(x)
	c.f.Inverse(c.inverse, c.cholesky[dual], c.root)
}

func (c *psd[T]) addSchur(m *complement[T]) { c.schur.add(m, c.x, c.inverse) }

func (c *psd[T]) predict(dx, dz []T) { c.timesSlack(c.q, c.own(dz), c.own(dx), false) }

// eachRow calls body for each row, where a row costs about the given number of passes over it.
func (c *psd[T]) eachRow(passes int, body func(i int)) {
	parallel.Range(c.n, passes*c.n*int(c.f.Bits())/200, func(lo, hi int) {
		for i := lo; i < hi && (c.n < 64 || !c.f.Ended()); i++ {
			body(i)
		}
	})
}

// timesSlack sets out = dz·m, plus q if asked, where dz has the pattern of Z.
func (c *psd[T]) timesSlack(out, dz, m arith.Matrix[T], plusQ bool) {
	c.eachRow(4, func(i int) {
		if plusQ {
			copy(out.Row(i), c.q.Row(i))
		} else {
			clear(out.Row(i))
		}
		if c.slack != nil {
			for _, j := range c.slack[i] {
				c.f.Axpy(dz.Row(i)[j], m.Row(int(j)), out.Row(i))
			}
		}
	})
	if c.slack == nil {
		c.f.Product(dense.Product{Add: true}, out, dz, m)
	}
}

func (c *psd[T]) direction(dx []T, t terms[T]) {
	f, out, right := c.f, c.own(dx), c.q
	if t.dz != nil {
		right = c.work
		c.timesSlack(right, c.own(t.dz), c.x, t.q)
	}
	if t.forImage && c.used != nil {
		c.directionOnPattern(out, right, t)
		return
	}
	if t.dz == nil && !t.q {
		clear(out.Data)
	} else {
		// Z⁻¹ itself would spread errors of its own size over the null space of X,
		// where they soon exceed the least eigenvalues. Its factors keep them out.
		f.Product(dense.Product{ShapeA: dense.Lower}, c.spare, c.root, right)
		if f.Product(dense.Product{TransA: true, ShapeA: dense.Upper, Negate: true}, out, c.root, c.spare); !t.forImage {
			f.Symmetrize(out)
		}
	}
	if t.x != nil {
		minusOne, centring := f.FromFloat(-1), f.Float(t.mu) != 0
		c.eachRow(2, func(i int) {
			if centring {
				f.Axpy(t.mu, c.inverse.Row(i), out.Row(i))
			}
			f.Axpy(minusOne, c.x.Row(i), out.Row(i))
		})
	}
}

// directionOnPattern computes only the entries that the constraints use, and
// leaves the symmetrisation to them.
func (c *psd[T]) directionOnPattern(out, right arith.Matrix[T], t terms[T]) {
	f, product := c.f, t.dz != nil || t.q
	if product {
		f.Transpose(c.spare, right)
	}
	c.eachRow(4, func(i int) {
		for _, j := range c.used[i] {
			var v T
			if t.x != nil {
				v = f.Sub(f.Mul(t.mu, c.inverse.Row(i)[j]), c.x.Row(i)[j])
			}
			if product {
				v = f.Sub(v, f.Dot(c.inverse.Row(i), c.spare.Row(int(j))))
			}
			out.Row(i)[j] = v
		}
	})
}

// onPattern returns, by rows, sign times the block's entries of v on the pattern of Z.
func (c *psd[T]) onPattern(v []T, sign float64) [][]T {
	values, factor := make([][]T, c.n), c.f.FromFloat(sign)
	for i, row := range c.slack {
		values[i] = make([]T, len(row))
		for k, j := range row {
			values[i][k] = c.f.Mul(factor, c.own(v).Row(i)[j])
		}
	}
	return values
}
