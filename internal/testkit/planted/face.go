package planted

import (
	"math/rand/v2"

	"github.com/surebound/surebound/sdp"
)

// Hidden describes a problem whose standard side has no interior point.
type Hidden struct {
	Seed uint64
	// Depth is the number of steps to the minimal face; it is at least 1.
	Depth int
	// Shift is added to the right side of the equation that exposes the first face.
	// It needs a Depth of 1. If positive it gives an interior point and raises the
	// optimal value by as much, and if negative it leaves no feasible point.
	Shift sdp.Number
}

// CoreOrder is the order of the minimal face of a Hidden problem without a Shift.
const CoreOrder = 4

type square [][]sdp.Number

func newSquare(n int) square {
	a := make(square, n)
	for i := range a {
		a[i] = make([]sdp.Number, n)
	}
	return a
}

// addLine adds c times row and column j to row and column i, which is a congruence.
func (a square) addLine(i, j int, c sdp.Number) {
	for k := range a {
		a[i][k] = a[i][k].Add(c.Mul(a[j][k]))
	}
	for k := range a {
		a[k][i] = a[k][i].Add(c.Mul(a[k][j]))
	}
}

func (a square) entries() (entries []sdp.Entry) {
	for i := range a {
		for j := i; j < len(a); j++ {
			entries = append(entries, sdp.Entry{Row: i, Col: j, Value: a[i][j]})
		}
	}
	return sdp.Canonical(entries)
}

// Problem returns the problem and the optimal value of its standard side.
//
// It borders a planted problem by Depth rows, with a staircase of equations that
// force them to zero one after another, and then hides them by an integer change
// of basis and by mixing the equations.
func (h Hidden) Problem() (*sdp.Problem, sdp.Number) {
	random := rand.New(rand.NewPCG(h.Seed, 7))
	small := func() sdp.Number { return sdp.Float(float64(random.IntN(5) - 2)) }
	core, n := New(h.Seed, []sdp.Block{{Cone: sdp.PSD, Size: CoreOrder}}, 4), h.Depth+CoreOrder
	bordered := func(entries []sdp.Entry, rows int) square {
		a := newSquare(n)
		for _, e := range entries {
			a[h.Depth+e.Row][h.Depth+e.Col], a[h.Depth+e.Col][h.Depth+e.Row] = e.Value, e.Value
		}
		for i := 0; i < rows && h.Shift.IsZero(); i++ {
			for j := i; j < n; j++ {
				a[i][j] = small()
				a[j][i] = a[i][j]
			}
		}
		return a
	}
	var matrices []square
	var right []sdp.Number
	for k := range h.Depth {
		a := bordered(nil, k)
		a[k][k], matrices, right = sdp.Float(1), append(matrices, a), append(right, sdp.Number{})
	}
	right[0] = h.Shift
	for _, c := range core.Problem.Constraints {
		matrices, right = append(matrices, bordered(c.Entries, h.Depth)), append(right, c.RHS)
	}
	objective := bordered(core.Problem.Objective, h.Depth)
	objective[0][0] = sdp.Float(1)

	for range 2 * n {
		i, c := random.IntN(n), sdp.Float(float64(2*random.IntN(2)-1))
		j := (i + 1 + random.IntN(n-1)) % n
		for _, a := range append(matrices[:len(matrices):len(matrices)], objective) {
			a.addLine(i, j, c)
		}
	}
	for range 2 * len(matrices) {
		i, c := random.IntN(len(matrices)), small()
		j := (i + 1 + random.IntN(len(matrices)-1)) % len(matrices)
		right[i] = right[i].Add(c.Mul(right[j]))
		for k := range n * n {
			matrices[i][k/n][k%n] = matrices[i][k/n][k%n].Add(c.Mul(matrices[j][k/n][k%n]))
		}
	}
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: n}}, Objective: objective.entries(), Offset: core.Problem.Offset}
	for i, a := range matrices {
		p.Constraints = append(p.Constraints, sdp.Constraint{Entries: a.entries(), RHS: right[i]})
	}
	return p, core.Value.Add(h.Shift)
}

// Mirror returns a problem whose lmi side is the standard side of p, with the
// objective negated: y holds the coordinates of X, and a free block its equations.
func Mirror(p *sdp.Problem) *sdp.Problem {
	free := len(p.Blocks)
	q := &sdp.Problem{Blocks: append(p.Blocks[:free:free], sdp.Block{Cone: sdp.Free, Size: len(p.Constraints)}), Offset: p.Offset.Neg()}
	number := map[[3]int]int{}
	for k, b := range p.Blocks {
		for i := range b.Size {
			for j := i; j == i || b.Cone == sdp.PSD && j < b.Size; j++ {
				number[[3]int{k, i, j}] = len(q.Constraints)
				q.Constraints = append(q.Constraints, sdp.Constraint{})
				if b.Cone != sdp.Free {
					q.Constraints[len(q.Constraints)-1].Entries = []sdp.Entry{{Block: k, Row: i, Col: j, Value: sdp.Float(-1)}}
				}
			}
		}
	}
	weighted := func(e sdp.Entry) (*sdp.Constraint, sdp.Number) {
		return &q.Constraints[number[[3]int{e.Block, e.Row, e.Col}]], e.Value.Mul(sdp.Float(float64(1 + min(1, e.Col-e.Row))))
	}
	for _, e := range p.Objective {
		c, value := weighted(e)
		c.RHS = value.Neg()
	}
	for i, row := range p.Constraints {
		q.Objective = append(q.Objective, sdp.Entry{Block: free, Row: i, Col: i, Value: row.RHS})
		for _, e := range row.Entries {
			c, value := weighted(e)
			c.Entries = append(c.Entries, sdp.Entry{Block: free, Row: i, Col: i, Value: value})
		}
	}
	q.Objective = sdp.Canonical(q.Objective)
	return q
}
