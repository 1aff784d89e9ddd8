package lowrank

import (
	"math"
	"math/rand/v2"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/sparse"
)

// iterate is a feasible V with its multipliers y. With Z = C − diag(y), by groups,
// ZV is half the gradient along the spheres, and the value is Σ y.
type iterate struct {
	v, gradient sparse.Strip
	y           []float64
	value       float64
}

func (m *model) newIterate() *iterate {
	n := len(m.cost)
	return &iterate{v: make(sparse.Strip, n), gradient: make(sparse.Strip, n), y: make([]float64, len(m.problem.Constraints))}
}

func (m *model) start() *iterate {
	it, random := m.newIterate(), rand.New(rand.NewPCG(1, 1))
	for k := range sparse.Flat(it.v) {
		sparse.Flat(it.v)[k] = random.Float64() - 0.5
	}
	m.settle(it)
	return it
}

// settle puts it.v on the spheres, and fills in the rest.
func (m *model) settle(it *iterate) {
	m.groupDots(it.y, it.v, it.v)
	for i := range it.v {
		factor := 1 / math.Sqrt(it.y[m.group[i]])
		for k := range it.v[i] {
			it.v[i][k] *= factor
		}
	}
	m.multiply(it.gradient, m.cost, it.v)
	m.project(it.gradient, it.v, it.y)
	it.value = 0
	for _, y := range it.y {
		it.value += y
	}
}

func (m *model) groupDots(dots []float64, a, b sparse.Strip) {
	clear(dots)
	for i, g := range m.group {
		dots[g] += kernel.Dot(a[i][:], b[i][:])
	}
}

// project makes u tangent at v, and leaves in dots the multiples of v that it took away.
func (m *model) project(u, v sparse.Strip, dots []float64) {
	m.groupDots(dots, u, v)
	for i, g := range m.group {
		kernel.Axpy(-dots[g], v[i][:], u[i][:])
	}
}

func (m *model) multiply(out sparse.Strip, a []sparse.Row[float64], u sparse.Strip) {
	parallel.Range(len(a), 1+4*m.nonzeros/len(a), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			kernel.Combine(&out[i], a[i].Index, a[i].Values, u)
		}
	})
}

func dot(a, b sparse.Strip) float64 { return kernel.Dot(sparse.Flat(a), sparse.Flat(b)) }

func axpy(factor float64, a, b sparse.Strip) { kernel.Axpy(factor, sparse.Flat(a), sparse.Flat(b)) }
