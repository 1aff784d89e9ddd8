package lange_test

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/sdp"
)

// This file judges a point by the conic problem alone, in exact arithmetic.

func exceeds(x, y sdp.Number) bool { return x.Sub(y).Sign() > 0 }

// objectiveAt returns the objective at a point of the model's side, or an error
// if the point breaks a constraint or an a-priori bound.
func objectiveAt(m *lange.Model, point sdp.Point) (sdp.Number, error) {
	p := m.Problem
	if p.Stated == sdp.Standard {
		for i, c := range p.Constraints {
			if !innerProduct(p, c.Entries, point.X).Equal(c.RHS) {
				return sdp.Number{}, fmt.Errorf("equation %d fails", i)
			}
		}
		for k, b := range p.Blocks {
			var trace sdp.Number
			for i := range b.Size {
				if b.Cone != sdp.SecondOrder || i == 0 {
					trace = trace.Add(point.X[k][b.Index(i, i)])
				}
			}
			if exceeds(trace, m.Bounds.Trace[k]) {
				return sdp.Number{}, fmt.Errorf("block %d exceeds its trace bound", k)
			}
		}
		return innerProduct(p, p.Objective, point.X).Add(p.Offset), inCones(p, point.X)
	}
	slack, value := sdp.NewVector(p.Blocks), p.Offset
	add := func(entries []sdp.Entry, weight sdp.Number) {
		for _, e := range entries {
			at := &slack[e.Block][p.Blocks[e.Block].Index(e.Row, e.Col)]
			*at = at.Add(weight.Mul(e.Value))
		}
	}
	add(p.Objective, sdp.Float(1))
	for i, y := range point.Y {
		if exceeds(y, m.Bounds.Dual[i]) || exceeds(y.Neg(), m.Bounds.Dual[i]) {
			return sdp.Number{}, fmt.Errorf("variable %d exceeds its bound", i)
		}
		add(p.Constraints[i].Entries, y.Neg())
		value = value.Add(y.Mul(p.Constraints[i].RHS))
	}
	if !p.Negated {
		return sdp.Number{}, errors.New("the lmi side is a maximisation")
	}
	return value.Neg(), inCones(p, slack)
}

func innerProduct(p *sdp.Problem, entries []sdp.Entry, x sdp.Vector) (sum sdp.Number) {
	for _, e := range entries {
		product := e.Value.Mul(x[e.Block][p.Blocks[e.Block].Index(e.Row, e.Col)])
		if sum = sum.Add(product); e.Row != e.Col {
			sum = sum.Add(product)
		}
	}
	return sum
}

func inCones(p *sdp.Problem, v sdp.Vector) error {
	for k, b := range p.Blocks {
		ok := true
		switch b.Cone {
		case sdp.Nonnegative:
			for _, x := range v[k] {
				ok = ok && x.Sign() >= 0
			}
		case sdp.SecondOrder:
			rest := v[k][0].Mul(v[k][0])
			for _, x := range v[k][1:] {
				rest = rest.Sub(x.Mul(x))
			}
			ok = v[k][0].Sign() >= 0 && rest.Sign() >= 0
		default:
			ok = b.Cone == sdp.PSD && semidefinite(b, v[k])
		}
		if !ok {
			return fmt.Errorf("block %d is outside its cone (%v)", k, b.Cone)
		}
	}
	return nil
}

// semidefinite runs Bareiss's elimination, in which a zero pivot needs a zero row.
func semidefinite(b sdp.Block, upper []sdp.Number) bool {
	scale := big.NewInt(1) // the denominators are powers of two
	for _, x := range upper {
		if d := x.Rat().Denom(); d.Cmp(scale) > 0 {
			scale = d
		}
	}
	m := make([]big.Int, len(upper))
	for k, x := range upper {
		r := x.Rat()
		if r.Mul(r, new(big.Rat).SetInt(scale)); !r.IsInt() {
			return false
		}
		m[k].Set(r.Num())
	}
	previous, product := big.NewInt(1), new(big.Int)
	for k := range b.Size {
		pivot := &m[b.Index(k, k)]
		for i := k; i < b.Size; i++ {
			if pivot.Sign() <= 0 && m[b.Index(k, i)].Sign() != 0 {
				return false
			}
		}
		if pivot.Sign() == 0 {
			continue
		}
		for i := k + 1; i < b.Size; i++ {
			for j := i; j < b.Size; j++ {
				x := &m[b.Index(i, j)]
				x.Quo(x.Sub(x.Mul(x, pivot), product.Mul(&m[b.Index(k, i)], &m[b.Index(k, j)])), previous)
			}
		}
		previous = pivot
	}
	return true
}
