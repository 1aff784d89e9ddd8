package search

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/num/dense"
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
	choices []int // the rows that a pattern decides
	work    float64
}

// outcome is the point that a pattern leads to.
type outcome struct {
	open         []bool
	t, ray       []float64
	excess, cost float64
}

func newDescent(l *landscape) *descent {
	d := &descent{landscape: l}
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
	n, count := len(d.rows), len(d.standard.Equations)
	b := &tableau{Matrix: dense.New(count, n+count), t: make([]float64, n+count), lower: make([]float64, n+count), upper: make([]float64, n+count)}
	defer func() { d.work -= b.work + float64(len(b.Data)+n) }()
	for a, row := range d.rows {
		switch b.upper[a] = row.Reach.Float64(); {
		case a == 0 || row.Binary && open[a]:
			b.lower[a] = 1
		case len(d.rivals[a]) > 0 && !open[a] || row.Binary:
			b.upper[a] = 0
		case row.Signless:
			b.lower[a] = math.Inf(-1)
		}
		if b.t[a] = b.lower[a]; row.Role != lift.Slack && math.Abs(start[a]) < 1e100 || row.Signless {
			b.t[a] = min(max(start[a], b.lower[a]), b.upper[a])
		}
	}
	artificial := make([]float64, n+count)
	for i, k := range d.standard.Equations {
		row := b.Row(i)
		for _, term := range k {
			row[term.Index] = term.Value.Float64()
		}
		residual, largest := floats.Dot(row, b.t), floats.Norm(row[1:], math.Inf(1))
		floats.Scale(-math.Copysign(1/largest, residual), row)
		row[n+i], b.t[n+i], b.upper[n+i], artificial[n+i] = 1, math.Abs(residual)/largest, math.Inf(1), 1
		b.basic = append(b.basic, n+i)
	}
	b.descend(ctx, linearObjective(artificial))
	o := outcome{open: open, t: b.t[:n], excess: floats.Sum(b.t[n:]), cost: math.Inf(1)}
	if !(o.excess <= 1e-10*floats.Norm(o.t, math.Inf(1))) {
		return o
	}
	clear(b.t[n:])
	clear(b.upper[n:])
	o.excess, o.ray, o.cost = 0, b.descend(ctx, f), d.constant
	d.cost().gradient(artificial, b.t)
	for a, c := range d.linear {
		o.cost += (c + artificial[a]) / 2 * b.t[a]
	}
	return o
}

// submit adds an outcome to the certificate, and reports whether the problem is proved unbounded.
func (d *descent) submit(ctx context.Context, o outcome) bool {
	ctx, cancel := limit.Grace(ctx)
	defer cancel()
	if o.ray == nil && o.cost > d.costs().Upper.Float64() {
		return false
	}
	for _, digits := range []int{4, 8, 15} {
		x := d.exactly(ctx, o.t, digits, true)
		if d.addPoint(x) && o.ray != nil && d.result.Certificate.AddRay(x, d.exactly(ctx, o.ray, digits, false)) == nil {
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
	return d.variables(exact)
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
		ray := d.exactly(ctx, o.ray, digits, false)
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
