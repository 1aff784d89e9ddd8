package proof

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// Rounded is the [Checker] in interval arithmetic.
type Rounded struct{}

// Definite encloses M = Σ parts and then BᵀMB, and proves every matrix in that enclosure definite.
func (Rounded) Definite(ctx context.Context, basis []echelon.Vector, columns int, parts []Part) error {
	n := len(basis)
	if err := limit.Afford(ctx, "a proof", 16*float64(n*n)+48*float64(columns*columns)); err != nil {
		return err
	}
	m := make([]interval.Interval, n*n)
	for _, part := range parts {
		weight := interval.Point(part.Weight)
		for _, e := range part.Entries {
			sum := m[e.Row*n+e.Col].Add(weight.Mul(e.Value.Interval()))
			m[e.Row*n+e.Col], m[e.Col*n+e.Row] = sum, sum
		}
	}
	type term struct {
		row   int
		value interval.Interval
	}
	byColumn := make([][]term, columns)
	for a, row := range basis {
		for _, t := range row {
			byColumn[t.Index] = append(byColumn[t.Index], term{a, t.Value.Interval()})
		}
	}
	s, line := interval.NewMatrix(columns, columns), make([]interval.Interval, n)
	for i, column := range byColumn {
		if err := ctx.Err(); err != nil {
			return err
		}
		clear(line) // it becomes row i of BᵀM
		for _, t := range column {
			for b, x := range m[t.row*n:][:n] {
				if x != (interval.Interval{}) {
					line[b] = line[b].Add(t.value.Mul(x))
				}
			}
		}
		for j := i; j < columns; j++ {
			var sum interval.Interval
			for _, t := range byColumn[j] {
				sum = sum.Add(t.value.Mul(line[t.row]))
			}
			s.Set(i, j, sum)
		}
	}
	if proved, err := limit.Await(ctx, func() bool { return interval.ProvePositiveDefinite(s) }); !proved {
		return cmp.Or(err, ErrNotDefinite)
	}
	return nil
}

// ErrNotDefinite reports a matrix that a checker could not prove definite.
var ErrNotDefinite = errors.New("its matrix is not proved positive definite")

// Conic uses package verify. Another processor rounds differently, so a proof that
// fails gets a second try with more bits.
func (Rounded) Conic(ctx context.Context, p *sdp.Problem, proof witness.Proof) (qop.Range, error) {
	b, err := verify.Prove(ctx, p, proof, witness.Assumptions{})
	if err != nil && ctx.Err() == nil {
		proof.Witnesses = slices.Clone(proof.Witnesses)
		for k, w := range proof.Witnesses {
			proof.Witnesses[k].Bits = 2 * max(w.Bits, 53)
		}
		b, err = verify.Prove(ctx, p, proof, witness.Assumptions{})
	}
	end := func(x *big.Float) sdp.Number {
		if r, _ := x.Rat(nil); r != nil {
			return sdp.Rational(r)
		}
		return sdp.Float(math.Inf(x.Sign()))
	}
	return qop.Range{Lower: end(b.LMI.Lower), Upper: end(b.LMI.Upper)}, err
}
