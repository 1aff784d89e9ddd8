package admm

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Sign is the constraint on one entry of the variable.
type Sign uint8

// The constraints.
const (
	Nonnegative Sign = iota
	Zero
	Free
)

// Program is the problem of minimising ⟨C, Y⟩ over the positive semidefinite
// matrices Y that satisfy its constraints. Its feasible set should be bounded.
type Program struct {
	// Order is the order of Y.
	Order int
	// Entry returns C[a][b] and the constraint on Y[a][b]. It must be symmetric.
	Entry func(a, b int) (cost float64, sign Sign)
	// Face holds rows k such that Yk = 0. They may be dependent, and Face may be nil.
	Face *mat.Dense
	// Basis, if not nil, states the face the other way: Y = BXBᵀ, for independent
	// columns. That is faster if B is sparse and the face has many normals. It goes
	// with neither Face nor Symmetries, nor with [Solver.Witness].
	Basis *mat.Dense
	// ScaleLimit, if at least 1, is the largest factor by which the metric may come
	// to stretch or shrink a row. Without Totals to hold Y, a row that the face
	// determines can otherwise lose all its weight.
	ScaleLimit float64
	// Stiffness, if above 1, multiplies the penalty that the solver aims for.
	Stiffness float64
	// Equations are linear equations in entries that are Free and in no class. No
	// two share an entry.
	Equations []Equation
	// Totals are positive. Totals[c] is the sum of the entries of Y, in both
	// triangles, whose Class is c. Such constraints cost little, and speed the
	// solver up even if the others imply them.
	Totals []float64
	// Class is symmetric, and negative for an entry in no class. It may be nil without Totals.
	Class func(a, b int) int
	// Symmetries are permutations of the indices that map the program to itself.
	// There may be 16. Each must be its own inverse, and they must commute. A
	// false symmetry makes witnesses poor.
	Symmetries [][]int
	// Start, if not nil, returns entries of a symmetric guess at Y and at the
	// dual matrix, for instance from the rows of a related solver.
	Start func(a, b int) (primal, dual float64)
}

// Equation says that the sum of its terms is Value.
type Equation struct {
	Terms []Term
	Value float64
}

// Term is Coefficient·Y[Row][Column].
type Term struct {
	Row, Column int
	Coefficient float64
}

// maxSymmetries is the largest number of symmetries in a program.
const maxSymmetries = 16

// class returns len(p.Totals) for an entry that is zero or in no class.
func (p *Program) class(a, b int) int {
	if len(p.Totals) > 0 {
		if c := p.Class(a, b); c >= 0 && c < len(p.Totals) {
			if _, sign := p.Entry(a, b); sign != Zero {
				return c
			}
		}
	}
	return len(p.Totals)
}

func (p *Program) check() error {
	n := p.Order
	if n < 1 || p.Entry == nil {
		return errors.New("admm: the program needs an order and entries")
	}
	if p.Face != nil && p.Face.RawMatrix().Cols != n {
		return fmt.Errorf("admm: the face does not have %d columns", n)
	}
	for c, total := range p.Totals {
		if p.Class == nil || !(total > 0) || !finite(total) {
			return fmt.Errorf("admm: class %d needs a positive total and a Class function", c)
		}
	}
	owner := map[[2]int]int{}
	for i, e := range p.Equations {
		for _, t := range e.Terms {
			a, b := min(t.Row, t.Column), max(t.Row, t.Column)
			if a < 0 || b >= n || !finite(t.Coefficient) || !finite(e.Value) {
				return fmt.Errorf("admm: equation %d has an index out of range or a number that is not finite", i)
			}
			if _, sign := p.Entry(a, b); sign != Free || p.class(a, b) < len(p.Totals) {
				return fmt.Errorf("admm: equation %d has entry (%d, %d), which is not free or is in a class", i, a, b)
			}
			if other, taken := owner[[2]int{a, b}]; taken && other != i {
				return fmt.Errorf("admm: equations %d and %d share entry (%d, %d)", other, i, a, b)
			}
			owner[[2]int{a, b}] = i
		}
	}
	return errors.Join(p.checkBasis(), p.checkSymmetries())
}

func (p *Program) checkSymmetries() error {
	if len(p.Symmetries) > maxSymmetries {
		return fmt.Errorf("admm: more than %d symmetries", maxSymmetries)
	}
	for i, g := range p.Symmetries {
		if len(g) != p.Order {
			return fmt.Errorf("admm: symmetry %d does not have %d entries", i, p.Order)
		}
		for a, b := range g {
			if b < 0 || b >= p.Order || g[b] != a {
				return fmt.Errorf("admm: symmetry %d is not its own inverse", i)
			}
			for j, h := range p.Symmetries[:i] {
				if g[h[a]] != h[b] {
					return fmt.Errorf("admm: symmetries %d and %d do not commute", j, i)
				}
			}
		}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
