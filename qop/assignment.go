package qop

import (
	"fmt"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
)

// maxAssignment is the largest size of an assignment problem, whose objective has n⁴/2 terms.
const maxAssignment = 64

// FromAssignment returns the problem in which variable i·n + k is 1 if facility i
// is at location k. Its objective is xᵀ(A ⊗ B)x + ⟨C, x⟩, each facility and each
// location is a group, and the restrictions of q become fixings.
func FromAssignment(q *qap.Instance) (*Problem, error) {
	n := q.Size()
	if n > maxAssignment {
		return nil, fmt.Errorf("the formulations take assignment problems up to size %d", maxAssignment)
	}
	s := Statement{Variables: make([]Variable, n*n), Groups: make([][]int, 2*n)}
	for a := range n * n {
		i, k := a/n, a%n
		s.Variables[a].Name = fmt.Sprintf("x%d_%d", i+1, k+1)
		s.Groups[i], s.Groups[n+k] = append(s.Groups[i], a), append(s.Groups[n+k], a)
		s.Linear = append(s.Linear, Term{a, q.C(i, k)})
		for b := a; b < n*n; b++ {
			j, l := b/n, b%n
			var mirrored sdp.Number
			if b != a {
				mirrored = q.A(j, i).Mul(q.B(l, k))
			}
			if value := q.A(i, j).Mul(q.B(k, l)).Add(mirrored); !value.IsZero() {
				s.Quadratic = append(s.Quadratic, Product{a, b, value})
			}
		}
	}
	p, err := New(s)
	if err != nil {
		return nil, err
	}
	p.reading = Reading{Kind: Assignment}
	var fixings []Fixing
	for _, r := range q.Restrictions() {
		fixings = append(fixings, Fixing{r.Facility*n + r.Location, !r.Forbid})
	}
	return p.Fix(fixings...)
}
