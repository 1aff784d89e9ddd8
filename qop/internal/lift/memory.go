package lift

import (
	"context"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
)

// entryBytes is about what an entry of a matrix takes while a list of them grows.
const entryBytes = 100

// Bytes returns about the memory that the statement of p takes, and that of each standard form.
func Bytes(p *qop.Problem) float64 {
	s := p.Statement()
	terms := len(s.Linear) + len(s.Quadratic)
	for _, row := range s.Constraints {
		terms += 2 + len(row.Terms)
	}
	for _, e := range s.QuadraticEquations {
		terms += 2 + len(e.Terms) + len(e.Products)
	}
	return 200*float64(len(s.Variables)) + 48*float64(terms) + 16*float64(len(s.Complementary))
}

// Afford fails if so many times the [Bytes] of p are beyond the budget. It lets any small
// problem pass, which then has at least the bounds that need no relaxation.
func Afford(ctx context.Context, work string, p *qop.Problem, copies float64) error {
	const small = 16 << 20
	if bytes := copies * Bytes(p); bytes > small {
		return limit.Afford(ctx, work, bytes)
	}
	return nil
}

// modelBytes returns about the memory that [Build] takes, given the rows and the equations.
func (m *Model) modelBytes() float64 {
	n := float64(len(m.Rows))
	bytes := 2*n*n + 32*float64(len(m.Pairs))
	for _, group := range m.Groups {
		bytes += 16 * float64(len(group)) * float64(len(group))
	}
	if m.Formulation.Shape == qop.Theta {
		bytes += 20 * n * n
	}
	if !m.OnFace() {
		bytes += 2 * entryBytes * min(squares(m.Equations), n*n)
	}
	return bytes
}

func squares(vectors []echelon.Vector) (sum float64) {
	for _, v := range vectors {
		sum += float64(len(v)) * float64(len(v))
	}
	return sum
}
