package qap

import (
	"fmt"
	"math/big"
	"slices"
)

// Restriction fixes a facility at a location, or forbids it to be there.
type Restriction struct {
	Facility, Location int
	Forbid             bool
}

// String states the restriction, counting from 1.
func (r Restriction) String() string {
	verb := "is"
	if r.Forbid {
		verb = "is not"
	}
	return fmt.Sprintf("facility %d %s at location %d", r.Facility+1, verb, r.Location+1)
}

// Restrict returns the instance with further restrictions. They may contradict
// one another: see [Instance.Feasible].
func (q *Instance) Restrict(more ...Restriction) (*Instance, error) {
	if len(more) == 0 {
		return q, nil
	}
	n, child := q.n, *q
	child.restrictions = slices.Concat(q.restrictions, more)
	child.allowed = slices.Repeat([]bool{true}, n*n)
	copy(child.allowed, q.allowed)
	for _, r := range more {
		if r.Facility < 0 || r.Facility >= n || r.Location < 0 || r.Location >= n {
			return nil, fmt.Errorf("the restriction that %v does not fit size %d", r, n)
		}
		for k := range n {
			if (k == r.Location) == r.Forbid {
				child.allowed[r.Facility*n+k] = false
			}
		}
	}
	keepMatchable(child.allowed, n)
	return &child, nil
}

// Restrictions returns all the restrictions made so far.
func (q *Instance) Restrictions() []Restriction { return slices.Clone(q.restrictions) }

// Allowed reports whether some permutation that obeys the restrictions places
// facility i at location k.
func (q *Instance) Allowed(i, k int) bool { return q.allowed == nil || q.allowed[i*q.n+k] }

// Pair stands for the variable that is 1 if Facility is at Location, and otherwise 0.
type Pair struct{ Facility, Location int }

// Conflicts reports whether a and b share their facility or their location, but not both.
func (a Pair) Conflicts(b Pair) bool { return (a.Facility == b.Facility) != (a.Location == b.Location) }

// Pairs returns the pairs that are allowed, by facility and then by location.
func (q *Instance) Pairs() (pairs []Pair) {
	for i := range q.n {
		for k := range q.n {
			if q.Allowed(i, k) {
				pairs = append(pairs, Pair{i, k})
			}
		}
	}
	return pairs
}

// Feasible reports whether some permutation obeys the restrictions.
func (q *Instance) Feasible() bool { return q.allowed == nil || slices.Contains(q.allowed, true) }

// keepMatchable clears the edges of a bipartite graph that lie in no perfect
// matching. Given one such matching, an edge lies in some exactly if it lies in
// that one or on a cycle that alternates with it.
func keepMatchable(edge []bool, n int) {
	owner := perfectMatching(edge, n)
	if owner == nil {
		clear(edge)
		return
	}
	reach := make([]big.Int, n) // bit j of reach[i]: i can start a chain of moves that displaces j
	for i := range n {
		for k, j := range owner {
			if edge[i*n+k] {
				reach[i].SetBit(&reach[i], j, 1)
			}
		}
	}
	for via := range n {
		for i := range n {
			if reach[i].Bit(via) == 1 {
				reach[i].Or(&reach[i], &reach[via])
			}
		}
	}
	for i := range n {
		for k, j := range owner {
			edge[i*n+k] = edge[i*n+k] && reach[j].Bit(i) == 1
		}
	}
}

// perfectMatching returns the facility at each location, or nil if there is no
// perfect matching. It grows one by augmenting paths.
func perfectMatching(edge []bool, n int) []int {
	owner, seen := slices.Repeat([]int{-1}, n), make([]bool, n)
	var place func(i int) bool
	place = func(i int) bool {
		for step := range n {
			if k := (i + step) % n; edge[i*n+k] && !seen[k] {
				seen[k] = true
				if owner[k] < 0 || place(owner[k]) {
					owner[k] = i
					return true
				}
			}
		}
		return false
	}
	for i := range n {
		if clear(seen); !place(i) {
			return nil
		}
	}
	return owner
}
