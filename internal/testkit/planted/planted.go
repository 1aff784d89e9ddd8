// Package planted makes conic problems whose optimal value is known exactly, for tests.
package planted

import (
	"math"
	"math/rand/v2"

	"github.com/surebound/surebound/sdp"
)

// Instance is a problem with p* = d* = Value, offset included. Every number in
// it is a finite decimal, and few are binary64 numbers.
type Instance struct {
	Problem *sdp.Problem
	Value   sdp.Number
	// Optimal solves both sides, with strict complementarity. Interior is strictly
	// feasible for both: outside free blocks its X and slack are multiples of the identity.
	Optimal, Interior sdp.Point
}

// entriesPerRow is about the most entries that a random constraint gets.
const entriesPerRow = 40

// New returns the instance for a seed. The blocks that are not free must have
// sizes that sum to at least 2, and there must be a constraint.
//
// The equations of both sides are independent, bar bad luck, if there are more
// constraints than free coordinates and fewer than coordinates. In a large
// problem the first constraint is dense and the others are sparse.
func New(seed uint64, blocks []sdp.Block, constraints int) Instance {
	g := &generator{rng: rand.New(rand.NewPCG(seed, 0x5eed)), blocks: blocks}
	x, z := g.complementary()
	innerX, innerZ := g.centre(x), g.centre(z)
	for k, b := range blocks {
		for i := 0; b.Cone == sdp.Free && i < b.Size; i++ {
			x[k][i], innerX[k][i] = g.decimal(), g.decimal()
		}
	}
	// The steps from the optimum to the centres are orthogonal, so one can be a
	// constraint while the other is in the null space of them all.
	rows := [][]sdp.Entry{Entries(blocks, between(innerZ, z, sdp.Float(1), sdp.Float(-1)))}
	step := between(innerX, x, sdp.Float(1), sdp.Float(-1))
	pivot := largestDiagonal(Entries(blocks, step))
	for len(rows) < constraints {
		rows = append(rows, g.orthogonalTo(step, pivot))
	}

	p := &sdp.Problem{Blocks: blocks, Objective: Entries(blocks, z), Offset: g.decimal()}
	y, value := make([]sdp.Number, len(rows)), p.Offset
	for i, row := range rows {
		y[i] = g.decimal()
		p.Constraints = append(p.Constraints, sdp.Constraint{Entries: row, RHS: Inner(blocks, row, x)})
		value = value.Add(y[i].Mul(p.Constraints[i].RHS))
		for _, e := range row {
			e.Value = e.Value.Mul(y[i])
			p.Objective = append(p.Objective, e)
		}
	}
	p.Objective = sdp.Canonical(p.Objective)
	innerY := append([]sdp.Number{y[0].Sub(sdp.Float(1))}, y[1:]...)
	return Instance{p, value, sdp.Point{X: x, Y: y}, sdp.Point{X: innerX, Y: innerY}}
}

// Near returns (1 − t)·Optimal + t·Interior, which is strictly feasible for 0 < t ≤ 1.
func (in Instance) Near(t sdp.Number) sdp.Point {
	s := sdp.Float(1).Sub(t)
	y := between(sdp.Vector{in.Optimal.Y}, sdp.Vector{in.Interior.Y}, s, t)
	return sdp.Point{X: between(in.Optimal.X, in.Interior.X, s, t), Y: y[0]}
}

type generator struct {
	rng    *rand.Rand
	blocks []sdp.Block
}

// decimal returns a nonzero number of hundredths between −1 and 1.
func (g *generator) decimal() sdp.Number {
	return sdp.Fraction((1+g.rng.Int64N(99))*(2*g.rng.Int64N(2)-1), 100)
}

// orthogonalTo returns a random row, made orthogonal to v through the place of v's entry pivot.
func (g *generator) orthogonalTo(v sdp.Vector, pivot sdp.Entry) []sdp.Entry {
	total := 0
	for _, b := range g.blocks {
		total += b.Len()
	}
	var row []sdp.Entry
	eachPlace(g.blocks, func(e sdp.Entry) {
		if g.blocks[e.Block].Cone == sdp.Free || g.rng.IntN(total) < entriesPerRow {
			e.Value = g.decimal()
			row = append(row, e)
		}
	})
	scale, product := normaliser(pivot.Value.Float64()), Inner(g.blocks, row, v)
	for i := range row {
		row[i].Value = row[i].Value.Mul(pivot.Value).Mul(scale)
	}
	pivot.Value = product.Neg().Mul(scale)
	return sdp.Canonical(append(row, pivot))
}

func largestDiagonal(entries []sdp.Entry) (largest sdp.Entry) {
	for _, e := range entries {
		if e.Row == e.Col && math.Abs(e.Value.Float64()) > math.Abs(largest.Value.Float64()) {
			largest = e
		}
	}
	return largest
}

// normaliser returns the power of two that takes |x| into [½, 1).
func normaliser(x float64) sdp.Number {
	_, exponent := math.Frexp(x)
	return sdp.Float(math.Ldexp(1, -exponent))
}
