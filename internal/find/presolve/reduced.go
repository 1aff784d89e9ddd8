package presolve

import (
	"fmt"
	"slices"

	"github.com/surebound/surebound/sdp"
)

// rewriting returns the problem of the rows and columns that are left. Its free
// coordinates make one block, the last.
func (t *tableau[T]) rewriting() rewriting {
	f, p := t.f, t.problem
	q, number := &sdp.Problem{}, make([]int, len(p.Blocks))
	for k, b := range p.Blocks {
		if number[k] = len(q.Blocks); b.Cone != sdp.Free {
			q.Blocks = append(q.Blocks, b)
		}
	}
	left, last := slices.DeleteFunc(t.free, func(column int) bool { _, ok := t.users[column]; return !ok }), len(q.Blocks)
	if len(left) > 0 {
		q.Blocks = append(q.Blocks, sdp.Block{Cone: sdp.Free, Size: len(left)})
	}
	entries := func(r row[T]) (out []sdp.Entry) {
		for k, column := range r.index {
			e := t.places[column]
			e.Value = f.Number(f.Mul(r.values[k], f.FromFloat(1/weight(e))))
			if p.Blocks[e.Block].Cone != sdp.Free {
				e.Block = number[e.Block]
			} else if at, found := slices.BinarySearch(left, column); found {
				e.Block, e.Row, e.Col = last, at, at
			} else {
				continue
			}
			out = append(out, e)
		}
		return sdp.Canonical(out)
	}
	var kept []int
	objective := t.rows[len(t.rows)-1]
	q.Objective, q.Offset = entries(objective), f.Number(objective.right).Neg()
	for i, r := range t.rows[:len(t.rows)-1] {
		if !t.solved[i] {
			kept, q.Constraints = append(kept, i), append(q.Constraints, sdp.Constraint{Entries: entries(r), RHS: f.Number(r.right)})
			t.rows[i] = row[T]{}
		}
	}
	t.places, t.users = nil, nil
	lift := func(point sdp.Point) sdp.Point {
		x := make(sdp.Vector, len(p.Blocks))
		for k, b := range p.Blocks {
			if b.Cone == sdp.Free {
				x[k] = make([]sdp.Number, b.Size)
			} else {
				x[k] = point.X[number[k]]
			}
		}
		for at, column := range left {
			*t.coordinate(x, column) = point.X[last][at]
		}
		t.substituteBack(x)
		return sdp.Point{X: x, Y: t.multipliers(kept, point.Y)}
	}
	return rewriting{problem: q, lift: lift, notes: []string{fmt.Sprintf("went from %d equations to %d", len(p.Constraints), len(kept))}}
}

func (t *tableau[T]) coordinate(x sdp.Vector, column int) *sdp.Number {
	k, found := slices.BinarySearch(t.first, column)
	if !found {
		k--
	}
	return &x[k][column-t.first[k]]
}

// substituteBack sets the eliminated coordinates of x, which are 0 so far.
func (t *tableau[T]) substituteBack(x sdp.Vector) {
	f := t.f
	for _, p := range slices.Backward(t.pivots) {
		r := t.rows[p.row]
		rest := r.right
		for k, column := range r.index {
			rest = f.Sub(rest, f.Mul(r.values[k], f.FromNumber(*t.coordinate(x, column))))
		}
		divisor, _ := r.at(p.column)
		*t.coordinate(x, p.column) = f.Number(f.Div(rest, divisor))
	}
}

// multipliers returns a y for all rows that has the slack which the given one has for those kept.
func (t *tableau[T]) multipliers(kept []int, given []sdp.Number) []sdp.Number {
	f, y := t.f, make([]T, len(t.rows))
	for k, i := range kept {
		y[i] = f.FromNumber(given[k])
	}
	y[len(y)-1] = f.FromFloat(-1) // the slack is C − Σ yᵢAᵢ
	for _, p := range slices.Backward(t.pivots) {
		for k, i := range p.taken.index {
			y[p.row] = f.Sub(y[p.row], f.Mul(p.taken.values[k], y[i]))
		}
	}
	out := make([]sdp.Number, len(y)-1)
	for i := range out {
		out[i] = f.Number(y[i])
	}
	return out
}
