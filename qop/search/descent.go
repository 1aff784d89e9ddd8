package search

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/sdp"
)

// descent searches problems with continuous variables. A pattern says which rows
// are open: a binary row is then 1, and a continuous one may leave 0. It changes
// patterns one row at a time, and for each descends to a local minimum.
type descent struct {
	*landscape
	choices []int           // the rows that a pattern decides
	held    map[int]float64 // the values of the rows that a dive has decided
	work    float64
}

// outcome is the point that a pattern leads to.
type outcome struct {
	open         []bool
	t, ray       []float64
	excess, cost float64
}

func newDescent(l *landscape) *descent {
	d := &descent{landscape: l, held: map[int]float64{}}
	for _, group := range l.standard.Groups {
		for _, a := range group {
			l.rivals[a] = append(l.rivals[a], slices.DeleteFunc(slices.Clone(group), func(b int) bool { return b == a })...)
		}
	}
	for a, row := range l.rows {
		if row.Binary || len(l.rivals[a]) > 0 {
			d.choices = append(d.choices, a)
		}
	}
	return d
}

func (d *descent) firstWork() float64 { return min(3e3*math.Pow(float64(len(d.rows)), 2), 1e8) }

func (d *descent) improve(ctx context.Context, guess []float64, work float64) {
	if n := len(d.rows); !limit.Fits(ctx, 8*float64(len(d.standard.Equations))*float64(2*(n+len(d.standard.Equations)))) {
		return
	}
	for d.work = work; d.work > 0 && ctx.Err() == nil; guess = nil {
		if guess == nil {
			guess = d.randomGuess()
		}
		best := d.settle(ctx, d.round(guess), guess, d.cost())
		for improved := true; improved; {
			improved = false
			for _, k := range d.random.Perm(len(d.choices)) {
				if d.work < -work || best.ray != nil || ctx.Err() != nil {
					break
				}
				next := d.settle(ctx, d.toggle(best.open, d.choices[k]), best.t, d.cost())
				if next.excess < 0.999*best.excess || next.excess == 0 && next.cost < best.cost-1e-9*math.Abs(best.cost) || next.ray != nil {
					best, improved = next, true
				}
			}
		}
		if best.excess == 0 && d.submit(ctx, best) {
			return
		}
	}
}

func (d *descent) randomGuess() []float64 {
	guess := make([]float64, len(d.rows))
	for a, row := range d.rows {
		if guess[a] = d.random.Float64(); row.Reach.Finite() {
			guess[a] *= row.Reach.Float64()
		} else if guess[a] = math.Exp(3 * d.random.NormFloat64()); row.Signless && d.random.IntN(2) == 0 {
			guess[a] = -guess[a]
		}
	}
	return guess
}

// round opens the rows that the guess has highest.
func (d *descent) round(guess []float64) []bool {
	open := make([]bool, len(d.rows))
	for _, a := range slices.SortedFunc(slices.Values(d.choices), func(a, b int) int { return cmp.Compare(guess[b], guess[a]) }) {
		open[a] = d.unopposed(open, a) && (!d.rows[a].Binary || guess[a] > 0.5)
	}
	return open
}

func (d *descent) unopposed(open []bool, a int) bool {
	return !slices.ContainsFunc(d.rivals[a], func(b int) bool { return open[b] })
}

// toggle changes row a, closes its rivals, and opens the other continuous rows that nothing opposes.
func (d *descent) toggle(open []bool, a int) []bool {
	open = slices.Clone(open)
	open[a] = !open[a]
	for _, b := range d.rivals[a] {
		open[b] = false
	}
	for _, b := range d.choices {
		open[b] = open[b] || b != a && !d.rows[b].Binary && d.unopposed(open, b)
	}
	return open
}

func (d *descent) cost() objective {
	times := func(a int, v []float64) (sum float64) {
		for _, e := range d.quadratic[a] {
			sum += e.value * v[e.to]
		}
		return sum
	}
	return objective{work: float64(2 * d.terms), gradient: func(dst, t []float64) {
		for a, c := range d.linear {
			dst[a] = c + times(a, t)
		}
	}, bend: func(v []float64) (sum float64) {
		for a := range d.linear {
			if v[a] != 0 {
				sum += v[a] * times(a, v)
			}
		}
		return sum
	}}
}

