package branch

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
)

// remembered is the number of moves in the memory.
const remembered = 5

// memory is the state of the limited-memory BFGS method, for a matrix whose rows are unit vectors.
type memory struct {
	pairs []secant // the oldest first
	spare []secant
	scale float64
}

// secant is a move, the change in the gradient, and their product.
type secant struct {
	move, change []float64
	product      float64
}

func (m *memory) forget() { m.keep(0) }

func (m *memory) keep(count int) {
	drop := max(len(m.pairs)-count, 0)
	m.spare = append(m.spare, m.pairs[:drop]...)
	m.pairs = append(m.pairs[:0], m.pairs[drop:]...)
}

// direct sets d to the direction of descent.
func (m *memory) direct(d dense.Matrix, gradient, weights []float64) {
	floats.ScaleTo(d.Data, -1, gradient)
	shares := make([]float64, len(m.pairs))
	for i := len(m.pairs) - 1; i >= 0; i-- {
		shares[i] = kernel.Dot(m.pairs[i].move, d.Data) / m.pairs[i].product
		kernel.Axpy(-shares[i], m.pairs[i].change, d.Data)
	}
	for a, w := range weights {
		floats.Scale(m.scale*w, d.Row(a))
	}
	for i, p := range m.pairs {
		kernel.Axpy(shares[i]-kernel.Dot(p.change, d.Data)/p.product, p.move, d.Data)
	}
}

// descend moves v, with about the given number of calls of f. The last is at the v that it leaves.
// The weights are about the inverse curvature for each row.
func (m *memory) descend(ctx context.Context, v dense.Matrix, weights []float64, calls int, f func(v, gradient dense.Matrix) float64) (float64, error) {
	fresh := func() dense.Matrix { return dense.New(v.Rows, v.Cols) }
	gradient, next, nextGradient, d := fresh(), fresh(), fresh(), fresh()
	if m.scale == 0 {
		m.scale = 0.5
	}
	value := f(v, gradient)
	for ; calls > 0 && ctx.Err() == nil; calls-- {
		m.direct(d, gradient.Data, weights)
		slope, reached := kernel.Dot(d.Data, gradient.Data), 0.0
		for length := 1.0; ; length, calls = length/3, calls-1 {
			if !(slope < 0 && length > 1e-4) {
				m.forget()
				m.scale = 0
				return f(v, gradient), nil
			}
			floats.AddScaledTo(next.Data, v.Data, length, d.Data)
			normalize(next)
			if reached = f(next, nextGradient); reached <= value+1e-4*length*slope {
				break
			}
		}
		m.learn(v, next, gradient, nextGradient, weights)
		v.Copy(next)
		value, gradient, nextGradient = reached, nextGradient, gradient
	}
	return value, ctx.Err()
}

// learn notes a move.
func (m *memory) learn(v, next, gradient, nextGradient dense.Matrix, weights []float64) {
	if m.keep(remembered - 1); len(m.spare) == 0 {
		m.spare = append(m.spare, secant{move: make([]float64, len(v.Data)), change: make([]float64, len(v.Data))})
	}
	p := m.spare[len(m.spare)-1]
	floats.AddScaledTo(p.move, next.Data, -1, v.Data)
	floats.AddScaledTo(p.change, nextGradient.Data, -1, gradient.Data)
	if p.product = kernel.Dot(p.move, p.change); !(p.product > 0) {
		return
	}
	var squares float64
	for a, w := range weights {
		row := p.change[a*v.Cols:][:v.Cols]
		squares += w * kernel.Dot(row, row)
	}
	m.scale, m.pairs, m.spare = p.product/squares, append(m.pairs, p), m.spare[:len(m.spare)-1]
}
