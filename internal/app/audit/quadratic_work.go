package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/qop/search"
	"github.com/surebound/surebound/sdp"
)

const (
	// moreSearches is the number of local searches that follow the first.
	moreSearches = 8
	// mostMoments limits the relaxations of Lasserre that are tried unasked.
	mostMoments = 3000
	// finestQuadraticWidth leaves room for the digits of a certificate's claims.
	finestQuadraticWidth = 1e-10
)

// ascent is one job on a quadratic problem.
type ascent struct {
	*quadratic
	bench *bench
	end   ending
	// strongest is the certificate with the best bound.
	strongest *relax.Certificate
	seed      uint64
	// trees marks the certificates that have one.
	trees map[*relax.Certificate]bool
}

func (q *quadratic) work(ctx context.Context, b *bench) ending {
	a := &ascent{quadratic: q, bench: b, trees: map[*relax.Certificate]bool{}}
	first := b.open()[0]
	if a.searchLocally(ctx); first.AboutRelaxation() {
		a.enclose(ctx, first.Model)
	} else {
		a.bound(ctx)
	}
	return a.end
}

func (a *ascent) standing() standing {
	s := standing{claims.Everything(), a.Statement().Maximize}
	if a.strongest != nil {
		s.optimum = claims.Range(a.strongest.Bounds().Optimum)
	}
	return s
}

// searchLocally asks for a bound that the ranges of the variables give, which leaves only the search for a point.
func (a *ascent) searchLocally(ctx context.Context) {
	trivial := sdp.Float(-0x1p1000)
	if a.Statement().Maximize {
		trivial = trivial.Neg()
	}
	a.solve(ctx, claims.Model{}, search.Options{Target: &trivial})
}

// bound decides claims about the optimum, by ever dearer bounds and more searches.
func (a *ascent) bound(ctx context.Context) {
	try := func(model claims.Model, open []claims.Claim) {
		if len(open) > 0 {
			a.solve(ctx, model, search.Options{Target: a.standing().target(open)})
		}
	}
	try(claims.Model{}, a.bench.open())
	for range moreSearches {
		if a.standing().needsPoint(a.bench.open()) {
			a.searchLocally(ctx)
		}
	}
	if a.bench.options.Branch {
		eachTarget(a.bench, a.standing, func(target *sdp.Number) {
			a.solve(ctx, claims.Model{}, search.Options{Target: target, Cuts: true, Branch: true})
		})
	}
	for _, model := range a.standing().hints(a.bench.open()) {
		try(model, naming(a.bench.open(), model))
	}
	variables := a.Statement().Variables
	if slices.ContainsFunc(variables, func(v qop.Variable) bool { return v.Domain != qop.Binary }) {
		return
	}
	for order, n := 2, len(variables); order <= n/2+1 && moments(n, order) <= mostMoments; order++ {
		f := qop.Formulation{Relaxation: qop.Lasserre, Order: order}
		try(claims.Model{Name: string(f.Relaxation), Formulation: f.String(), Loose: true}, a.bench.open())
	}
}

// moments returns about the number of variables in Lasserre's relaxation.
func moments(n, order int) (count float64) {
	for degree := range min(n, 2*order) + 1 {
		count += combin.GeneralizedBinomial(float64(n), float64(degree))
	}
	return count
}

func (a *ascent) enclose(ctx context.Context, model claims.Model) {
	if a.bench.rows[0].Claim.Method { // the bound alone often shows that the method is stronger
		a.solve(ctx, model, search.Options{})
		if f, _ := qop.ParseFormulation(model.Formulation); f.PADM { // its bound is not its relaxation's value
			return
		}
	}
	a.bench.narrow(finestQuadraticWidth, func(width float64) (claims.Range, bool) {
		r := a.solve(ctx, model, search.Options{Tolerance: width})
		if r == nil || r.Stop != search.Finished {
			return claims.Range{}, false
		}
		value, solved := a.evidence(r.Bounds, model).Relaxations[model]
		return value, solved
	})
}

// solve proves one relaxation, or the default for the zero model, unless the job is done.
func (a *ascent) solve(ctx context.Context, model claims.Model, options search.Options) *search.Result {
	if a.bench.done(ctx) {
		return nil
	}
	a.seed++
	options.Formulation, _ = qop.ParseFormulation(model.Formulation) // which completeQuadratic wrote
	options.Start, options.Seed, options.MaxMemory = a.best, a.seed, a.bench.options.MaxMemory
	options.Progress = func(at search.Progress) {
		a.bench.report(fmt.Sprintf("%s, step %d", cmp.Or(model.Formulation, "relaxation"), at.Steps))
	}
	r, err := search.Solve(ctx, a.Problem, options)
	if err == nil && r.Stop == search.TooLarge {
		a.end.obstacle = cmp.Or(a.end.obstacle, errNoRoom)
	} else if err != nil {
		a.end.obstacle = cmp.Or(a.end.obstacle, err)
		return nil
	}
	a.end.outOfTime = a.end.outOfTime || r.Stop == search.TimeLimit
	if r.Point != nil {
		a.best = r.Point
	}
	if s := a.standing(); a.strongest == nil || s.improvedBy(claims.Range(r.Optimum)) {
		a.strongest = r.Certificate
	}
	if r.Nodes > 0 {
		a.trees[r.Certificate] = true
	}
	a.offer(r.Certificate, model)
	if a.strongest != r.Certificate && a.best != nil && a.strongest.AddPoint(a.best) == nil && !a.bench.rows[0].Claim.AboutRelaxation() {
		a.offer(a.strongest, claims.Model{})
	}
	return r
}

func (a *ascent) offer(certificate *relax.Certificate, model claims.Model) {
	b := certificate.Bounds()
	p := proof{evidence: a.evidence(b, model), method: "ranges of the variables", pointMethod: "point", write: certificate.Write}
	if len(b.Relaxations) > 0 {
		p.method = b.Relaxations[0].Formulation.String()
	}
	if a.trees[certificate] {
		p.method = treeMethod
	}
	a.bench.offer(p)
}
