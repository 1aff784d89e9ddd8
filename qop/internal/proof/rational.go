package proof

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

// Rational is the [Checker] in integer and rational arithmetic.
type Rational struct{}

// Definite forms a positive multiple of Bᵀ(Σ parts)B in integers. That is
// semidefinite if the conic problem with that objective and no constraints has a feasible lmi side.
func (Rational) Definite(ctx context.Context, basis []echelon.Vector, columns int, parts []Part) error {
	n := len(basis)
	if err := limit.Afford(ctx, "an exact proof", 200*float64(n*n)+300*float64(columns*columns)); err != nil {
		return err
	}
	var rows, cols []int
	var values []*big.Rat
	for _, part := range parts {
		if err := limit.Err(ctx); err != nil {
			return err
		}
		weight := new(big.Rat).SetFloat64(part.Weight)
		for _, e := range part.Entries {
			rows, cols, values = append(rows, e.Row), append(cols, e.Col), append(values, new(big.Rat).Mul(weight, e.Value.Rat()))
		}
	}
	m := make([]big.Int, n*n) // the upper triangle
	for k, x := range cleared(values) {
		sum := &m[rows[k]*n+cols[k]]
		sum.Add(sum, x)
	}
	rows, cols, values = nil, nil, nil
	for a, row := range basis {
		for _, t := range row {
			rows, cols, values = append(rows, a), append(cols, t.Index), append(values, t.Value.Rat())
		}
	}
	b, byColumn := cleared(values), make([][]int, columns)
	for k, c := range cols {
		byColumn[c] = append(byColumn[c], k)
	}
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: columns}}}
	var product big.Int
	for i, column := range byColumn {
		if err := ctx.Err(); err != nil {
			return err
		}
		line := make([]big.Int, n) // row i of BᵀM
		for _, k := range column {
			for a := range line {
				line[a].Add(&line[a], product.Mul(b[k], &m[min(a, rows[k])*n+max(a, rows[k])]))
			}
		}
		for j := i; j < columns; j++ {
			sum := new(big.Int)
			for _, k := range byColumn[j] {
				sum.Add(sum, product.Mul(b[k], &line[rows[k]]))
			}
			if sum.Sign() != 0 {
				p.Objective = append(p.Objective, sdp.Entry{Row: i, Col: j, Value: sdp.Rational(new(big.Rat).SetInt(sum))})
			}
		}
	}
	feasible := witness.Witness{Side: sdp.LMI, Kind: witness.Feasible, Y: []sdp.Number{}}
	if _, err := exact.Prove(ctx, p, witness.Proof{Witnesses: []witness.Witness{feasible}}, witness.Assumptions{}); errors.Is(err, limit.ErrMemory) {
		return err
	} else if err != nil {
		return cmp.Or(limit.Err(ctx), ErrNotDefinite)
	}
	return nil
}

// cleared returns the values times their least common denominator.
func cleared(values []*big.Rat) []*big.Int {
	common, rest := big.NewInt(1), new(big.Int)
	for _, x := range values {
		if rest.Rem(common, x.Denom()).Sign() != 0 {
			common.Mul(common, rest.Quo(x.Denom(), rest.GCD(nil, nil, common, x.Denom())))
		}
	}
	whole := make([]*big.Int, len(values))
	for k, x := range values {
		whole[k] = new(big.Int).Mul(x.Num(), rest.Quo(common, x.Denom()))
	}
	return whole
}

// Conic uses package verify/exact.
func (Rational) Conic(ctx context.Context, p *sdp.Problem, proof witness.Proof) (qop.Range, error) {
	b, err := exact.Prove(ctx, p, proof, witness.Assumptions{})
	end := func(v exact.Value) sdp.Number {
		if v.Inf != 0 {
			return sdp.Float(math.Inf(v.Inf))
		}
		return sdp.Rational(v.Rat)
	}
	return qop.Range{Lower: end(b.LMI.Lower), Upper: end(b.LMI.Upper)}, err
}
