// Package frontal proves a sparse symmetric matrix positive definite, in about the
// time of one sparse Cholesky factorisation and at most the memory of its factor.
package frontal

import (
	"context"
	"errors"
	"math"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/num/round"
	"github.com/surebound/surebound/internal/num/sparse"
	"github.com/surebound/surebound/sdp"
)

// Suits reports whether a block with so many entries is better proved here than as a dense matrix.
func Suits(b sdp.Block, entries int) bool {
	return b.Cone == sdp.PSD && (b.Size > sdp.MaxOrder || b.Size >= 200 && entries <= b.Len()/8)
}

// Pattern is an order of elimination for matrices that have their entries in the
// same places. No proof trusts it.
type Pattern struct {
	place  []int32
	panels []sparse.Panel
	// Flops is about the work of a proof.
	Flops float64
}

// Analyze returns the pattern of a matrix of order n, whose entries lie in its upper
// triangle, each once. It fails if ctx ends, or has not the memory for a proof.
func Analyze(ctx context.Context, n int, entries []sdp.Entry) (*Pattern, error) {
	graph := make(sparse.Graph, n)
	for _, e := range entries {
		if e.Row != e.Col {
			graph[e.Row], graph[e.Col] = append(graph[e.Row], int32(e.Col)), append(graph[e.Col], int32(e.Row))
		}
	}
	plan, err := sparse.AnalyzeWithin(ctx, graph)
	if err != nil {
		return nil, err
	}
	p, widest := &Pattern{plan.Places(), plan.Panels(), plan.Flops}, 0.0
	for _, panel := range p.panels {
		widest = max(widest, float64(len(panel.Columns)))
	}
	return p, limit.Afford(ctx, "a sparse factor", 8*(float64(plan.Entries)+widest*widest))
}

// Semidefinite returns true only if M − depth·I is positive semidefinite for every M in
// the range of the entries, which are given as to Analyze. Apart from rows that are
// exactly zero, it succeeds only on a definite matrix.
func (p *Pattern) Semidefinite(ctx context.Context, entries []sdp.Entry, depth sdp.Number) bool {
	m, err := p.scale(entries, depth)
	return err == nil && m.dominates(ctx, p.panels, cholesky)
}

// Definite returns true only if the symmetric matrix is positive definite whose upper
// triangle has the given rows, each with its diagonal entry first. The plan is not trusted.
func Definite(ctx context.Context, upper []sparse.Row[float64], plan *sparse.Plan) bool {
	count := 0
	for _, row := range upper {
		count += len(row.Index)
	}
	entries := make([]sdp.Entry, 0, count)
	for i, row := range upper {
		for k, value := range row.Values {
			if !(math.Abs(value) <= math.MaxFloat64) || k == 0 && !(value > 0) {
				return false
			}
			entries = append(entries, sdp.Entry{Row: i, Col: int(row.Index[k]), Value: sdp.Float(value)})
		}
	}
	p := Pattern{place: plan.Places(), panels: plan.Panels()}
	return len(p.place) == len(upper) && p.Semidefinite(ctx, entries, sdp.Number{})
}

// Hopeless reports whether that matrix seems so far from definite that no precision
// would prove it. It proves nothing.
func (p *Pattern) Hopeless(ctx context.Context, entries []sdp.Entry, depth sdp.Number) bool {
	m, err := p.scale(entries, depth)
	if err != nil {
		return errors.Is(err, errDiagonal)
	}
	for i := range m.rows {
		m.rows[i].Values[0] += 0x1p-22
	}
	clear(m.spill)
	return !m.dominates(ctx, p.panels, cholesky)
}

// matrix stands for the symmetric matrices M + F, where M has the given upper
// triangle, with the diagonal entry first in each row, and Σⱼ|Fᵢⱼ| ≤ spill[i].
type matrix struct {
	rows  []sparse.Row[float64]
	spill []float64
}

var (
	errDiagonal = errors.New("a diagonal entry is not positive")
	errOther    = errors.New("the order repeats a row, or the diagonal is beyond binary64")
)

// scale returns a matrix that is definite only if the given one is semidefinite. Its rows
// are in the order of elimination, and powers of two take its diagonal into [½, 2). A row
// that is exactly zero gets a 1. It fails if it finds no such matrix.
func (p *Pattern) scale(entries []sdp.Entry, depth sdp.Number) (matrix, error) {
	n := len(p.place)
	diagonal, lengths, linked := make([]sdp.Number, n), make([]int, n), make([]bool, n)
	taken := make([]bool, n)
	for _, at := range p.place {
		if taken[at] {
			return matrix{}, errOther
		}
		taken[at] = true
	}
	for _, e := range entries {
		if i, j := p.place[e.Row], p.place[e.Col]; i == j {
			diagonal[i] = diagonal[i].Add(e.Value)
		} else if !e.Value.IsZero() {
			linked[i], linked[j] = true, true
			lengths[min(i, j)]++
		}
	}
	m, exponent := matrix{make([]sparse.Row[float64], n), make([]float64, n)}, make([]int, n)
	index, values := make([]int32, n+len(entries)), make([]float64, n+len(entries))
	for i, d := range diagonal {
		least := 1.0
		if d = d.Sub(depth); linked[i] || !d.IsZero() {
			if d.Sign() <= 0 {
				return matrix{}, errDiagonal
			}
			head, radius := midRad(d)
			least = round.SubDown(head, radius)
		}
		if !(least > 0 && least <= math.MaxFloat64) {
			return matrix{}, errOther
		}
		_, e := math.Frexp(least)
		exponent[i] = -(e >> 1)
		index[0], values[0] = int32(i), math.Ldexp(least, 2*exponent[i])
		room := 1 + lengths[i]
		m.rows[i], index, values = sparse.Row[float64]{Index: index[:1:room], Values: values[:1:room]}, index[room:], values[room:]
	}
	for _, e := range entries {
		i, j := min(p.place[e.Row], p.place[e.Col]), max(p.place[e.Row], p.place[e.Col])
		if i == j || e.Value.IsZero() {
			continue
		}
		// An overflow fails the test of dominance, which also allows for underflow.
		head, radius := midRad(e.Value)
		head, radius = math.Ldexp(head, exponent[i]+exponent[j]), math.Ldexp(radius, exponent[i]+exponent[j])
		m.rows[i].Index, m.rows[i].Values = append(m.rows[i].Index, j), append(m.rows[i].Values, head)
		m.spill[i], m.spill[j] = round.AddUp(m.spill[i], radius), round.AddUp(m.spill[j], radius)
	}
	return m, nil
}

func midRad(x sdp.Number) (mid, radius float64) {
	head, tail, err := x.Parts()
	return head, round.AddUp(math.Abs(tail), err)
}
