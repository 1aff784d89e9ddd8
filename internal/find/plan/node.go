package plan

import (
	"slices"
	"time"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/find/presolve"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify"
)

// node is the problem after some steps. The nodes form a tree: a child has one
// more side restricted to a face.
type node struct {
	facial.Chain
	*polish.Polisher
	parent   *node
	children [sdp.Both]*node
	// restricted are the sides that the steps restrict, and feasible those with a proved point.
	restricted, feasible sdp.Side
	// faces holds what the last search for a face of each side ended with.
	faces [sdp.Both]faceSearch
	// tried holds the last precision at which each strategy ran.
	tried  map[trial]uint
	solver *presolve.Solver
	last   solveRecord
	// bytes holds what memory has returned, by precision.
	bytes map[uint]float64
}

type trial struct {
	strategy *strategy
	side     sdp.Side
}

// solveRecord is what the solves of a node have shown.
type solveRecord struct {
	bits uint
	took time.Duration
	// stoppedEarly says that one has stopped short of what its precision allows, and
	// unproved that one beyond binary64 has ended at a point that could not be proved.
	stoppedEarly, unproved bool
}

func (s *Search) newNode(c facial.Chain, restricted sdp.Side) *node {
	n := &node{Chain: c, Polisher: &polish.Polisher{Prover: c.Prover, Check: s.ledger.Check}, restricted: restricted, tried: map[trial]uint{}, bytes: map[uint]float64{}}
	s.ledger.Note(c.Prover)
	s.nodes = append(s.nodes, n)
	return n
}

func (s *Search) nodeOf(v *verify.Prover) *node {
	return s.nodes[slices.IndexFunc(s.nodes, func(n *node) bool { return n.Chain.Prover == v })]
}

func (n *node) problem() *sdp.Problem { return n.Chain.Prover.Problem() }

// memory estimates the bytes of a solve of the node's problem.
func (n *node) memory(bits uint) float64 {
	if _, known := n.bytes[bits]; !known {
		n.bytes[bits] = ipm.Memory(n.merged(), bits)
	}
	return n.bytes[bits]
}

// adopt makes a longer chain the node's child for a side.
func (s *Search) adopt(n *node, side sdp.Side, c facial.Chain) *node {
	child := s.newNode(c, n.restricted|side)
	child.parent, n.children[side] = n, child
	return child
}

// hasFace reports whether a side of the node has been restricted to a face.
func (n *node) hasFace() bool { return n.children[sdp.Standard] != nil || n.children[sdp.LMI] != nil }
