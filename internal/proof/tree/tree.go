package tree

import (
	"context"
	"errors"
	"sync"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
)

// Tree is a tree that grows at its leaves. Each addition is proved as it comes,
// so [Tree.Lower] is always what [Replay] would find. Its steps are kept in a
// temporary file once they are many. It is safe for concurrent use.
type Tree struct {
	prover Prover
	scope  Part
	steps  spool

	mutex   sync.Mutex
	root    *piece
	open    map[*Node]bool
	closed  sdp.Number // the least bound of the other leaves
	version int        // that its steps need
}

// Node is a leaf that may still grow. It is immutable.
type Node struct {
	part  Part
	bound Bound
	piece *piece
}

// Part returns the solutions that the node stands for.
func (n *Node) Part() Part { return n.part }

// Bound returns what is proved about them.
func (n *Node) Bound() Bound { return n.bound }

// piece holds the steps for a node, or nothing while that is a leaf.
type piece struct{ runs []run }

// run is a stretch of the spool, followed by the steps for a node unless that is nil.
type run struct {
	offset, length int64
	next           *piece
}

// New returns the tree that is one leaf, for the solutions in scope.
func New(p Prover, scope Part) *Tree {
	root := &Node{scope, Bound{Lower: Infinity(-1)}, &piece{}}
	return &Tree{prover: p, scope: scope, root: root.piece, open: map[*Node]bool{root: true}, closed: Infinity(1)}
}

// Prover returns that of the tree.
func (t *Tree) Prover() Prover { return t.prover }

// Scope returns the solutions that the tree is about.
func (t *Tree) Scope() Part { return t.scope }

// Open returns the leaves that may still grow, in the order of the tree.
func (t *Tree) Open() (nodes []*Node) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	owner := map[*piece]*Node{}
	for n := range t.open {
		owner[n.piece] = n
	}
	t.root.each(func(run) {}, func(leaf *piece) { nodes = append(nodes, owner[leaf]) })
	return nodes
}

func (p *piece) each(stored func(run), leaf func(*piece)) {
	if p.runs == nil {
		leaf(p)
	}
	for _, r := range p.runs {
		if stored(r); r.next != nil {
			r.next.each(stored, leaf)
		}
	}
}

// Lower returns l such that every solution in the tree's scope costs at least l. It never falls.
func (t *Tree) Lower() sdp.Number {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	lower := t.closed
	for n := range t.open {
		lower = Least(lower, n.bound.Lower)
	}
	return lower
}

// Growth is a proved tree for a node, which [Tree.Commit] can put in its place.
type Growth struct {
	node    *Node
	runs    []run
	open    []*Node
	closed  sdp.Number
	version int
}

// Open returns the leaves that may still grow, in the order of the tree.
func (g *Growth) Open() []*Node { return g.open }

// Try reads and proves the tree for a node, which must be all that is left in d.
// Leaves whose bound reaches the cutoff are closed for good; it has no other effect.
func (t *Tree) Try(ctx context.Context, n *Node, d *certfile.Decoder, cutoff sdp.Number) (*Growth, error) {
	const longestRun = 1 << 20
	g := &Growth{node: n, closed: Infinity(1)}
	var steps Steps
	var failure error
	store := func(next *piece) {
		offset, err := t.steps.append(steps)
		if g.runs, steps = append(g.runs, run{offset, int64(len(steps)), next}), steps[:0]; err != nil {
			failure = err
		}
	}
	_, err := walk(ctx, t.prover, d, n.part, n.bound, func(s *step, b Bound) {
		switch g.version = max(g.version, s.version()); {
		case s.tag == divideTag:
			steps = steps.Divide(s.limit.Variable, s.limit.Value)
		case s.tag == boundTag || s.tag == symmetriesTag:
			steps = steps.add(s.tag, len(s.data), s.data)
		case s.tag != leafTag:
			steps = steps.add(s.tag, int(s.literal), nil)
		case Below(b.Lower, cutoff):
			leaf := &Node{s.part, b, &piece{}}
			g.open = append(g.open, leaf)
			store(leaf.piece)
		default:
			steps, g.closed = steps.Leaf(), Least(g.closed, b.Lower)
		}
		if len(steps) >= longestRun {
			store(nil)
		}
	})
	if store(nil); err == nil {
		err = errors.Join(d.Close(), failure)
	}
	if err != nil {
		return nil, err
	}
	return g, nil
}

// Commit replaces an open node by its growth.
func (t *Tree) Commit(g *Growth) error {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if !t.open[g.node] {
		return errors.New("the node is not an open leaf of this tree")
	}
	delete(t.open, g.node)
	for _, n := range g.open {
		t.open[n] = true
	}
	g.node.piece.runs, t.closed, t.version = g.runs, Least(t.closed, g.closed), max(t.version, g.version)
	return nil
}
