package presolve

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
)

// eliminate solves equations for free variables and substitutes those, as long as the
// entries that this adds cost less than the rows that it saves.
func eliminate(ctx context.Context, p *sdp.Problem, bits uint) rewriting {
	if bits <= arith.DoubleDouble {
		return newTableau(arith.DoubleDoubles(), p).run(ctx)
	}
	return newTableau(arith.Bigs(bits+32), p).run(ctx)
}

// row is a sparse equation Σ values·x[index] = right, with the index ascending.
type row[T any] struct {
	index  []int
	values []T
	right  T
}

func (r *row[T]) at(column int) (value T, found bool) {
	k, found := slices.BinarySearch(r.index, column)
	if found {
		value = r.values[k]
	}
	return value, found
}

// pivot records that a row was solved for a column, and the multiples of it that
// were taken from other rows, the objective among them.
type pivot[T any] struct {
	row, column int
	taken       row[T]
}

// tableau holds the constraints and then the objective, over the coordinates of all
// blocks in turn. An entry off the diagonal is doubled.
type tableau[T any] struct {
	f       arith.Field[T]
	problem *sdp.Problem
	first   []int // the column of each block's first coordinate
	places  map[int]sdp.Entry
	rows    []row[T]
	norms   []float64
	// users lists for each free column that is left the rows that may have an entry in it.
	users  map[int][]int
	free   []int
	solved []bool
	pivots []pivot[T]
}

func newTableau[T any](f arith.Field[T], p *sdp.Problem) *tableau[T] {
	t := &tableau[T]{f: f, problem: p, places: map[int]sdp.Entry{}, users: map[int][]int{}, solved: make([]bool, len(p.Constraints)+1)}
	count := 0
	for _, b := range p.Blocks {
		t.first = append(t.first, count)
		for i := 0; b.Cone == sdp.Free && i < b.Size; i++ {
			t.free, t.users[count+i] = append(t.free, count+i), nil
		}
		count += b.Len()
	}
	for i, c := range append(slices.Clip(p.Constraints), sdp.Constraint{Entries: p.Objective, RHS: p.Offset.Neg()}) {
		r, norm := row[T]{right: f.FromNumber(c.RHS)}, 0.0
		for _, e := range c.Entries {
			column := t.first[e.Block] + p.Blocks[e.Block].Index(e.Row, e.Col)
			r.index, r.values = append(r.index, column), append(r.values, f.Mul(f.FromNumber(e.Value), f.FromFloat(weight(e))))
			t.places[column], norm = e, max(norm, math.Abs(e.Value.Float64()))
			if p.Blocks[e.Block].Cone == sdp.Free {
				t.users[column] = append(t.users[column], i)
			}
		}
		t.rows, t.norms = append(t.rows, r), append(t.norms, norm)
	}
	return t
}

// run takes the cheapest pivots first, by Markowitz's count.
func (t *tableau[T]) run(ctx context.Context) rewriting {
	order := 0
	for _, b := range t.problem.Blocks {
		if b.Cone == sdp.PSD {
			order = max(order, b.Size)
		}
	}
	// A pivot saves two rows of a dense factorisation, and an entry costs its share of the Schur complement.
	worth := func() int {
		m := len(t.rows) - len(t.pivots)
		return 4 + (m+len(t.users))*(m+len(t.users))/(10*m+order*order)
	}
	for most := 1; most <= 2*worth() && len(t.users) > 0; most += most/2 + 1 {
		for _, column := range t.free {
			if _, left := t.users[column]; !left || ctx.Err() != nil {
				continue
			}
			if i, fill := t.choose(column); i < 0 {
				delete(t.users, column) // it depends on those before it, and can be 0
			} else if fill <= most && len(t.pivots)+2 < len(t.rows) {
				t.pivot(i, column)
			}
		}
	}
	return t.rewriting()
}

// choose returns the shortest constraint with a safe pivot in the column, or −1, and
// how many entries that may add.
func (t *tableau[T]) choose(column int) (best, fill int) {
	slices.Sort(t.users[column])
	users := slices.DeleteFunc(slices.Compact(t.users[column]), func(i int) bool {
		_, found := t.rows[i].at(column)
		return t.solved[i] || !found
	})
	t.users[column] = users
	size := func(i int) float64 {
		if i == len(t.rows)-1 {
			return 0
		}
		value, _ := t.rows[i].at(column)
		return math.Abs(t.f.Float(value)) / t.norms[i]
	}
	largest := 0.0
	for _, i := range users {
		largest = max(largest, size(i))
	}
	best = -1
	for _, i := range users {
		if size(i) > largest/4 && (best < 0 || len(t.rows[i].index) < len(t.rows[best].index)) {
			best, fill = i, (len(t.rows[i].index)-2)*(len(users)-2)
		}
	}
	return best, fill
}

func (t *tableau[T]) pivot(i, column int) {
	record, users := pivot[T]{row: i, column: column}, t.users[column]
	delete(t.users, column)
	t.solved[i] = true
	divisor, _ := t.rows[i].at(column)
	for _, k := range users {
		if k != i {
			value, _ := t.rows[k].at(column)
			times := t.f.Div(value, divisor)
			t.subtract(k, times, &t.rows[i], column)
			record.taken.index, record.taken.values = append(record.taken.index, k), append(record.taken.values, times)
		}
	}
	t.pivots = append(t.pivots, record)
}

// subtract takes a multiple of source from row k, less the given column and whatever cancels.
func (t *tableau[T]) subtract(k int, times T, source *row[T], column int) {
	f, old := t.f, t.rows[k]
	noise, size := math.Ldexp(1, -int(min(f.Bits(), 1000))*4/5), len(old.index)+len(source.index)
	out := row[T]{make([]int, 0, size), make([]T, 0, size), f.Sub(old.right, f.Mul(times, source.right))}
	for a, b := 0, 0; a < len(old.index) || b < len(source.index); {
		var value T
		at := math.MaxInt
		if b < len(source.index) {
			at = source.index[b]
		}
		present := a < len(old.index) && old.index[a] <= at
		if present {
			at, value = old.index[a], old.values[a]
			a++
		}
		floor := 0.0
		if b < len(source.index) && source.index[b] == at {
			floor, value = noise*math.Abs(f.Float(value)), f.Sub(value, f.Mul(times, source.values[b]))
			b++
		}
		if at == column || math.Abs(f.Float(value)) <= floor {
			continue
		}
		out.index, out.values = append(out.index, at), append(out.values, value)
		if !present {
			if users, left := t.users[at]; left {
				t.users[at] = append(users, k)
			}
		}
	}
	t.rows[k] = out
}
