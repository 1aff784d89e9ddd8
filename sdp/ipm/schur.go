package ipm

import (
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
	// flat is a·n + b, and own is 0, 1, 2, …, to index S in its two forms.
	flat, own []int32
	factors   [][]outer[T]
	cost      int // of one row, on average
	scratch   sync.Pool
}

type schurScratch[T any] struct{ u, v, whole, picked []T }

// push adds an entry of the upper triangle. Rows must come in order.
func (s *blockSchur[T]) push(row, a, b int, value T) {
	if len(s.rows) == 0 || int(s.rows[len(s.rows)-1]) != row {
		s.rows, s.start = append(s.rows, int32(row)), append(s.start, int32(len(s.a)))
	}
	s.own = append(s.own, int32(len(s.a)))
	s.a, s.b, s.flat, s.weights = append(s.a, int32(a)), append(s.b, int32(b)), append(s.flat, int32(a*s.n+b)), append(s.weights, value)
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
	for k, a := range s.a {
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

func (s *blockSchur[T]) addRow(out []T, r int, x, inverse arith.Matrix[T], scratch *schurScratch[T]) {
	f, n, rank, first := s.f, s.n, len(s.factors[r]), s.start[r]
	left := arith.Matrix[T]{Rows: 2 * rank, Cols: n, Data: zeroed(&scratch.u, 2*rank*n)} // each u, then each v
	for t, term := range s.factors[r] {
		for k, i := range term.p.index {
			f.Axpy(term.p.values[k], x.Row(int(i)), left.Row(t))
		}
		for k, i := range term.q.index {
			f.Axpy(term.q.values[k], inverse.Row(int(i)), left.Row(rank+t))
		}
	}
	if later := len(s.a) - int(first); 2*rank*later < n*n*rank/denseSpeedup(f.Bits())/2+n*n/4+300 {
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
	right := left // each v, then each u
	right.Data = append(append(scratch.v[:0], left.Data[rank*n:]...), left.Data[:rank*n]...)
	if scratch.v = right.Data; scratch.whole == nil {
		scratch.whole = make([]T, n*n)
	}
	f.Product(dense.Product{TransA: true, UpperOnly: n > 150 || f.Bits() > arith.Binary64}, arith.Square(n, scratch.whole), left, right)
	f.GatherRows(out, s.rows[r:], s.start[r:], s.flat, s.weights, scratch.whole)
}
