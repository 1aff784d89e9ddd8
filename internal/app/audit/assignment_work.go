package audit

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/qap/search"
	"github.com/surebound/surebound/sdp"
)

const (
	// The tabu search gets n·shortTabu steps at first, n²·usualTabu before any solver
	// if a claim needs a better permutation, and n²·longTabu as a last resort.
	shortTabu, usualTabu, longTabu = 20, 100, 1600
	// finestWidth is about what binary64 can prove of a relaxation's value.
	finestWidth = 1e-8
	// Above the size mostEnclosed the upper end of a tuned relaxation is dear, so the lower is tried alone first.
	mostEnclosed = 48
	// printedXi asks for the one model of iims that the thesis has.
	printedXi = 1.5
)

// lightest is the strongest relaxation that has a first-order solver for large sizes.
var lightest = claims.Model{Name: string(qap.MS), Level: topLevel, Formulation: "cuts=sum,norm2,parts", Loose: true}

// climb is one job on an assignment problem.
type climb struct {
	*assignment
	bench *bench
	end   ending
	// strongest is the certificate with the best lower bound, which comes from model.
	strongest *relax.Certificate
	model     claims.Model
	seed      uint64
	// branched says that a tree has got as far as the dnn bound.
	branched bool
	// trees marks the certificates that have one.
	trees map[*relax.Certificate]bool
}

func (a *assignment) work(ctx context.Context, b *bench) ending {
	// The heap is a few large matrices, and by default Go would let it double.
	if os.Getenv("GOGC") == "" && a.Size() >= 30 {
		defer debug.SetGCPercent(debug.SetGCPercent(20))
	}
	c := &climb{assignment: a, bench: b, trees: map[*relax.Certificate]bool{}}
	first := b.open()[0]
	c.solve(ctx, claims.Model{Name: string(qap.GilmoreLawler)}, search.Options{})
	switch {
	case !first.AboutRelaxation():
		c.bound(ctx)
	case first.Model.Formulation == "" || tuned(first.Model):
		c.enclose(ctx, first.Model)
	case !b.done(ctx):
		general, err := a.asQuadratic(ctx)
		if limit.Stopped(err) {
			return ending{outOfTime: true}
		} else if err != nil {
			return ending{obstacle: err}
		}
		return general.work(ctx, b)
	}
	return c.end
}

func (c *climb) standing() standing {
	if c.strongest == nil {
		return standing{optimum: claims.Everything()}
	}
	return standing{optimum: claims.Range(c.strongest.Bounds().Optimum)}
}

// bound decides claims about the optimum, by ever dearer bounds and longer searches.
func (c *climb) bound(ctx context.Context) {
	n := c.Size()
	c.searchUpTo(ctx, usualTabu*n*n, c.standing().needsPoint)
	dnn := claims.Model{Name: string(qap.DNN)}
	named := slices.DeleteFunc(c.standing().hints(c.bench.open()), func(m claims.Model) bool { return !tuned(m) })
	c.solve(ctx, claims.Model{Name: string(qap.Eigenvalue)}, search.Options{})
	if c.bench.options.Branch {
		eachTarget(c.bench, c.standing, func(target *sdp.Number) {
			r := c.solve(ctx, dnn, search.Options{Target: target, Cuts: true, Branch: true})
			c.branched = c.branched || r != nil && r.Steps > 0
		})
	}
	// The dnn solver reaches the bounds of the tuned relaxations sooner than they do.
	for _, model := range slices.Concat([]claims.Model{dnn}, named) {
		open, options := c.bench.open(), search.Options{}
		if tuned(model) {
			options.Settings, _ = settingsOf(model) // completeTuned has tried that
			open, options.Settings.Swap = naming(open, model), cmp.Or(options.Settings.Swap, qap.SwapBoth)
		}
		if options.Target = c.standing().target(open); len(open) == 0 || model == dnn && c.branched {
			continue
		}
		if r := c.solve(ctx, model, options); model == dnn && (r == nil || r.Steps == 0) { // it does not fit
			options.Settings, _ = settingsOf(lightest)
			c.solve(ctx, lightest, options)
		}
	}
	// A claim that no bound has reached is suspect only if the bounds had their chance.
	suspect := c.end == ending{}
	c.searchUpTo(ctx, longTabu*n*n, func(open []claims.Claim) bool { return suspect || c.standing().needsPoint(open) })
}

// searchUpTo runs ever longer tabu searches while they are wanted, for at most half the time.
func (c *climb) searchUpTo(ctx context.Context, most int, wanted func([]claims.Claim) bool) {
	ctx, cancel := context.WithTimeout(ctx, timeLeft(ctx)/2)
	defer cancel()
	for steps := most / 16; steps <= most && !c.bench.done(ctx) && wanted(c.bench.open()); steps *= 4 {
		c.solve(ctx, claims.Model{Name: string(qap.GilmoreLawler)}, search.Options{TabuSteps: steps})
	}
	c.end.outOfTime = c.end.outOfTime || ctx.Err() != nil
}