// settle finds a feasible point of a pattern from a start, and then descends on f.
func (d *descent) settle(ctx context.Context, open []bool, start []float64, f objective) outcome {
	n := len(d.rows)
	t, lower, upper := make([]float64, n), make([]float64, n), make([]float64, n)
	for a, row := range d.rows {
		value, held := d.held[a]
		switch upper[a] = row.Reach.Float64(); {
		case held:
			lower[a], upper[a] = value, value
		case a == 0 || row.Binary && open[a]:
			lower[a] = 1
		case len(d.rivals[a]) > 0 && !open[a] || row.Binary:
			upper[a] = 0
		case row.Signless:
			lower[a] = math.Inf(-1)
		}
		if t[a] = lower[a]; row.Role != lift.Slack && math.Abs(start[a]) < 1e100 || row.Signless {
			t[a] = min(max(start[a], lower[a]), upper[a])
		}
	}
	d.fillSlacks(t, lower, upper)
	b := newTableau(d.standard.Equations, t, lower, upper)
	defer func() { d.work -= b.work + float64(len(b.Data)+n) }()
	o := outcome{open: open, t: b.t[:n], excess: b.meet(ctx), cost: math.Inf(1)}
	if o.excess != 0 {
		return o
	}
	o.ray, o.cost = b.descend(ctx, f), d.constant
	d.cost().gradient(t, b.t)
	for a, c := range d.linear {
		o.cost += (c + t[a]) / 2 * b.t[a]
	}
	return o
}

// fillSlacks lets each slack take up what its equation lacks, so that a start need not move to meet an inequality that it satisfies.
func (d *descent) fillSlacks(t, lower, upper []float64) {
	for _, k := range d.standard.Equations {
		var residual float64
		for _, term := range k {
			residual += term.Value.Float64() * t[term.Index]
		}
		if at := slices.IndexFunc(k, func(term echelon.Term) bool { return d.rows[term.Index].Role == lift.Slack }); at >= 0 {
			if a, value := k[at].Index, t[k[at].Index]-residual/k[at].Value.Float64(); math.Abs(value) < 1e100 {
				t[a] = min(max(value, lower[a]), upper[a])
			}
		}
	}
}

// nearestWhole returns the value of a variable's row, near t, at which the variable is a whole number.
func (d *descent) nearestWhole(j int, t float64) sdp.Number {
	origin, direction := sdp.Number{}, d.standard.Values[j][len(d.standard.Values[j])-1].Value
	if len(d.standard.Values[j]) > 1 {
		origin = d.standard.Values[j][0].Value
	}
	return sdp.Float(math.Round(origin.Float64() + direction.Float64()*t)).Sub(origin).Mul(direction)
}

// dive holds the general integers at the better of the two nearest whole values, one after another, and settles the rest.
func (d *descent) dive(ctx context.Context, o outcome) outcome {
	defer clear(d.held)
	for _, j := range d.standard.Problem.Statement().Integers {
		if d.standard.Fixed(j) || o.excess != 0 || ctx.Err() != nil {
			continue
		}
		a, from := d.standard.RowOf(j), o.t
		near := d.nearestWhole(j, from[a]).Float64()
		if d.held[a] = near; math.Abs(near-from[a]) < 1e-9 {
			continue
		}
		o.excess, o.cost = math.Inf(1), math.Inf(1)
		for _, value := range []float64{near, near + math.Copysign(1, from[a]-near)} {
			if row := d.rows[a]; (value >= 0 || row.Signless) && value <= row.Reach.Float64() {
				d.held[a] = value
				if next := d.settle(ctx, o.open, from, d.cost()); o.excess != 0 || next.cost < o.cost {
					o, near = next, value
				}
			}
		}
		d.held[a] = near
	}
	return o
}

// wholeRay returns a multiple of a ray along which the general integers stay whole.
func (d *descent) wholeRay(ray []sdp.Number) []sdp.Number {
	for _, j := range d.standard.Problem.Statement().Integers {
		if ray != nil {
			factor := sdp.Rational(new(big.Rat).SetInt(ray[j].Rat().Denom()))
			for i := range ray {
				ray[i] = ray[i].Mul(factor)
			}
		}
	}
	return ray
}

