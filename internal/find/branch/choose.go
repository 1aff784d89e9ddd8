package branch

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/proof/tree"
)

// Strong branching gives each child of the best few candidates some steps. It pays
// only above large subtrees: near the root, if the mean child leaves much work.
const (
	strongCandidates        = 3
	strongDepth, strongWork = 3, 0.15
)

// outlook is what a node's solver says about its variables.
type outlook struct {
	bound float64
	// probes is the number of children that there is time to probe.
	probes float64
	// value is a variable's in the relaxation, and stiffness its diagonal entry in the semidefinite dual matrix.
	value, stiffness map[int]float64
}

func newOutlook(w *Warm, diagonal []float64, bound, probes float64) *outlook {
	o := &outlook{bound, probes, map[int]float64{}, map[int]float64{}}
	for row, v := range w.Variables {
		o.value[v] = w.value(row)
		o.stiffness[v] = diagonal[row]
	}
	return o
}

// chance returns the weight that the relaxation gives to a literal.
func (o *outlook) chance(l tree.Literal) float64 {
	value := min(max(o.value[l.Variable()], 0), 1)
	if l.Value() == 0 {
		return 1 - value
	}
	return value
}

// rise guesses by how much the bound rises where a literal holds. The formula is
// a fit to the children of assignment problems.
func (o *outlook) rise(l tree.Literal, gap float64) float64 {
	chance := o.chance(l)
	return 0.5 * math.Sqrt(max(o.stiffness[l.Variable()], 0)*gap) * (1 - chance) / math.Pow(chance+0.02, 0.45)
}

// candidate is a way to branch, with a guess at the work that it leaves.
type candidate struct {
	chain
	work   float64
	shares []float64 // of each child in it
	starts []*Warm   // of the children, if they were probed
}

// workLeft guesses the work for a child, over that for its parent, from the share of the gap that it closes.
func workLeft(rise, gap float64) float64 {
	return 0.01 + math.Exp(-3*max(rise, 0)/gap)
}

// choose returns the best way to branch, or false if there is none.
func (s *Search) choose(ctx context.Context, t *task, fixed chain, choices []Choice, view *outlook, given map[tree.Literal]float64) (candidate, bool) {
	bound := t.node.Bound().Lower.Float64()
	if view != nil {
		bound = view.bound
	}
	gap := max(min(s.enough()-bound, math.Abs(bound)+1), 1e-9*math.Abs(bound), 1e-300)
	rise := func(l tree.Literal) (rise float64) {
		if lower, ok := given[l]; ok && lower > bound {
			rise = lower - bound
		}
		if view != nil {
			rise += view.rise(l, gap)
		}
		return rise
	}
	var candidates []candidate
	for _, choice := range choices {
		// The likeliest literal comes last, where the most is excluded.
		slices.SortStableFunc(choice, func(a, b tree.Literal) int { return cmp.Compare(rise(b), rise(a)) })
		c := candidate{chain: fixed.with(choice)}
		for _, l := range c.children {
			share := workLeft(rise(l), gap)
			c.work, c.shares = c.work+share, append(c.shares, share)
		}
		if c.rest != fixed.rest || len(c.children) == 0 {
			candidates = append(candidates, c)
		}
	}
	if candidates == nil {
		return candidate{}, false
	}
	byWork := func(a, b candidate) int { return cmp.Compare(a.work, b.work) }
	slices.SortStableFunc(candidates, byWork)
	if first := candidates[0]; view == nil || len(candidates) == 1 || t.depth >= strongDepth || first.work < strongWork*float64(len(first.children)) {
		return first, true
	}
	candidates = candidates[:min(len(candidates), strongCandidates)]
	// The bound rises only once every open node has had its turn.
	var waiting int
	if s.locked(func() { waiting = s.queue.Len() }); float64((waiting+1)*len(candidates)*len(candidates[0].parts)) > view.probes/2 {
		return candidates[0], true
	}
	for i := range candidates {
		c, probed := &candidates[i], 0.0
		for _, part := range c.parts {
			estimate, start := s.probe(ctx, part, t.start)
			probed, c.starts = probed+workLeft(estimate-bound, gap), append(c.starts, start)
		}
		c.work = math.Sqrt(c.work) * probed // so few steps are not the whole truth
	}
	return slices.MinFunc(candidates, byWork), true
}

// probe takes a few steps on a child.
func (s *Search) probe(ctx context.Context, part tree.Part, start *Warm) (float64, *Warm) {
	node := s.problem.Node(ctx, part)
	if node == nil || node.Easy() {
		return math.Inf(1), nil
	}
	a, err := s.newAscent(node, start)
	if err != nil || ctx.Err() != nil || a.advance(ctx, a.schedule().probe) != nil {
		return math.Inf(-1), nil
	}
	if a.schedule().leads {
		return a.heading, a.warm()
	}
	return a.bound, a.warm()
}
