package node

import (
	"context"
	"errors"
	"math/big"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

const (
	// tangentMark starts a tangent, where any other witness has its exponent.
	tangentMark = 2*leaf.MaxExponent + 1
	// tangentVersion is the first version of the certificate that has tangents.
	tangentVersion = 2
	// longestTangent is the most bytes in one.
	longestTangent = 1 << 24
)

// Tangent is a witness in the rows t of a part's standard form, which need not be bounded. It
// states a function L that is convex, and at most the cost at every feasible point:
//
//	L(t) = cost − Σ Equations[i]·kᵢᵀt − Σ Bends[a]·tₐ(reachₐ − tₐ) − Σ Pairs[i]·(1 − tₐ/reachₐ − tᵦ/reachᵦ).
//
// The last sum is over the pairs (a, b), of which one row is 0. The lists are sparse.
type Tangent struct {
	// Empty puts 0 in the place of the cost, so that a positive bound shows that no point is feasible.
	Empty                   bool
	Equations, Bends, Pairs echelon.Vector
	// Point is where the tangent touches L, apart from row 0.
	Point echelon.Vector
}

// IsTangent reports whether a witness is a [Tangent].
func IsTangent(witness []byte) bool { return certfile.Decode(witness).Int() == tangentMark }

// Encode returns the bytes for a tangent.
func (w *Tangent) Encode() ([]byte, error) {
	return certfile.Encode(func(e *certfile.Encoder) {
		e.Int(tangentMark)
		e.Bool(w.Empty)
		for _, list := range []echelon.Vector{w.Equations, w.Bends, w.Pairs, w.Point} {
			certfile.WriteList(e, list, func(t echelon.Term) { e.Int(t.Index); e.Number(t.Value) })
		}
	})
}

// decodeTangent fails unless all that the witness takes off the cost is nonnegative or zero.
func decodeTangent(ctx context.Context, witness []byte, s *lift.Standard) (*Tangent, error) {
	d := certfile.Decode(witness)
	d.Obey(ctx)
	d.Int()
	read := func(count int, allowed func(echelon.Term) bool) echelon.Vector {
		last := -1
		d.Limit(count)
		return certfile.ReadList(d, func() echelon.Term {
			t := echelon.Term{Index: d.Int(), Value: d.Number()}
			if t.Index <= last || t.Index >= count || !t.Value.Exact() || !allowed(t) {
				d.Fail(errors.New("a number of a tangent is out of place, or has the wrong sign"))
			}
			last = t.Index
			return t
		})
	}
	w := &Tangent{Empty: d.Bool()}
	w.Equations = read(len(s.Equations), func(echelon.Term) bool { return true })
	w.Bends = read(len(s.Rows), func(t echelon.Term) bool { return t.Value.Sign() >= 0 && t.Index > 0 && Boxed(s.Rows[t.Index]) })
	w.Pairs = read(len(s.Pairs), func(t echelon.Term) bool {
		a, b := s.Pairs[t.Index][0], s.Pairs[t.Index][1]
		return t.Value.Sign() >= 0 && Boxed(s.Rows[a]) && Boxed(s.Rows[b])
	})
	w.Point = read(len(s.Rows), func(t echelon.Term) bool { return t.Index > 0 })
	return w, d.Close()
}

// Boxed reports whether a row lies from 0 to a positive, finite reach.
func Boxed(row lift.Row) bool { return !row.Signless && row.Reach.Finite() && row.Reach.Sign() > 0 }

// tangentBound returns l such that every feasible point of a standard form costs at least l.
//
// Write L(t) = c + gᵀt + tᵀHt over the rows after the first. If H is semidefinite, then
// tᵀHt ≥ 2pᵀHt − pᵀHp for any point p. So L is at least an affine function, whose least
// value on the box takes each row at one of its ends.
func tangentBound(ctx context.Context, s *lift.Standard, witness []byte) (sdp.Number, error) {
	w, err := decodeTangent(ctx, witness, s)
	if err != nil {
		return tree.Infinity(-1), err
	}
	affine, curved := w.lagrangian(ctx, s)
	if ok, err := semidefinite(ctx, curved); err != nil {
		return tree.Infinity(-1), err
	} else if !ok {
		return tree.Infinity(-1), errors.New("the function of a tangent is not convex")
	}
	point := make([]sdp.Number, len(s.Rows))
	for _, t := range w.Point {
		point[t.Index] = t.Value
	}
	for _, e := range curved {
		if c, p, q := lift.Coefficient(e), point[e.Row], point[e.Col]; ctx.Err() == nil { // c·tₐtᵦ becomes c·(q·tₐ + p·tᵦ − pq)
			affine[e.Row] = affine[e.Row].Add(c.Mul(q))
			affine[e.Col] = affine[e.Col].Add(c.Mul(p))
			affine[0] = affine[0].Sub(c.Mul(p).Mul(q))
		}
	}
	lower := affine[0]
	for a := 1; a < len(affine) && ctx.Err() == nil; a++ {
		switch row, sign := s.Rows[a], affine[a].Sign(); {
		case sign != 0 && row.Signless, sign < 0 && !row.Reach.Finite():
			return tree.Infinity(-1), nil
		case sign < 0:
			lower = lower.Add(affine[a].Mul(row.Reach))
		}
	}
	switch {
	case ctx.Err() != nil:
		return tree.Infinity(-1), ctx.Err()
	case !w.Empty:
		return lower, nil
	case lower.Sign() > 0:
		return tree.Infinity(1), nil
	}
	return tree.Infinity(-1), nil
}

// lagrangian returns c followed by g, and the upper triangle of H. They mean nothing once ctx has ended.
func (w *Tangent) lagrangian(ctx context.Context, s *lift.Standard) (affine []sdp.Number, curved []sdp.Entry) {
	affine = make([]sdp.Number, len(s.Rows))
	for _, e := range s.Cost {
		switch {
		case w.Empty:
		case e.Row == 0:
			affine[e.Col] = affine[e.Col].Add(lift.Coefficient(e))
		default:
			curved = append(curved, e)
		}
	}
	for _, y := range w.Equations {
		for _, t := range s.Equations[y.Index] {
			if ctx.Err() == nil {
				affine[t.Index] = affine[t.Index].Sub(y.Value.Mul(t.Value))
			}
		}
	}
	for _, y := range w.Bends {
		if a := y.Index; ctx.Err() == nil {
			affine[a], curved = affine[a].Sub(y.Value.Mul(s.Rows[a].Reach)), append(curved, sdp.Entry{Row: a, Col: a, Value: y.Value})
		}
	}
	for _, y := range w.Pairs {
		for _, a := range s.Pairs[y.Index] {
			if ctx.Err() != nil {
				return affine, nil
			}
			affine[a] = affine[a].Add(echelon.Quotient(y.Value, s.Rows[a].Reach))
		}
		affine[0] = affine[0].Sub(y.Value)
	}
	return affine, sdp.Canonical(curved)
}

// semidefinite reports whether the symmetric matrix with these distinct entries in its upper
// triangle is positive semidefinite, by elimination in exact arithmetic.
//
// It is if its first diagonal entry is positive and the Schur complement of that is
// semidefinite, or if its first row is zero and the rest is semidefinite.
func semidefinite(ctx context.Context, entries []sdp.Entry) (bool, error) {
	const fractionBytes = 256
	order, coupled := 0, map[int]bool{}
	for _, e := range entries {
		if order = max(order, e.Col+1); e.Row != e.Col {
			coupled[e.Row], coupled[e.Col] = true, true
		}
	}
	if err := limit.Afford(ctx, "the proof of convexity", fractionBytes*float64(len(coupled)*len(coupled))); err != nil {
		return false, err
	}
	rows := make([]map[int]*big.Rat, order)
	add := func(a, b int, x *big.Rat) {
		if rows[a] == nil {
			rows[a] = map[int]*big.Rat{}
		}
		if old := rows[a][b]; old != nil {
			x = new(big.Rat).Add(old, x)
		}
		if rows[a][b] = x; x.Sign() == 0 {
			delete(rows[a], b)
		}
	}
	for _, e := range entries {
		add(e.Row, e.Col, e.Value.Rat())
	}
	for p := range rows {
		row, pivot := rows[p], rows[p][p]
		if len(row) > 0 && (pivot == nil || pivot.Sign() < 0) {
			return false, nil
		}
		delete(row, p)
		for a, x := range row {
			if err := ctx.Err(); err != nil {
				return false, err
			}
			factor := new(big.Rat).Quo(x, pivot)
			factor.Neg(factor)
			for b, y := range row {
				if b >= a {
					add(a, b, new(big.Rat).Mul(factor, y))
				}
			}
		}
		rows[p] = nil
	}
	return true, nil
}