// submit adds an outcome to the certificate, and reports whether the problem is proved unbounded.
func (d *descent) submit(ctx context.Context, o outcome) bool {
	ctx, cancel := limit.Grace(ctx)
	defer cancel()
	if o.ray == nil && o.cost > d.costs().Upper.Float64() {
		return false
	}
	ray := o.ray
	if o = d.dive(ctx, o); o.excess != 0 {
		return false
	}
	for _, digits := range []int{4, 8, 15} {
		x := d.exactly(ctx, o.t, digits, true)
		if d.addPoint(x) && ray != nil && d.result.Certificate.AddRay(x, d.wholeRay(d.exactly(ctx, ray, digits, false))) == nil {
			return true
		}
	}
	return false
}

// exactly returns the variables at an exact solution of the equations near t, or
// along one near a direction. Rows that are near a bound go to it. The others are
// rounded, and some of those are then solved for. It returns nil if ctx ends.
func (d *descent) exactly(ctx context.Context, t []float64, digits int, point bool) []sdp.Number {
	n := len(d.rows)
	exact, settled, tiny := make([]sdp.Number, n), make([]bool, n), 1e-11*floats.Norm(t, math.Inf(1))
	for a, row := range d.rows {
		switch reach := row.Reach.Float64(); {
		case point && row.Role == lift.Variable && slices.Contains(d.standard.Problem.Statement().Integers, row.Of):
			exact[a], settled[a] = d.nearestWhole(row.Of, t[a]), true
		case point && row.Reach.Finite() && t[a] > reach*(1-1e-11):
			exact[a], settled[a] = row.Reach, true
		case math.Abs(t[a]) <= tiny || row.Binary:
			settled[a] = true
		default:
			exact[a], _ = sdp.ParseNumber(strconv.FormatFloat(t[a], 'e', digits-1, 64))
		}
	}
	system, sum := echelon.New(n), echelon.NewSum(n)
	for _, k := range d.standard.Equations {
		for _, term := range k {
			if settled[term.Index] {
				term = echelon.Term{Value: term.Value.Mul(exact[term.Index])}
			}
			sum.Add(sdp.Float(1), echelon.Vector{term})
		}
		if _, err := system.Add(ctx, sum.Take()); err != nil {
			return nil
		}
	}
	if !system.IsPivot(0) {
		system.Solve(exact)
	}
	return valuesAt(d.standard, exact)
}

// endless returns the name of a variable that is proved to have no limit on the feasible set, or "".
func (d *descent) endless(ctx context.Context) string {
	point := d.result.Certificate.Bounds().Point
	if point == nil {
		return ""
	}
	start := make([]float64, len(d.rows))
	for a, row := range d.rows {
		if row.Role == lift.Variable && (row.Binary || len(d.rivals[a]) > 0) {
			start[a] = point[row.Of].Float64()
		}
	}
	for a, row := range d.rows {
		for _, sign := range []float64{-1, 1} {
			c := make([]float64, len(d.rows))
			if c[a] = sign; row.Role == lift.Variable && !row.Reach.Finite() && ctx.Err() == nil && d.escapes(ctx, row.Of, d.settle(ctx, d.round(start), start, linearObjective(c))) {
				return d.standard.Problem.Name(row.Of)
			}
		}
	}
	return ""
}

// escapes reports whether an outcome gives an exact feasible ray along which variable j changes.
func (d *descent) escapes(ctx context.Context, j int, o outcome) bool {
	if o.ray == nil {
		return false
	}
	s := d.standard.Problem.Statement()
	for _, digits := range []int{4, 8, 15} {
		ray := d.wholeRay(d.exactly(ctx, o.ray, digits, false))
		if ray == nil {
			return false
		}
		s.Maximize, s.Quadratic, s.Linear = true, nil, []qop.Term{{Variable: j, Value: sdp.Float(float64(ray[j].Sign()))}}
		p, err := qop.New(s)
		if err == nil {
			p, err = p.Fix(d.standard.Problem.Fixings()...)
		}
		if err != nil {
			continue
		}
		if c, _ := relax.NewCertificateContext(ctx, p); c.AddRay(d.exactly(ctx, o.t, digits, true), ray) == nil { // any certificate takes a ray
			return true
		}
	}
	return false
}
