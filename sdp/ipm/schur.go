package ipm

import (
	"slices"
	"sync"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/parallel"
)

// blockSchur adds one PSD block's terms ⟨Aᵢ, X·Aⱼ·Z⁻¹⟩ to the Schur complement.
//
// Each Aⱼ is kept as a short sum of sparse products pqᵀ, so that X·Aⱼ·Z⁻¹ is a sum of
// products uvᵀ with u = Xp and v = Z⁻¹q. Row j needs S = Σ uvᵀ + vuᵀ only on the
// entries of the later, sparser constraints. It gets S there entry by entry, or
// whole from a dense product, whichever is cheaper.
type blockSchur[T any] struct {
	f arith.Field[T]
	n int
	// Constraint rows[r] has the entries from start[r] to start[r+1] of the upper
	// triangle, at (a, b), with the weights that turn S into an inner product.
	rows, start []int32
	a, b        []int32
	weights     []T
	// flat is a·stride + b, and own is 0, 1, 2, …, to index S in its two forms.
	flat, own []int32
	factors   [][]outer[T]
	cost      int // of one row, on average
	scratch   sync.Pool
	// tiles is set in binary64, where it pads the rows of S to stride.
	tiles  *tiling
	stride int
}

type schurScratch[T any] struct{ u, v, whole, picked []T }

// push adds an entry of the upper triangle. Rows must come in order.
func (s *blockSchur[T]) push(row, a, b int, value T) {
	if len(s.rows) == 0 || int(s.rows[len(s.rows)-1]) != row {
		s.rows, s.start = append(s.rows, int32(row)), append(s.start, int32(len(s.a)))
	}
	s.own = append(s.own, int32(len(s.a)))
	s.a, s.b, s.weights = append(s.a, int32(a)), append(s.b, int32(b)), append(s.weights, value)
}

// finish factors the constraints, once all entries are pushed.
func (s *blockSchur[T]) finish() {
	s.start, s.factors = append(s.start, int32(len(s.a))), make([][]outer[T], len(s.rows))
	parallel.Range(len(s.rows), 20*len(s.a)/max(1, len(s.rows)), func(first, last int) {
		for r := first; r < last; r++ {
			lo, hi := s.start[r], s.start[r+1]
			s.factors[r] = factorize(s.f, s.a[lo:hi], s.b[lo:hi], s.weights[lo:hi])
		}
	})
	half := s.f.FromFloat(0.5)
	if s.stride, s.flat = s.n, make([]int32, len(s.a)); s.f.Bits() <= arith.Binary64 && padded(s.n) < 46000 {
		s.tiles, s.stride = newTiling(s.n, s.a, s.b), padded(s.n)
	}
	for k, a := range s.a {
		s.flat[k] = a*int32(s.stride) + s.b[k]
		if a == s.b[k] {
			s.weights[k] = s.f.Mul(half, s.weights[k])
		}
	}
	s.cost = (len(s.a) + 10*s.n) * int(s.f.Bits()) / 50
	s.scratch.New = func() any { return new(schurScratch[T]) }
}

func (s *blockSchur[T]) add(m *complement[T], x, inverse arith.Matrix[T]) {
	// The first rows are the dearest, so tasks take rows in turn.
	parts := 1
	if len(s.rows)*s.cost > 20000 {
		parts = min(len(s.rows), 8*parallel.Threads())
	}
	parallel.For(parts, func(part int) {
		scratch := s.scratch.Get().(*schurScratch[T])
		defer s.scratch.Put(scratch)
		for r := part; r < len(s.rows) && !s.f.Ended(); r += parts {
			row := m.open(int(s.rows[r]))
			s.addRow(row, r, x, inverse, scratch)
			m.close(int(s.rows[r]), row, s.rows[r:])
		}
	})
}

func zeroed[T any](buffer *[]T, n int) []T {
	if len(*buffer) < n {
		*buffer = make([]T, n)
	}
	clear((*buffer)[:n])
	return (*buffer)[:n]
}

// byEntries reports whether the entries of S from first on are cheaper one by one than from a product.
func (s *blockSchur[T]) byEntries(rank int, first int32) bool {
	later, n := len(s.a)-int(first), s.n
	switch {
	case rank == 0:
		return true
	case s.tiles != nil:
		return later*(4*rank+1) < s.tiles.cycles(rank, first)
	}
	return 2*rank*later < n*n*rank/denseSpeedup(s.f.Bits())+n*n+300
}

func (s *blockSchur[T]) addRow(out []T, r int, x, inverse arith.Matrix[T], scratch *schurScratch[T]) {
	f, n, rank, first := s.f, s.n, len(s.factors[r]), s.start[r]
	left := arith.Matrix[T]{Rows: 2 * rank, Cols: s.stride, Data: zeroed(&scratch.u, 2*rank*s.stride)} // each u, then each v
	for t, term := range s.factors[r] {
		for k, i := range term.p.index {
			f.Axpy(term.p.values[k], x.Row(int(i)), left.Row(t))
		}
		for k, i := range term.q.index {
			f.Axpy(term.q.values[k], inverse.Row(int(i)), left.Row(rank+t))
		}
	}
	if s.byEntries(rank, first) {
		if len(scratch.picked) == 0 {
			scratch.picked = make([]T, len(s.a))
		}
		clear(scratch.picked[first:])
		for t := range rank {
			f.CrossAdd(scratch.picked[first:], s.a[first:], s.b[first:], left.Row(t), left.Row(rank+t))
		}
		f.GatherRows(out, s.rows[r:], s.start[r:], s.own, s.weights, scratch.picked)
		return
	}
	if scratch.whole == nil {
		scratch.whole = make([]T, s.stride*s.stride)
	}
	if floats, ok := any(scratch).(*schurScratch[float64]); ok && s.tiles != nil {
		floats.v = slices.Grow(floats.v[:0], 2*rank*s.tiles.nr)
		s.tiles.sum(floats.whole, floats.u, floats.v[:cap(floats.v)], rank, first)
	} else {
		right := left // each v, then each u
		right.Data = append(append(scratch.v[:0], left.Data[rank*n:]...), left.Data[:rank*n]...)
		scratch.v = right.Data
		f.Product(dense.Product{TransA: true, UpperOnly: true}, arith.Square(n, scratch.whole), left, right)
	}
	f.GatherRows(out, s.rows[r:], s.start[r:], s.flat, s.weights, scratch.whole)
}
