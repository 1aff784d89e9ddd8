package lean

import (
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/modular"
	"github.com/surebound/surebound/internal/num/limit"
	systems "github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
)

// equation says that ⟨left,x⟩ = right.
type equation struct {
	left  form
	right *big.Rat
}

// correct returns an exact solution of the equations within the radius of x.
//
// The nearest solution has long numbers in every coordinate. So it is only
// approximated, and the little that is left is solved exactly on few coordinates.
func correct(ctx context.Context, equations []equation, x form, radius *big.Rat) (form, error) {
	r := residuals(equations, x)
	if !slices.ContainsFunc(r, func(v *big.Rat) bool { return v.Sign() != 0 }) {
		return x, nil
	}
	for bits := 48; bits <= lastBits && radius.Sign() > 0; bits *= 3 {
		change, err := nearest(ctx, equations, r, uint(4*bits))
		if err != nil {
			return nil, err
		}
		moved, grid := maps.Clone(x), power(exponent(radius)-bits)
		for c, v := range change {
			moved.add(c, mul(grid, new(big.Rat).SetInt(floor(quo(v, grid)))))
		}
		if err := finish(ctx, equations, moved); err != nil {
			return nil, err
		}
		change = maps.Clone(moved)
		if change.addMultiple(neg(one), x); change.dot(change).Cmp(mul(radius, radius)) <= 0 {
			return moved, nil
		}
	}
	return nil, errors.New("no exact solution of the equations was found within a point's radius")
}

func residuals(equations []equation, x form) []*big.Rat {
	r := make([]*big.Rat, len(equations))
	for i, e := range equations {
		r[i] = sub(e.right, e.left.dot(x))
	}
	return r
}

// columns returns the cells that the equations use, and the coefficients of each.
func columns(equations []equation) ([]cell, map[cell][]term) {
	used, of := form{}, map[cell][]term{}
	for i, e := range equations {
		for c := range e.left {
			used[c], of[c] = one, append(of[c], term{i, e.left.entry(c)})
		}
	}
	return used.cells(), of
}

// nearest approximates the shortest change that makes up the residuals, by
// elimination on the sparse Gram matrix. It passes over dependent equations.
func nearest(ctx context.Context, equations []equation, r []*big.Rat, bits uint) (form, error) {
	float := func(x *big.Rat) *big.Float { return new(big.Float).SetPrec(bits).SetRat(x) }
	rows, w := make([]map[int]*big.Float, len(r)), make([]*big.Float, len(r))
	for i := range rows {
		rows[i], w[i] = map[int]*big.Float{i: float(zero)}, float(r[i])
	}
	product, entries := float(zero), 0.0
	addProduct := func(i, j int, x, y *big.Float) {
		if rows[i][j] == nil {
			rows[i][j] = float(zero)
			entries++
		}
		rows[i][j].Add(rows[i][j], product.Mul(x, y))
	}
	afford := func() error {
		return errors.Join(limit.Err(ctx), limit.Afford(ctx, "an exactly feasible point", entries*float64(128+bits/4)))
	}
	cells, of := columns(equations)
	for _, c := range cells {
		values := make([]*big.Float, len(of[c]))
		for k, a := range of[c] {
			values[k] = float(a.value)
			x := float(mul(a.value, c.weight()))
			for l, b := range of[c][:k+1] {
				addProduct(b.index, a.index, x, values[l])
			}
		}
		if err := afford(); err != nil {
			return nil, err
		}
	}
	least := make([]*big.Float, len(r))
	for i, row := range rows {
		least[i] = new(big.Float).SetMantExp(row[i], 32-int(bits))
	}
	for i, row := range rows {
		if err := afford(); err != nil {
			return nil, err
		}
		if row[i].Cmp(least[i]) <= 0 {
			rows[i], w[i] = map[int]*big.Float{i: float(one)}, float(zero)
			continue
		}
		later := slices.Sorted(maps.Keys(row))[1:]
		for k, j := range later {
			f := float(zero).Quo(row[j], row[i])
			w[j].Add(w[j], product.Mul(f.Neg(f), w[i]))
			for _, l := range later[k:] {
				addProduct(j, l, f, row[l])
			}
		}
	}
	change := form{}
	for i, row := range slices.Backward(rows) {
		for _, j := range slices.Sorted(maps.Keys(row))[1:] {
			w[i].Sub(w[i], product.Mul(row[j], w[j]))
		}
		x, _ := w[i].Quo(w[i], row[i]).Rat(nil)
		change.addMultiple(x, equations[i].left)
	}
	return change, nil
}

// finish changes x, in at most one coordinate for each equation, so that it solves them.
func finish(ctx context.Context, equations []equation, x form) error {
	cells, of := columns(equations)
	rows, target := make([][]systems.Term, len(cells)), []systems.Term(nil)
	for k, c := range cells {
		for _, t := range of[c] {
			rows[k] = append(rows[k], systems.Term{Unknown: t.index, Value: sdp.Rational(t.value)})
		}
	}
	for i, r := range residuals(equations, x) {
		if r.Sign() != 0 {
			target = append(target, systems.Term{Unknown: i, Value: sdp.Rational(r)})
		}
	}
	if len(target) == 0 {
		return nil
	}
	weights, err := modular.Solve(ctx, rows, target)
	for k, w := range weights {
		x.add(cells[k], w.Rat())
	}
	return err
}
