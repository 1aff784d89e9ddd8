package sdp

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/surebound/surebound/internal/num/pages"
)

// Cone is the kind of a block.
type Cone uint8

// The cones. The dual of Free is {0}, the last two are each other's duals, and the rest are their own.
const (
	Free        Cone = iota // any vector
	Nonnegative             // vectors with every xᵢ ≥ 0
	SecondOrder             // vectors with x₀ ≥ ‖(x₁, x₂, …)‖₂
	PSD                     // symmetric positive semidefinite matrices
	// Exponential is the closure of the triples with x₁ > 0 and x₀ ≥ x₁·exp(x₂/x₁).
	Exponential
	// DualExponential is the closure of the triples with x₂ < 0 and x₀ ≥ −x₂·exp(x₁/x₂ − 1).
	DualExponential
)

// IsExponential reports whether c is Exponential or DualExponential.
func (c Cone) IsExponential() bool { return c == Exponential || c == DualExponential }

// Dual returns the cone of a block's slack on the lmi side. For Free, whose slack is 0, it returns Free.
func (c Cone) Dual() Cone {
	if c.IsExponential() {
		return Exponential + DualExponential - c
	}
	return c
}

// String returns the cone's name.
func (c Cone) String() string {
	if c > DualExponential {
		return fmt.Sprintf("Cone(%d)", uint8(c))
	}
	return [...]string{"free", "nonnegative", "second-order", "semidefinite", "exponential", "dual exponential"}[c]
}

// Limits on the size of a problem.
const (
	// MaxOrder is the largest order of a PSD block that may be stored dense.
	MaxOrder = 30000
	// MaxCoordinates is the largest sum of Block.Len over a problem's blocks.
	MaxCoordinates = 500_000_000
	// MaxSparseOrder is the largest order of a PSD block that is never stored dense. Such a
	// block counts as four coordinates for each row.
	MaxSparseOrder = 20_000_000
)

// Block is one factor of the cone K.
type Block struct {
	Cone Cone
	// Size is the order of a PSD block and the length of any other.
	Size int
}

// Len returns the number of coordinates: a PSD block has one for each entry of
// its upper triangle.
func (b Block) Len() int {
	if b.Cone == PSD {
		return b.Size * (b.Size + 1) / 2
	}
	return b.Size
}

// Index returns the coordinate of entry (row, col), for row ≤ col. The upper
// triangle of a PSD block is numbered row by row.
func (b Block) Index(row, col int) int {
	if b.Cone == PSD {
		return row*(2*b.Size-row-1)/2 + col
	}
	return row
}

// Entry is one coefficient, indexed from 0. In a PSD block Row ≤ Col, and an
// entry off the diagonal stands for both of the symmetric entries, so it adds
// 2·Value·X[Row,Col] to an inner product. In the other blocks Col equals Row.
type Entry struct {
	Block, Row, Col int
	Value           Number
}

func compareEntries(a, b Entry) int {
	if a.Block != b.Block {
		return cmp.Compare(a.Block, b.Block)
	}
	return cmp.Or(cmp.Compare(a.Row, b.Row), cmp.Compare(a.Col, b.Col))
}

// Canonical puts entries in the form that a Problem needs, in place: in the
// upper triangle, sorted by block, row and column, with repeated positions
// summed and zeros dropped.
func Canonical(entries []Entry) []Entry {
	for i, e := range entries {
		entries[i].Row, entries[i].Col = min(e.Row, e.Col), max(e.Row, e.Col)
	}
	slices.SortFunc(entries, compareEntries)
	merged := entries[:0]
	for _, e := range entries {
		if last := len(merged) - 1; last >= 0 && compareEntries(merged[last], e) == 0 {
			merged[last].Value = merged[last].Value.Add(e.Value)
		} else {
			merged = append(merged, e)
		}
	}
	return slices.DeleteFunc(merged, func(e Entry) bool { return e.Value.IsZero() })
}

// Constraint is the equation ⟨A,X⟩ = RHS.
type Constraint struct {
	Entries []Entry
	RHS     Number
}

// Side is a set of sides of a problem.
type Side uint8

// The sides.
const (
	Standard Side = 1 << iota // the side with a variable in K and equations
	LMI                       // its dual, with a free vector and a cone constraint
	Both     = Standard | LMI
)

// String returns "standard", "lmi", "both" or "neither".
func (s Side) String() string { return [...]string{"neither", "standard", "lmi", "both"}[s&Both] }