// enclose decides claims about a relaxation's own value. A tuned one is tried with A and B both ways
// round, as sources differ in that. If neither gives a claimed number, the stronger stands for the method.
func (c *climb) enclose(ctx context.Context, model claims.Model) {
	name := qap.Relaxation(model.Name)
	var best *search.Result
	try := func(settings qap.Settings) {
		enclose := func(width float64) (claims.Range, bool) {
			options := search.Options{Settings: settings}
			if tuned(model) || name == qap.DNN {
				options.Tolerance = width
			}
			r := c.solve(ctx, model, options)
			if r == nil {
				return claims.Range{}, false
			}
			value, solved := r.Relaxations[name]
			if solved && (best == nil || value.Reaches(best.Relaxations[name].Lower)) {
				best = r
			}
			return claims.Range(value), solved && r.Stop == search.Finished && options.Tolerance > 0
		}
		if tuned(model) && c.Size() > mostEnclosed {
			if value, _ := enclose(0); !slices.ContainsFunc(c.bench.open(), func(claim claims.Claim) bool { return claim.Range.Meets(value) }) {
				return
			}
		}
		c.bench.narrow(finestWidth, enclose)
	}
	if !tuned(model) {
		try(qap.Settings{})
		return
	}
	asked, _ := settingsOf(model) // completeTuned has tried that
	printed, searches := asked, name == qap.IIMS && asked.Tau == 0 && asked.Xi == 0
	if searches {
		printed.Xi = printedXi
	}
	for _, swap := range []qap.Swap{qap.SwapNo, qap.SwapYes} {
		if asked.Swap == swap || asked.Swap == qap.SwapAuto || asked.Swap == qap.SwapBoth {
			printed.Swap = swap
			try(printed)
		}
	}
	if best == nil {
		return
	}
	if searches && slices.ContainsFunc(c.bench.open(), func(claim claims.Claim) bool { return claim.FallsShort(claims.Range(best.Relaxations[name])) }) {
		if asked.Swap = qap.SwapNo; best.Swapped {
			asked.Swap = qap.SwapYes
		}
		try(asked)
	}
	if last := c.proof(best.Certificate, model, best.Swapped); c.end == (ending{}) && !c.bench.done(ctx) {
		last.provisional = false
		c.bench.offer(last)
	}
}

// solve proves one relaxation, unless the job is done, and offers what that adds.
func (c *climb) solve(ctx context.Context, model claims.Model, options search.Options) *search.Result {
	if c.bench.done(ctx) {
		return nil
	}
	// The search would refuse this too, but only after minutes of building the model.
	order := 2 * float64(c.Size()*c.Size()) // of the smallest Schur complement
	if most := c.bench.options.MaxMemory; tuned(model) && model.Name != string(qap.MS) && most > 0 && 8*order*order > float64(most) {
		c.end.obstacle = cmp.Or(c.end.obstacle, errNoRoom)
		return nil
	}
	options.Relaxation = qap.Relaxation(model.Name)
	c.seed++
	options.Start, options.Seed, options.MaxMemory = c.best, c.seed, c.bench.options.MaxMemory
	options.TabuSteps = max(options.TabuSteps, shortTabu*c.Size())
	options.Progress = func(at search.Progress) { c.bench.report(fmt.Sprintf("%s, step %d", methodName(model), at.Steps)) }
	c.bench.report(methodName(model))
	r, err := search.Solve(ctx, c.Instance, options)
	if err != nil {
		c.end.obstacle = cmp.Or(c.end.obstacle, err)
		return nil
	}
	c.end.outOfTime = c.end.outOfTime || r.Stop == search.TimeLimit
	if r.Permutation != nil {
		c.best = r.Permutation
	}
	if c.strongest == nil || c.standing().improvedBy(claims.Range(r.Optimum)) {
		c.strongest, c.model = r.Certificate, model
	}
	if r.Nodes > 0 {
		c.trees[r.Certificate] = true
	}
	c.bench.offer(c.proof(r.Certificate, model, r.Swapped))
	if c.strongest != r.Certificate && c.strongest.AddPermutation(c.best) == nil && !c.bench.rows[0].Claim.AboutRelaxation() {
		c.bench.offer(c.proof(c.strongest, c.model, false))
	}
	return r
}

func (c *climb) proof(certificate *relax.Certificate, model claims.Model, swapped bool) proof {
	b := certificate.Bounds()
	p := proof{evidence: c.evidence(b, model), method: methodName(model), pointMethod: "permutation", write: certificate.Write, provisional: tuned(model)}
	if _, ok := b.Relaxations[qap.Relaxation(model.Name)]; !ok || !c.bench.rows[0].Claim.AboutRelaxation() && string(b.Strongest()) != model.Name {
		p.method = string(b.Strongest())
	} else if swapped {
		p.notes = []string{"the model has A and B exchanged"}
	}
	if c.trees[certificate] {
		p.method = treeMethod
	}
	return p
}

func methodName(model claims.Model) string {
	if tuned(model) {
		return strings.TrimSpace(fmt.Sprintf("%s level %d %s", model.Name, model.Level, model.Formulation))
	}
	return model.Name
}
