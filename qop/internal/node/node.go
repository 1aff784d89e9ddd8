// Package node proves bounds on the nodes of a tree for a quadratic problem. The
// tree's variables are the problem's; binary ones are split, and the others divided. Nothing is rounded.
package node

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/confirm"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

var one = sdp.Float(1)

// Label names a row in the same way at every node.
type Label struct {
	Role lift.Role
	Of   int
}

// Root is what all nodes of a problem share.
type Root struct {
	Problem *qop.Problem
	// Complements says that each variable has a row for its distance from its upper
	// bound too. That is so unless all rows are binary, when cuts do the same.
	Complements bool
	// Order is the most rows that a node has.
	Order int
	// Confirm has each node checked against the problem as it is stated.
	Confirm bool
	// scales has a power of two near each row's reach, if that is finite.
	scales    map[Label]float64
	unbounded bool     // some reach is not
	step      *big.Rat // from wholeStep
}

// NewRoot fails unless the variables are few enough.
func NewRoot(ctx context.Context, p *qop.Problem) (*Root, error) {
	s, err := lift.Standardize(ctx, p)
	if err != nil {
		return nil, err
	}
	stated := p.Statement()
	if len(stated.QuadraticEquations) > 0 { // nodes and symmetries know nothing of them
		return nil, errors.New("cuts and branching take no quadratic equations")
	}
	r := &Root{Problem: p, Order: len(s.Rows), scales: map[Label]float64{}, step: wholeStep(stated)}
	for _, row := range s.Rows[1:] {
		r.Complements = r.Complements || !row.Binary
		if row.Reach.Finite() {
			r.scales[Label{row.Role, row.Of}] = powerNear(row.Reach.Float64())
		} else {
			r.unbounded = true
		}
	}
	if r.Complements {
		r.Order = min(2*len(s.Rows), 1+2*len(stated.Variables)+len(stated.Constraints))
	}
	if r.Order > lift.MaxRows {
		return nil, fmt.Errorf("cuts and branching are limited to %d rows, and the problem has %d", lift.MaxRows, r.Order)
	}
	return r, nil
}

// powerNear returns the least power of two that is at least x, within 2^±400.
func powerNear(x float64) float64 {
	fraction, exponent := math.Frexp(min(max(x, 0x1p-400), 0x1p400))
	if fraction == 0.5 {
		exponent--
	}
	return math.Ldexp(1, exponent)
}

// Node is the standard form of a part, with each row divided by its scale. Every
// feasible point in the part gives a vector t with t₀ = 1 and the properties stated here.
type Node struct {
	// Standard is the form before scaling, whose rows come first.
	Standard *lift.Standard
	// Each entry of t lies from 0 to the reach of its row, which is finite.
	Rows   []lift.Row
	Scales []float64
	// tᵀ·Cost·t is the cost, and kᵀt = 0 for each k of Equations.
	Cost      []sdp.Entry
	Equations []echelon.Vector
	// Groups are disjoint. Exactly one row of each is 1, and the others are 0.
	// Alone are the other rows after the first.
	Groups [][]int
	Alone  []int

	conflicts []bool
	facts     *confirm.Facts // if the node is confirmed
}

// ErrEmpty reports a part that plainly has no feasible point.
var ErrEmpty = errors.New("the part has no feasible point")

// Bounded reports whether every row of the root has a finite reach.
func (r *Root) Bounded() bool { return !r.unbounded }

// Node returns the node for a part. It fails if that is plainly empty, has a variable with no
// bound, or fixes one that is not binary.
func (r *Root) Node(ctx context.Context, part tree.Part) (*Node, error) {
	s, err := r.Standardize(ctx, part)
	if err != nil {
		return nil, err
	}
	return r.Lift(ctx, part, s)
}

// Lift is Node, given what [Root.Standardize] returned for the part.
func (r *Root) Lift(ctx context.Context, part tree.Part, s *lift.Standard) (*Node, error) {
	n := &Node{Standard: s, Rows: slices.Clone(s.Rows)}
	equations, groups := slices.Clone(s.Equations), slices.Clone(s.Groups)
	grouped := make([]bool, len(s.Rows))
	for _, a := range slices.Concat(groups...) {
		grouped[a] = true
	}
	for a, row := range s.Rows {
		if !row.Reach.Finite() || row.Signless {
			return nil, errors.New("a variable has no bound")
		}
		if r.Complements && row.Role == lift.Variable && !grouped[a] {
			if row.Role = lift.Complement; row.Binary {
				groups = append(groups, []int{a, len(n.Rows)})
			}
			equations = append(equations, echelon.Vector{{Value: row.Reach.Neg()}, {Index: a, Value: one}, {Index: len(n.Rows), Value: one}})
			n.Rows = append(n.Rows, row)
		}
	}
	n.scale(r, equations, part.Limits() != nil)
	if n.partition(groups); !r.Confirm {
		return n, nil
	}
	p, err := r.fix(part)
	if err != nil {
		return nil, err
	}
	scaled := *s
	scaled.Rows, scaled.Equations, scaled.Groups, scaled.Cost = n.Rows, n.Equations, n.Groups, n.Cost
	n.facts, err = confirm.Scaled(ctx, p, scaled, n.Scales, n.Alone, n.Conflict)
	return n, err
}