// Problem is a conic problem and its dual; see the package comment. Every list
// of entries must be in the form that Canonical gives.
type Problem struct {
	Blocks      []Block
	Objective   []Entry // C
	Constraints []Constraint
	Offset      Number
	// Negated says that the problem's author means the negatives of p* and d*, as
	// when the standard side was a maximisation. Results are reported in the
	// author's sign.
	Negated bool
	// Stated is Standard or LMI if the author stated only that side, and zero if
	// the author means the pair.
	Stated Side
	// Relaxed is Standard or LMI if the author has further constraints on that side,
	// such as integrality, that the problem leaves out. A feasible point then bounds
	// nothing, and results keep only the bounds that a relaxation proves.
	Relaxed Side
	// Recast holds the sides whose variables are not the author's, or not in the
	// author's order. An a-priori bound on those is refused.
	Recast Side
}

// ValidateBlocks returns an error unless the blocks are well formed and within the limits.
func ValidateBlocks(blocks []Block) error { return validateBlocks(blocks, MaxOrder) }

// ValidateSparseBlocks is ValidateBlocks with MaxSparseOrder in place of MaxOrder.
func ValidateSparseBlocks(blocks []Block) error { return validateBlocks(blocks, MaxSparseOrder) }

func validateBlocks(blocks []Block, maxOrder int) error {
	total := 0
	for k, b := range blocks {
		coordinates := b.Len()
		if b.Cone == PSD && b.Size > MaxOrder {
			coordinates = 4 * b.Size
		}
		switch {
		case b.Cone > DualExponential:
			return fmt.Errorf("block %d has an unknown cone", k+1)
		case b.Size < 1, b.Cone.IsExponential() && b.Size != 3:
			return fmt.Errorf("block %d has size %d", k+1, b.Size)
		case b.Cone == PSD && b.Size > maxOrder:
			return fmt.Errorf("block %d has order %d; the limit is %d", k+1, b.Size, maxOrder)
		case coordinates > MaxCoordinates-total:
			return fmt.Errorf("the blocks up to block %d exceed the limit of %d coordinates", k+1, MaxCoordinates)
		}
		total += coordinates
	}
	return nil
}

// Validate returns an error unless p is well formed. Messages count from 1.
func (p *Problem) Validate() error { return p.validate(MaxOrder) }

// ValidateSparse is Validate with MaxSparseOrder in place of MaxOrder. It suffices
// for enclosing the optimal value and for replaying a certificate.
func (p *Problem) ValidateSparse() error { return p.validate(MaxSparseOrder) }

func (p *Problem) validate(maxOrder int) error {
	switch {
	case p == nil:
		return errors.New("no problem given")
	case !p.Offset.Finite():
		return errors.New("the objective's offset is not finite")
	case p.Stated >= Both:
		return errors.New("the stated side must be Standard, LMI or zero")
	case p.Relaxed >= Both:
		return errors.New("the relaxed side must be Standard, LMI or zero")
	}
	if err := validateBlocks(p.Blocks, maxOrder); err != nil {
		return err
	}
	if err := p.ValidateEntries(p.Objective); err != nil {
		return fmt.Errorf("objective: %w", err)
	}
	for i, c := range p.Constraints {
		if !c.RHS.Finite() {
			return fmt.Errorf("constraint %d: the right side is not finite", i+1)
		}
		if err := p.ValidateEntries(c.Entries); err != nil {
			return fmt.Errorf("constraint %d: %w", i+1, err)
		}
	}
	return nil
}

// ValidateEntries returns an error unless the entries are finite, lie in p's
// blocks and are in the form that Canonical gives.
func (p *Problem) ValidateEntries(entries []Entry) error {
	for k, e := range entries {
		var fault string
		switch {
		case e.Block < 0 || e.Block >= len(p.Blocks):
			fault = "is in no block"
		case e.Row < 0 || e.Row > e.Col || e.Col >= p.Blocks[e.Block].Size:
			fault = "is outside the block's upper triangle"
		case e.Row != e.Col && p.Blocks[e.Block].Cone != PSD:
			fault = "is off the diagonal of a vector block"
		case !e.Value.Finite() || e.Value.IsZero():
			fault = "is zero or not finite"
		case k > 0 && compareEntries(entries[k-1], e) >= 0:
			fault = "is repeated or out of order"
		default:
			continue
		}
		return fmt.Errorf("entry (%d,%d) of block %d %s", e.Row+1, e.Col+1, e.Block+1, fault)
	}
	return nil
}

// Vector is an element of the space of a problem's blocks: v[k] holds the
// coordinates of block k, as Block.Index numbers them.
type Vector [][]Number

// NewVector returns the zero vector.
func NewVector(blocks []Block) Vector {
	v := make(Vector, len(blocks))
	for k, b := range blocks {
		v[k] = pages.Make[Number](b.Len())
	}
	return v
}

// Point is a candidate for each side of a problem. Either may be nil.
type Point struct {
	X Vector
	Y []Number
}
