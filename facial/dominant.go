package facial

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/find/support"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// dominantStep looks for an exposing vector that is diagonal or, if paired is set,
// diagonally dominant (Permenter and Parrilo). That is a sparse linear program, whose
// ranks binary64 always shows clearly, so it finds long chains of simple faces for which
// the full auxiliary problem needs many digits. An iteration may take the given work.
func (c Chain) dominantStep(ctx context.Context, core *core, paired bool, work float64) (Chain, bool) {
	p, side := core.whole, core.side
	t, ok := newTable(ctx, core, paired, work)
	if !ok {
		return c, false
	}
	if side == sdp.Standard {
		x := t.standard(p).Largest(ctx, work)
		if x == nil {
			return c, false
		}
		return c.stepFrom(ctx, side, witness.Exposer{U: x[:len(p.Constraints):len(p.Constraints)]})
	}
	var s []sdp.Entry
	for r, weight := range t.lmi(p, work).Largest(ctx, work) {
		for k := 0; r < len(t.rays) && !weight.IsZero() && k < len(t.rays[r]); k++ {
			e := t.places[t.rays[r][k].Unknown]
			e.Value = weight.Mul(t.rays[r][k].Value)
			s = append(s, e)
		}
	}
	return c.stepFrom(ctx, side, witness.Exposer{X: sdp.Canonical(s)})
}

// table numbers the coordinates that matter, and lists the directions from which an
// exposing vector is built: the free coordinates, and then extreme rays of the cone.
// Those are eᵢeᵢᵀ, and (eᵢ ± eⱼ)(eᵢ ± eⱼ)ᵀ or e₀ ± eᵢ where the data has such an entry.
type table struct {
	places  []sdp.Entry
	numbers map[[3]int]int
	rays    [][]gram.Term
	free    int
}

// newTable fails if there are no pairs to add, or too many entries for the work or the memory.
func newTable(ctx context.Context, core *core, paired bool, work float64) (*table, bool) {
	p, t := core.whole, &table{numbers: map[[3]int]int{}}
	entries := len(p.Objective)
	for _, c := range p.Constraints {
		entries += len(c.Entries)
	}
	if paired && 2*support.ColumnWork(1)*float64(entries) > work || !limit.Fits(ctx, 400*float64(entries)) {
		return nil, false
	}
	unit := func(block, row, col int, value float64) gram.Term {
		key := [3]int{block, row, col}
		number, known := t.numbers[key]
		if !known {
			number = len(t.places)
			t.numbers[key], t.places = number, append(t.places, sdp.Entry{Block: block, Row: row, Col: col})
		}
		return gram.Term{Unknown: number, Value: sdp.Float(value)}
	}
	for k, b := range p.Blocks {
		for i := 0; i < b.Size && b.Cone == sdp.Free; i++ {
			t.rays = append(t.rays, []gram.Term{unit(k, i, i, 1)})
		}
	}
	t.free = len(t.rays)
	for _, e := range identityEntries(p.Blocks) {
		if !core.vanishes(e) {
			t.rays = append(t.rays, []gram.Term{unit(e.Block, e.Row, e.Row, 1)})
		}
	}
	diagonal := len(t.rays)
	for i := 0; i <= len(p.Constraints) && paired; i++ {
		for _, e := range dataRow(p, i) {
			if _, known := t.numbers[[3]int{e.Block, e.Row, e.Col}]; known || core.vanishes(e) {
				continue
			}
			for _, sign := range []float64{1, -1} {
				ray := []gram.Term{unit(e.Block, e.Row, e.Col, sign), unit(e.Block, 0, 0, 1)}
				if e.Row != e.Col {
					ray = append(ray[:1], unit(e.Block, e.Row, e.Row, 1), unit(e.Block, e.Col, e.Col, 1))
				}
				t.rays = append(t.rays, ray)
			}
		}
	}
	return t, !paired || len(t.rays) > diagonal
}

// dataRow returns the entries of constraint i, or those of the objective if there is none.
func dataRow(p *sdp.Problem, i int) []sdp.Entry {
	if i < len(p.Constraints) {
		return p.Constraints[i].Entries
	}
	return p.Objective
}

// standard says that A*(u) is a combination of the rays, and bᵀu ≤ 0. Its free unknowns are u.
func (t *table) standard(p *sdp.Problem) support.System {
	s, value := support.System{Free: len(p.Constraints), Rows: len(t.places) + 1}, len(t.places)
	others := make([][]int32, len(p.Blocks)) // the rows of the coordinates that no ray has
	for _, c := range p.Constraints {
		column := make([]gram.Term, 0, len(c.Entries)+1)
		for _, e := range c.Entries {
			row, known := t.numbers[[3]int{e.Block, e.Row, e.Col}]
			if b := p.Blocks[e.Block]; !known {
				if others[e.Block] == nil {
					others[e.Block] = make([]int32, b.Len())
				}
				slot := &others[e.Block][b.Index(e.Row, e.Col)]
				if *slot == 0 {
					*slot = int32(s.Rows)
					s.Rows++
				}
				row = int(*slot)
			}
			column = append(column, gram.Term{Unknown: row, Value: e.Value.Neg()})
		}
		if !c.RHS.IsZero() {
			column = append(column, gram.Term{Unknown: value, Value: c.RHS})
		}
		s.Columns = append(s.Columns, column)
	}
	s.Columns = append(append(s.Columns, t.rays[t.free:]...), []gram.Term{{Unknown: value, Value: sdp.Float(1)}})
	return s
}

// lmi says that a combination S of the directions has A(S) = 0 and ⟨C,S⟩ ≤ 0. It is empty
// if it would have too many entries for the work.
func (t *table) lmi(p *sdp.Problem, work float64) support.System {
	m := len(p.Constraints)
	images := make([][]gram.Term, len(t.places))
	for i := range m + 1 {
		for _, e := range dataRow(p, i) {
			if k, known := t.numbers[[3]int{e.Block, e.Row, e.Col}]; known {
				images[k] = append(images[k], gram.Term{Unknown: i, Value: e.Value})
			}
		}
	}
	for _, ray := range t.rays {
		length := 0.0
		for _, part := range ray {
			length += float64(len(images[part.Unknown]))
		}
		if work -= support.ColumnWork(length); work < 0 && len(ray) > 1 { // a diagonal may yet be sieved cheaply
			return support.System{}
		}
	}
	s := support.System{Free: t.free, Rows: m + 1}
	for _, ray := range t.rays {
		var column []gram.Term
		for _, part := range ray {
			weight := part.Value
			if at := t.places[part.Unknown]; at.Row != at.Col {
				weight = weight.Add(weight)
			}
			for _, term := range images[part.Unknown] {
				column = append(column, gram.Term{Unknown: term.Unknown, Value: term.Value.Mul(weight)})
			}
		}
		s.Columns = append(s.Columns, merged(column))
	}
	s.Columns = append(s.Columns, []gram.Term{{Unknown: m, Value: sdp.Float(1)}})
	return s
}

// merged sorts terms, sums those of one unknown and drops zeros, in place.
func merged(terms []gram.Term) []gram.Term {
	slices.SortFunc(terms, func(a, b gram.Term) int { return a.Unknown - b.Unknown })
	out := terms[:0]
	for _, t := range terms {
		if last := len(out) - 1; last >= 0 && out[last].Unknown == t.Unknown {
			out[last].Value = out[last].Value.Add(t.Value)
		} else {
			out = append(out, t)
		}
	}
	return slices.DeleteFunc(out, func(t gram.Term) bool { return t.Value.IsZero() })
}