// costs returns a range that holds every cost, and the rounding of a lower bound up to the next possible one.
func (n *Node) costs() (qop.Range, func(sdp.Number) sdp.Number) {
	if n.facts != nil {
		return n.facts.Costs(), n.facts.Rounding()
	}
	return n.Standard.CostRange(), n.Standard.Lattice().RoundUp
}

// Standardize returns the standard form of a part. It fails if that is plainly empty.
func (r *Root) Standardize(ctx context.Context, part tree.Part) (*lift.Standard, error) {
	p, err := r.fix(part)
	if err != nil {
		return nil, err
	}
	s, err := lift.Standardize(ctx, p)
	if err == nil && r.Confirm {
		_, err = confirm.Standard(ctx, p, s)
	}
	if err == nil && s.Infeasible {
		return nil, ErrEmpty
	}
	return s, err
}

// scale divides each row by its scale, which is 1 for a binary row, and each equation by its size.
// A part with limits, or of a root that is not bounded, has scales of its own.
func (n *Node) scale(r *Root, equations []echelon.Vector, limited bool) {
	for a, row := range n.Rows {
		if row.Role == lift.Complement {
			row.Role = lift.Variable
		}
		scale, ok := r.scales[Label{row.Role, row.Of}]
		switch {
		case !row.Binary && (limited || r.unbounded):
			scale = powerNear(row.Reach.Float64())
		case row.Binary || !ok:
			scale = 1
		}
		n.Scales, n.Rows[a].Reach = append(n.Scales, scale), row.Reach.Mul(sdp.Float(1/scale))
	}
	for _, e := range n.Standard.Cost {
		e.Value = e.Value.Mul(sdp.Float(n.Scales[e.Row] * n.Scales[e.Col]))
		n.Cost = append(n.Cost, e)
	}
	for _, k := range equations {
		k, size := slices.Clone(k), 0.0
		for i, t := range k {
			k[i].Value = t.Value.Mul(sdp.Float(n.Scales[t.Index]))
			size = max(size, math.Abs(k[i].Value.Float64()))
		}
		for i, t := range k {
			k[i].Value = t.Value.Mul(sdp.Float(1 / powerNear(size)))
		}
		n.Equations = append(n.Equations, k)
	}
}

// partition notes the conflicts, and keeps each group that meets no earlier one that is kept.
func (n *Node) partition(groups [][]int) {
	order := len(n.Rows)
	n.conflicts = make([]bool, order*order)
	exclude := func(rows []int) {
		for _, a := range rows {
			for _, b := range rows {
				n.conflicts[a*order+b] = a != b
			}
		}
	}
	for _, pair := range n.Standard.Pairs {
		exclude(pair[:])
	}
	taken := make([]bool, order)
	for _, group := range groups {
		if exclude(group); !slices.ContainsFunc(group, func(a int) bool { return taken[a] }) {
			n.Groups = append(n.Groups, group)
			for _, a := range group {
				taken[a] = true
			}
		}
	}
	for a := 1; a < order; a++ {
		if !taken[a] {
			n.Alone = append(n.Alone, a)
		}
	}
}

// Conflict reports true only for two different rows of which one is always 0.
func (n *Node) Conflict(a, b int) bool { return n.conflicts[a*len(n.Rows)+b] }

// Shape returns what a witness for the node must fit.
func (n *Node) Shape() leaf.Shape {
	return leaf.Shape{Order: len(n.Rows), Rows: len(n.Rows), Columns: len(n.Equations), Fine: true, Exclusive: func(rows []int) bool {
		for i, a := range rows {
			if !n.Rows[a].Binary || slices.ContainsFunc(rows[:i], func(b int) bool { return !n.Conflict(a, b) }) {
				return false
			}
		}
		return true
	}}
}
