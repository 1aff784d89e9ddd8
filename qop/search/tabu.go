package search

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

// tabu is a tabu search that flips one binary row at a time. Broken constraints
// cost a penalty, which rises while the point is infeasible and falls while it is
// not, so that the search keeps crossing the boundary.
type tabu struct {
	*landscape
	last    int      // the rows from 1 to last are the variables
	columns [][]link // the constraints of each row, scaled
	// bends lists what turning a row on adds to the entries of columns, for the quadratic equations.
	bends   [][]bend
	offsets []float64
	exact   []bool // the constraint is an equation
	unit    float64
	perStep float64

	on       []bool
	gain     []float64 // in cost, of turning a row on
	clashes  []int     // its rivals that are on
	activity []float64
	cost     float64
	pairs    int // that are broken
}

// bend is a change to columns[row][at].
type bend struct {
	row, at int
	value   float64
}

func newTabu(l *landscape) *tabu {
	n := len(l.rows)
	t := &tabu{landscape: l, columns: make([][]link, n), on: make([]bool, n), clashes: make([]int, n), gain: slices.Clone(l.linear), cost: l.constant}
	for a, row := range l.rows {
		if row.Role == lift.Variable {
			t.last, t.perStep = a, t.perStep+1
			t.unit += math.Abs(l.linear[a])
			for _, e := range l.quadratic[a] {
				t.unit += math.Abs(e.value) / 2
			}
		}
	}
	if t.unit /= t.perStep; !(t.unit > 0) {
		t.unit = 1
	}
	for i, k := range l.standard.Equations {
		var mean, count float64
		for _, term := range k {
			if term.Index > 0 && term.Index <= t.last {
				mean, count = mean+math.Abs(term.Value.Float64()), count+1
			}
		}
		t.offsets, t.exact, t.perStep = append(t.offsets, 0), append(t.exact, k[len(k)-1].Index <= t.last), t.perStep+count
		for _, term := range k {
			if v := term.Value.Float64() * count / mean; term.Index == 0 {
				t.offsets[i] = v
			} else if term.Index <= t.last {
				t.columns[term.Index] = append(t.columns[term.Index], link{i, v})
			}
		}
	}
	t.bends = make([][]bend, n)
	for _, entries := range l.standard.Quadrics {
		t.addQuadric(entries)
	}
	t.activity = slices.Clone(t.offsets)
	return t
}

// addQuadric adds a quadratic equation, whose entries of columns are its slopes at the current point.
func (t *tabu) addQuadric(entries []sdp.Entry) {
	i, places := len(t.offsets), map[int]int{}
	t.offsets, t.exact = append(t.offsets, 0), append(t.exact, true)
	place := func(a int) int {
		if _, known := places[a]; !known {
			places[a], t.columns[a], t.perStep = len(t.columns[a]), append(t.columns[a], link{to: i}), t.perStep+1
		}
		return places[a]
	}
	var mean float64
	for _, e := range entries {
		mean += weight(e) * math.Abs(e.Value.Float64()) / float64(len(entries))
	}
	for _, e := range entries {
		switch a, b, v := e.Row, e.Col, weight(e)*e.Value.Float64()/mean; {
		case b == 0:
			t.offsets[i] = v
		case a == 0 || a == b:
			at := place(b)
			t.columns[b][at].value += v
		default:
			t.bends[a], t.bends[b] = append(t.bends[a], bend{b, place(b), v}), append(t.bends[b], bend{a, place(a), v})
		}
	}
}

func (t *tabu) firstWork() float64 {
	return min(t.perStep*float64(t.last)*min(float64(4*t.last), 200), 3e7)
}

// excess returns by how much constraint i is broken at an activity.
func (t *tabu) excess(i int, activity float64) float64 {
	if t.exact[i] {
		activity = math.Abs(activity)
	}
	if activity < 1e-9 {
		return 0
	}
	return activity + 0.05
}

func (t *tabu) direction(a int) int {
	if t.on[a] {
		return -1
	}
	return 1
}

func (t *tabu) flip(a int) {
	d := t.direction(a)
	t.on[a], t.cost, t.pairs = !t.on[a], t.cost+float64(d)*t.gain[a], t.pairs+d*t.clashes[a]
	for _, e := range t.quadratic[a] {
		t.gain[e.to] += float64(d) * e.value
	}
	for _, b := range t.rivals[a] {
		t.clashes[b] += d
	}
	for _, e := range t.columns[a] {
		t.activity[e.to] += float64(d) * e.value
	}
	for _, b := range t.bends[a] {
		t.columns[b.row][b.at].value += float64(d) * b.value
	}
}

// start moves to a rounding of the guess or, with none, to the best point with some rows flipped.
func (t *tabu) start(guess []float64) {
	point, threshold := t.result.Certificate.Bounds().Point, 0.35+0.3*t.random.Float64()
	for a := 1; a <= t.last; a++ {
		want := point != nil && !point[t.rows[a].Of].IsZero() && t.random.IntN(4) > 0
		if guess != nil {
			want = guess[a] > threshold+0.02*t.random.NormFloat64()
		}
		if want != t.on[a] {
			t.flip(a)
		}
	}
}

func (t *tabu) improve(ctx context.Context, guess []float64, work float64) {
	t.start(guess)
	record, best := t.costs().Upper.Float64(), []bool(nil)
	floor := t.costs().Lower.Float64()
	until, penalty, own, since := make([]int, t.last+1), t.unit, math.Inf(1), 0
	for step := 0; step <= max(int(work/max(t.perStep, 1)), t.last) && record > floor && (step%256 != 255 || ctx.Err() == nil); step++ {
		broken := float64(t.pairs)
		for i, activity := range t.activity {
			broken += t.excess(i, activity)
		}
		if since++; broken > 0 {
			penalty = min(penalty*1.03, 1e6*t.unit)
		} else {
			if penalty = max(penalty/1.03, 1e-4*t.unit); t.cost < own-1e-9*t.unit {
				own, since = t.cost, 0
			}
			if t.cost < record-1e-9*t.unit {
				record, best = t.cost, slices.Clone(t.on)
			}
		}
		if since > 20*t.last+100 {
			t.offer(best)
			t.start(nil)
			best, own, since = nil, math.Inf(1), 0
		} else if a := t.choose(until, step, penalty, broken, own); a > 0 {
			t.flip(a)
			until[a] = step + 2 + t.random.IntN(min(t.last/3+1, 10+t.last/12))
		}
	}
	t.offer(best)
}

// choose returns the best flip that is not tabu, or one that reaches a feasible point below record.
func (t *tabu) choose(until []int, step int, penalty, broken, record float64) (chosen int) {
	least, ties := math.Inf(1), 0
	for a := 1; a <= t.last; a++ {
		d := float64(t.direction(a))
		worse := d * float64(t.clashes[a])
		for _, e := range t.columns[a] {
			worse += t.excess(e.to, t.activity[e.to]+d*e.value) - t.excess(e.to, t.activity[e.to])
		}
		change := d*t.gain[a] + penalty*worse
		if broken+worse < 1e-9 && t.cost+d*t.gain[a] < record-1e-9*t.unit && record < math.Inf(1) {
			change -= 1e9 * t.unit
		} else if until[a] > step {
			continue
		}
		if change < least {
			least, chosen, ties = change, a, 1
		} else if change == least {
			if ties++; t.random.IntN(ties) == 0 {
				chosen = a
			}
		}
	}
	return chosen
}
