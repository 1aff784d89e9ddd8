// Package node proves bounds on the nodes of a tree for an assignment problem.
// Variable i·n + k says that facility i is at location k.
package node

import (
	"errors"
	"slices"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qap"
)

// Node is what is left to decide in a part of the permutations. A facility is
// free if it has more than one allowed location, and a location if it has more
// than one allowed facility. There are equally many of both.
type Node struct {
	n int
	// Facilities and Locations are the free ones, in ascending order.
	Facilities, Locations []int
	// Pairs are the allowed ones among them, by places in those lists, in ascending order.
	Pairs []qap.Pair
	// Placed are the pairs that every permutation in the part uses.
	Placed []qap.Pair
	rows   []int // by variable: its place in Pairs, or one of the marks
}

// The marks for variables that are not free.
const (
	Never  = -1
	Always = -2
)

// New returns the node for a part of the permutations that q allows, or nil if that is empty.
func New(q *qap.Instance, part tree.Part) *Node {
	n := q.Size()
	var more []qap.Restriction
	for _, l := range part.Literals() {
		more = append(more, qap.Restriction{Facility: l.Variable() / n, Location: l.Variable() % n, Forbid: l.Value() == 0})
	}
	q, err := q.Restrict(more...)
	if err != nil {
		panic(err) // a tree has no literals beyond the prover's variables
	}
	if !q.Feasible() {
		return nil
	}
	pairs, choices := q.Pairs(), make([]int, 2*n)
	for _, u := range pairs {
		choices[u.Facility]++
		choices[n+u.Location]++
	}
	s, place := &Node{n: n, rows: slices.Repeat([]int{Never}, n*n)}, make([]int, 2*n)
	for i := range n {
		if choices[i] > 1 {
			place[i], s.Facilities = len(s.Facilities), append(s.Facilities, i)
		}
		if choices[n+i] > 1 {
			place[n+i], s.Locations = len(s.Locations), append(s.Locations, i)
		}
	}
	for _, u := range pairs {
		if v := u.Facility*n + u.Location; choices[u.Facility] == 1 {
			s.rows[v], s.Placed = Always, append(s.Placed, u)
		} else {
			s.rows[v] = len(s.Pairs)
			s.Pairs = append(s.Pairs, qap.Pair{Facility: place[u.Facility], Location: place[n+u.Location]})
		}
	}
	return s
}

// Size returns the number of free facilities. It is not 1.
func (s *Node) Size() int { return len(s.Facilities) }

// Row returns the place of a variable in Pairs, or a mark.
func (s *Node) Row(variable int) int { return s.rows[variable] }

// Variable returns that of a free facility and a free location, given by their places.
func (s *Node) Variable(u qap.Pair) int {
	return s.Facilities[u.Facility]*s.n + s.Locations[u.Location]
}

// Shape returns what a witness for the node must fit. At most one of the pairs
// of a facility, or of a location, is used.
func (s *Node) Shape() leaf.Shape {
	return leaf.Shape{Order: len(s.Pairs), Rows: len(s.Pairs), Columns: 2 * s.Size(), Exclusive: func(rows []int) bool {
		first := s.Pairs[rows[0]]
		return !slices.ContainsFunc(rows, func(r int) bool { return s.Pairs[r].Facility != first.Facility }) ||
			!slices.ContainsFunc(rows, func(r int) bool { return s.Pairs[r].Location != first.Location })
	}}
}

// Longest returns the most bytes in a witness or in a list of symmetries, for size n.
func Longest(n int) int { return leaf.Shape{Order: n * n, Rows: n * n, Columns: 2 * n}.Longest() }

// Symmetry permutes the free facilities and the free locations, by their places.
type Symmetry struct{ Facilities, Locations []int }

// EncodeSymmetries returns the bytes for a list of symmetries.
func EncodeSymmetries(list []Symmetry) []byte {
	data, _ := certfile.Encode(func(e *certfile.Encoder) { // places are in range
		certfile.WriteList(e, list, func(g Symmetry) {
			for _, image := range slices.Concat(g.Facilities, g.Locations) {
				e.Int(image)
			}
		})
	})
	return data
}

// Symmetries is [tree.Prover.Symmetries]. It checks that each is a pair of
// permutations that maps the allowed pairs to themselves, and so the part onto
// itself. keepsCost must check the rest. The node may be nil.
func (s *Node) Symmetries(data []byte, keepsCost func(Symmetry) bool) (generators [][]tree.Literal, err error) {
	if s == nil || s.Size() == 0 {
		return nil, errors.New("it gives symmetries for a node with nothing to decide")
	}
	d, m := certfile.Decode(data), s.Size()
	permutation := func() (p []int) {
		for range m {
			image := d.UpTo(m - 1)
			if slices.Contains(p, image) {
				d.Fail(errors.New("a symmetry is not a permutation"))
			}
			p = append(p, image)
		}
		return p
	}
	d.Limit(2 * s.n)
	list := certfile.ReadList(d, func() Symmetry { return Symmetry{permutation(), permutation()} })
	if err := d.Close(); err != nil {
		return nil, err
	}
	for _, g := range list {
		images := make([]tree.Literal, 2*len(s.rows))
		for l := range images {
			images[l] = tree.Literal(l)
		}
		for _, u := range s.Pairs {
			from, to := tree.One(s.Variable(u)), tree.One(s.Variable(g.Of(u)))
			if images[from], images[from.Not()] = to, to.Not(); s.Row(to.Variable()) < 0 {
				return nil, errors.New("a symmetry is false: it does not keep the restrictions")
			}
		}
		if !keepsCost(g) {
			return nil, errors.New("a symmetry is false: it does not keep the costs")
		}
		generators = append(generators, images)
	}
	return generators, nil
}

// Of returns the image of a pair.
func (g Symmetry) Of(u qap.Pair) qap.Pair {
	return qap.Pair{Facility: g.Facilities[u.Facility], Location: g.Locations[u.Location]}
}
