package referee

import (
	"context"
	"math/big"
)

// Problem is the pair
//
//	standard:  p* = inf ⟨C,X⟩ + Offset  over X in K with ⟨Aᵢ,X⟩ = bᵢ
//	lmi:       d* = sup bᵀy + Offset    over y with Z = C − Σ yᵢAᵢ in K*
//
// Steps may leave it with no blocks.
type Problem struct {
	Blocks      []Block
	Objective   Vector
	Constraints []Equation
	Offset      *big.Rat
	// Negated says that the author means −p* and −d*. Stated is the one side that the
	// author wrote down, or 0. No rule of a proof reads them.
	Negated bool
	Stated  Side
}

// An Equation is ⟨Left,·⟩ = Right.
type Equation struct {
	Left  Vector
	Right *big.Rat
}

// Side is one problem of the pair.
type Side uint8

// The sides.
const (
	Standard Side = 1 + iota
	LMI
)

// Cone is the kind of a block. Those after PSD need Block.Other.
type Cone uint8

// The cones. Each is its own dual, except that the dual of Free is {0}.
const (
	Free Cone = iota
	Nonnegative
	SecondOrder
	PSD
)

// Block is one factor of K. Size is the order of a PSD block and the length of any other.
type Block struct {
	Cone  Cone
	Size  int
	Other OtherCone
}

// OtherCone is a closed convex cone of vectors that this package does not know. It has no faces.
type OtherCone interface {
	// Holds is InCone for block k: of K on the standard side, and of K* on the lmi side.
	// A shift −δ < 0 asks that the ball of radius δ about the centre lie in the cone. A
	// shift s > 0 asks that ⟨z,x⟩ ≥ −st for every x in K that a trace bound t admits.
	Holds(ctx context.Context, side Side, k int, centre, radius Vector, shift *big.Rat) bool
}

// Len returns the number of coordinates.
func (b Block) Len() int {
	if b.Cone == PSD {
		return b.Size * (b.Size + 1) / 2
	}
	return b.Size
}

// counted returns what the block counts for in limits on size. A large one is never stored dense.
func (b Block) counted() int {
	if b.Cone == PSD && b.Size > maxDenseOrder {
		return 4 * b.Size
	}
	return b.Len()
}

// Proof transforms a problem by its Steps, and bounds the last problem by its Witnesses.
type Proof struct {
	Steps     []Step
	Witnesses []Witness
}

// Kind says what a Witness is.
type Kind uint8

// The kinds.
const (
	Feasible Kind = iota // within Radius of a feasible point
	Ray                  // within Radius of an improving ray
	Assisted             // any point, which bounds the other side under Assumptions
	Exact                // a feasible point itself, perhaps on the boundary of the cone
	Interior             // Feasible, and deeper in the cone by a positive Radius
	Factored             // Feasible on the standard side, with blocks VVᵀ + diag(d)
)

// Witness is a point or a ray: X of the standard side, or Y of the lmi side.
type Witness struct {
	Side      Side
	Kind      Kind
	Bits      uint // a precision that suffices; it decides success, never truth
	Radius    *big.Rat
	X         [][]*big.Rat
	Y, Shifts []*big.Rat
	// Factors belongs to the kind Factored: for each block nothing, or the rows of V.
	Factors [][]*big.Rat
	// Value and Faces belong to the kind Exact.
	Value *big.Rat
	Faces []Face
	// Rule, if set, takes the place of the rule of Kind. It gets the last problem.
	Rule func(context.Context, *Problem) (Bounds, error)
}

// Assumptions are the user's bounds on the size of each block of X, and on each |yᵢ|.
// A nil entry asserts nothing.
type Assumptions struct{ Trace, Dual []*big.Rat }

// Step drops Dependencies or, if there are none, restricts a side to Faces.
type Step struct {
	Side         Side
	Dependencies []Dependency
	Faces        []Face
	Exposer      *Exposer
}

// Dependency says that the left side of equation Index is a combination of others.
type Dependency struct {
	Index int
	Terms []Term
}

// Term is a multiple of equation Index.
type Term struct {
	Index int
	Value *big.Rat
}

// Face is spanned by a basis W that is the identity on the Kept rows, and Rest on the others.
type Face struct {
	Block int
	Kept  []int
	Rest  []BasisEntry
}

// BasisEntry is an entry of W.
type BasisEntry struct {
	Row, Col int
	Value    *big.Rat
}

// Exposer gives a vector S of the cone: Σ UᵢAᵢ on the standard side, and X on the lmi side.
type Exposer struct {
	U []*big.Rat
	X []Entry
}

// Entry is a coordinate of a vector.
type Entry struct {
	Cell
	Value *big.Rat
}
