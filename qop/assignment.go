package qop

import (
	"context"
	"fmt"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
)

// maxAssignment is the largest size of an assignment problem, whose objective has n⁴/2 terms.
const maxAssignment = 64

// FromAssignment returns the problem in which variable i·n + k is 1 if facility i
// is at location k. Its objective is xᵀ(A ⊗ B)x + ⟨C, x⟩, each facility and each
// location is a group, and the restrictions of q become fixings.
func FromAssignment(q *qap.Instance) (*Problem, error) {
	return FromAssignmentContext(context.Background(), q)
}

// FromAssignmentContext is [FromAssignment] within the limits of ctx.
func FromAssignmentContext(ctx context.Context, q *qap.Instance) (*Problem, error) {
	if q.Size() > maxAssignment {
		return nil, fmt.Errorf("the formulations take assignment problems up to size %d", maxAssignment)
	}
	var inA, inB float64 // the entries that are not 0
	for k := range q.Size() * q.Size() {
		if !q.A(k/q.Size(), k%q.Size()).IsZero() {
			inA++
		}
		if !q.B(k/q.Size(), k%q.Size()).IsZero() {
			inB++
		}
	}
	const termBytes = 240 // at the peak, while the terms are listed and sorted
	if err := limit.Afford(ctx, "the assignment problem as a quadratic one", termBytes*inA*inB/2); err != nil {
		return nil, err
	}
	return limit.Attempt(ctx, func() (*Problem, error) { return fromAssignment(q) })
}

func fromAssignment(q *qap.Instance) (*Problem, error) {
	n := q.Size()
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
