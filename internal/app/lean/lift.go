package lean

import (
	"context"
	"math/big"
	"slices"

	proofgram "github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// point is an X of the standard side or a y of the lmi side, exactly.
type point struct {
	x form
	y []*big.Rat
}

// other returns the other side.
func other(side sdp.Side) sdp.Side { return sdp.Both &^ side }

// exactPoint returns the point that a witness for p stands for.
func exactPoint(ctx context.Context, p *sdp.Problem, w witness.Witness) (point, error) {
	var equations []equation
	x, right := form{}, func(r *big.Rat) *big.Rat {
		if w.Kind == witness.Ray {
			return zero
		}
		return r
	}
	if w.Side == sdp.Standard {
		given := proofgram.Point{Blocks: p.Blocks, X: w.X, Exact: true}
		if w.Kind == witness.Factored {
			given.Factors = w.Factors
		}
		for k, b := range p.Blocks {
			c := cell{block: k}
			for range b.Len() {
				x.add(c, mul(c.weight(), given.At(k, c.row, c.col).Rat()))
				if c.col++; b.Cone != sdp.PSD || c.col == b.Size {
					c = cell{k, c.row + 1, c.row + 1}
				}
			}
		}
		if w.Kind == witness.Assisted {
			return point{x: x}, nil
		}
		for _, c := range p.Constraints {
			equations = append(equations, equation{newForm(c.Entries), right(c.RHS.Rat())})
		}
		x, err := correct(ctx, equations, x, w.Radius.Rat())
		return point{x: x}, err
	}
	place, objective, solve := map[cell]int{}, newForm(p.Objective), false
	for k, b := range p.Blocks {
		for i := 0; b.Cone == sdp.Free && i < b.Size; i++ {
			solve = solve || w.Kind != witness.Assisted || w.Shifts[k].IsZero()
			place[at(k, i, i)], equations = len(equations), append(equations, equation{form{}, right(objective.get(at(k, i, i)))})
		}
	}
	if !solve {
		return point{y: rats(w.Y)}, nil
	}
	for i, c := range p.Constraints {
		x.add(at(0, i, i), w.Y[i].Rat())
		for _, e := range c.Entries {
			if n, ok := place[at(e.Block, e.Row, e.Col)]; ok {
				equations[n].left.add(at(0, i, i), e.Value.Rat())
			}
		}
	}
	x, err := correct(ctx, equations, x, w.Radius.Rat())
	y := make([]*big.Rat, len(w.Y))
	for i := range y {
		y[i] = x.get(at(0, i, i))
	}
	return point{y: y}, err
}

// lift turns a point for the problem after a step into one for p, the problem before it.
// It is the adjoint of what the step does to the data, so it keeps all inner products.
func (v point) lift(p *sdp.Problem, s witness.Step) point {
	dropped := map[int]bool{}
	for _, d := range s.Dependencies {
		dropped[d.Index] = true
	}
	switch {
	case v.x == nil && s.Side == sdp.Standard:
		y, kept := slices.Repeat([]*big.Rat{zero}, len(p.Constraints)), v.y
		for i := range y {
			if !dropped[i] {
				y[i], kept = kept[0], kept[1:]
			}
		}
		return point{y: y}
	case v.x == nil, s.Side == sdp.Standard && len(dropped) > 0:
		return v
	}
	x, parts, equations := form{}, v.x.split(2*len(p.Blocks)), 0
	next := func() (part form) {
		part, parts = parts[0], parts[1:]
		return part
	}
	for k, b := range p.Blocks {
		if len(s.Faces) > 0 && s.Faces[0].Block == k {
			liftFace(x, b, s.Faces[0], s.Side, next)
			s.Faces = s.Faces[1:]
			continue
		}
		var kept []int
		for i := range b.Size {
			if b.Cone != sdp.Free || !dropped[equations] {
				kept = append(kept, i)
			}
			if b.Cone == sdp.Free {
				equations++
			}
		}
		if len(kept) > 0 {
			for c, value := range next() {
				x.add(at(k, kept[c.row], kept[c.col]), value)
			}
		}
	}
	return point{x: x}
}

// liftFace adds to x the lifts of the blocks that replace a face, which next yields.
func liftFace(x form, b sdp.Block, f witness.Face, side sdp.Side, next func() form) {
	w, n, others := make([][]term, len(f.Kept)), make([][]term, b.Size), []int(nil) // the columns of W, and of N by their rows
	for c, i := range f.Kept {
		w[c] = []term{{i, one}}
	}
	for i := range b.Size {
		if _, kept := slices.BinarySearch(f.Kept, i); !kept {
			n[i], others = []term{{i, one}}, append(others, i)
		}
	}
	for _, e := range f.Rest {
		if n[e.Row] = append(n[e.Row], term{f.Kept[e.Col], neg(e.Value.Rat())}); side == sdp.Standard {
			w[e.Col] = append(w[e.Col], term{e.Row, e.Value.Rat()})
		}
	}
	spread := func(value *big.Rat, u, v []term) {
		if b.Cone == sdp.PSD {
			x.addProduct(f.Block, value, u, v)
			return
		}
		for _, t := range v {
			x.add(at(f.Block, t.index, t.index), mul(value, t.value))
		}
	}
	if len(w) > 0 {
		for c, value := range next() {
			spread(value, w[c.row], w[c.col])
		}
	}
	if side == sdp.Standard || len(others) == 0 {
		return
	}
	leak, place, rows := form{}, 0, []int{-1}
	for c, value := range next() {
		leak[at(0, c.row, c.row)] = value
	}
	if b.Cone == sdp.PSD {
		rows = slices.Concat(f.Kept, others)
	}
	for r, i := range rows {
		for _, j := range others[max(0, r-len(f.Kept)):] {
			spread(leak.get(at(0, place, place)), []term{{i, one}}, n[j])
			place++
		}
	}
}

// exposer returns the point that shows a step's side to lie in its faces, or to be
// infeasible, for the problem p before it. It is a point of the other side.
func exposer(p *sdp.Problem, s witness.Step, contradicted bool) (v point, ok bool) {
	switch {
	case s.Exposer != nil && s.Side == sdp.LMI:
		return point{x: newForm(s.Exposer.X)}, true
	case s.Exposer != nil:
		for _, u := range s.Exposer.U {
			v.y = append(v.y, neg(u.Rat()))
		}
		return v, true
	case !contradicted:
		return v, false
	}
	var cells []cell // of the equations
	var right []*big.Rat
	objective := newForm(p.Objective)
	for k, b := range p.Blocks {
		for i := 0; s.Side == sdp.LMI && b.Cone == sdp.Free && i < b.Size; i++ {
			cells, right = append(cells, at(k, i, i)), append(right, neg(objective.get(at(k, i, i))))
		}
	}
	for i := 0; s.Side == sdp.Standard && i < len(p.Constraints); i++ {
		right = append(right, p.Constraints[i].RHS.Rat())
	}
	for _, d := range s.Dependencies {
		terms, gain := append([]witness.Term{{Index: d.Index, Value: sdp.Float(-1)}}, d.Terms...), zero
		for _, t := range terms {
			gain = add(gain, mul(t.Value.Rat(), right[t.Index]))
		}
		if gain.Sign() == 0 {
			continue
		}
		if s.Side == sdp.Standard {
			v.y = slices.Repeat([]*big.Rat{zero}, len(right))
		} else {
			v.x = form{}
		}
		for _, t := range terms {
			if value := quo(t.Value.Rat(), gain); v.x == nil {
				v.y[t.Index] = add(v.y[t.Index], value)
			} else {
				v.x.add(cells[t.Index], value)
			}
		}
		return v, true
	}
	return v, false
}
