// Package witness holds the data from which bounds on a conic problem are
// proved. It has no logic: packages verify and exact each check a Proof, and
// trust nothing in it. docs/proofs/certificates.md states the rules.
package witness

import "github.com/surebound/surebound/sdp"

// Proof transforms a problem by its Steps, in order, and then bounds the last
// problem by its Witnesses.
type Proof struct {
	Steps     []Step
	Witnesses []Witness
}

// Witness is a point or a ray of one side of a problem.
type Witness struct {
	// Side is sdp.Standard, with X set, or sdp.LMI, with Y set.
	Side sdp.Side
	Kind Kind
	X    sdp.Vector
	Y    []sdp.Number
	// Radius is a distance from X or Y within which the side's equations have an
	// exact solution. The lmi side has an equation for each free coordinate.
	Radius sdp.Number
	// Shifts, for an Assisted point of the lmi side, has for each block an s ≥ 0
	// that the slack needs: adding s times the identity puts it in its cone. On a
	// free block s bounds the slack's entries in magnitude.
	Shifts []sdp.Number
	// Bits is the precision at which to check; 53 or less means binary64. It
	// decides whether the proof succeeds, never whether it is true.
	Bits uint
	// Sharp is set if, and only if, Kind is Exact.
	Sharp *Sharp
	// Factors is read only if Kind is Factored. It then has for each block nothing or, for
	// a PSD block, the rows of a matrix V one after another. That block of the point is
	// VVᵀ + diag(d), and X holds d in place of its coordinates.
	Factors [][]float64
}

// Factor returns the entries of Factors[k] as exact numbers.
func (w Witness) Factor(k int) []sdp.Number {
	entries := make([]sdp.Number, len(w.Factors[k]))
	for i, x := range w.Factors[k] {
		entries[i] = sdp.Float(x)
	}
	return entries
}

// Kind says what a Witness is.
type Kind uint8

// The kinds.
const (
	// Feasible is within Radius of a feasible point, and bounds both optimal values.
	Feasible Kind = iota
	// Ray is within Radius of an improving ray, and proves the other side infeasible.
	Ray
	// Assisted need not be feasible. With Assumptions it bounds the optimal value of the other side.
	Assisted
	// Exact is a feasible point itself, perhaps on the boundary of the cone. Its value,
	// which Sharp states, bounds both optimal values with no loss.
	Exact
	// Interior is Feasible with a positive Radius, and that much deeper in the cone. Its bound
	// survives exposed faces of the other side, and a contradiction there makes it infinite.
	Interior
	// Factored is Feasible for the standard side, with some blocks of X given by Factors.
	Factored
)

// Assumptions are a-priori bounds that the user asserts. Each says that adding
// it to its side as a constraint leaves that side's optimal value unchanged, as
// when some optimal solution satisfies it. An entry that is not finite asserts nothing.
type Assumptions struct {
	// Trace is empty, or bounds for each block of the standard side's variable its
	// trace (PSD), its first element (second-order) or the sum of its magnitudes.
	Trace []sdp.Number
	// Dual is empty, or bounds |yᵢ| for each constraint.
	Dual []sdp.Number
}

// Step is an exact transformation of one side of a problem. It either drops
// Dependencies or, if there are none, restricts to Faces.
type Step struct {
	Side         sdp.Side
	Dependencies []Dependency
	// Faces is sorted by block. Blocks that it does not name stay whole.
	Faces []Face
	// Exposer, if set, proves that every feasible point lies in the Faces.
	// Without it the restriction may lose feasible points.
	Exposer *Exposer
}

// Dependency says that the left side of equation Index is a combination of
// those of equations that stay. The equations of the standard side are the
// constraints, and those of the lmi side the free coordinates, in order.
type Dependency struct {
	Index int
	Terms []Term
}

// Term is a multiple of the equation Index.
type Term struct {
	Index int
	Value sdp.Number
}

// Face is the part of a block that a basis W spans: the matrices W·X·Wᵀ with X
// PSD, or the vectors W·x with x ≥ 0. Column c of W has a 1 in row Kept[c] and
// zeros in the other kept rows; Rest holds its entries in the other rows, sorted
// by row and column.
//
// A nonnegative block has no Rest. A second-order block keeps nothing, or row 0
// and so one ray. Free blocks have no faces.
type Face struct {
	Block int
	Kept  []int // increasing
	Rest  []BasisEntry
}

// BasisEntry is an entry of the basis of a Face.
type BasisEntry struct {
	Row, Col int
	Value    sdp.Number
}

// Exposer is an exact vector S of the cone that is orthogonal to every feasible
// point of a side, or else contradicts that side.
type Exposer struct {
	// U, for the standard side, gives S = Σ uᵢAᵢ, with bᵀu ≤ 0.
	U []sdp.Number
	// X, for the lmi side, is S itself, with ⟨Aᵢ,S⟩ = 0 and ⟨C,S⟩ ≤ 0.
	X []sdp.Entry
}
