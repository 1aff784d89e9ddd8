package presolve

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/sdp"
)

// classes is a partition with signs. It stands for the vectors whose elements are equal
// where their labels are, opposite where those are, and 0 where the label is.
type classes struct {
	labels []int32
	count  int32
}

// class returns the number of an element's class, from 1, and its sign.
func (c *classes) class(k int) (number int32, sign int64) {
	if c.labels[k] < 0 {
		return -c.labels[k], -1
	}
	return c.labels[k], 1
}

// refine splits classes until v is one of those vectors, and reports whether it did.
func (c *classes) refine(v []int64) bool {
	type key struct {
		number int32
		value  int64
	}
	// The first value in a class keeps its number, which spares most look-ups.
	first, seen, numbers := make([]int64, c.count+1), make([]bool, c.count+1), map[key]int32{}
	seen[0] = true
	for k, value := range v {
		number, sign := c.class(k)
		if number == 0 && value < 0 {
			sign = -1
		}
		if value *= sign; !seen[number] {
			first[number], seen[number] = value, true
		}
		if value == first[number] {
			continue
		}
		split := key{number, value}
		if numbers[split] == 0 {
			c.count++
			numbers[split] = c.count
		}
		c.labels[k] = numbers[split] * int32(sign)
	}
	return len(numbers) > 0
}

// draw sets v to a random one of those vectors, whose elements have the given number of bits.
func (c *classes) draw(v []int64, random *rand.Rand, length int) {
	values := make([]int64, c.count+1)
	for number := range values[1:] {
		values[1+number] = 1 + random.Int64N(1<<length-1)
	}
	for k := range v {
		number, sign := c.class(k)
		v[k] = sign * values[number]
	}
}

// fingerprint maps equal numbers to equal integers, opposite ones to opposite ones, and others almost surely apart.
func fingerprint(x sdp.Number) int64 {
	head, tail, _ := x.Parts()
	if head < 0 {
		return -fingerprint(x.Neg())
	}
	h := math.Float64bits(head+0) + bits.RotateLeft64(math.Float64bits(tail+0), 29)
	for range 2 {
		h = (h ^ h>>31) * 0x9e3779b97f4a7c15
	}
	return int64(h ^ h>>31)
}

// invariant holds the coarsest classes of coordinates and of equations whose vectors include C, the
// identity and b, are mapped to each other by A and A*, and are closed under squaring (a Jordan algebra,
// after Permenter and Parrilo). The central path then runs within them. The orbits of every group
// of signed permutations that keeps the data are such classes, so these are at least as coarse.
type invariant struct {
	problem                *sdp.Problem
	first                  []int // the first coordinate of each block
	coordinates, equations classes
}

func (s *invariant) place(e sdp.Entry) int {
	return s.first[e.Block] + s.problem.Blocks[e.Block].Index(e.Row, e.Col)
}

// mostRounds limits the refinement. Within a block each round doubles the distance that it sees.
const mostRounds = 12

// findInvariant refines by random vectors, in exact integers. It returns nil as soon
// as there are more than most classes of equations, or if the refinement does not end.
func findInvariant(ctx context.Context, p *sdp.Problem, most int) *invariant {
	s, total, largest := &invariant{problem: p}, 0, 0
	for _, b := range p.Blocks {
		s.first, total, largest = append(s.first, total), total+b.Len(), max(largest, b.Size)
	}
	x, y := make([]int64, total), make([]int64, len(p.Constraints))
	s.coordinates.labels, s.equations.labels = make([]int32, len(x)), make([]int32, len(y))
	for k, b := range p.Blocks {
		for i := 0; i < b.Size && b.Cone != sdp.Free && (i == 0 || b.Cone != sdp.SecondOrder); i++ {
			x[s.first[k]+b.Index(i, i)] = int64(b.Cone)
		}
	}
	s.coordinates.refine(x)
	// weigh also keeps coordinates of different cones apart.
	weigh := func(e sdp.Entry) int64 { return fingerprint(e.Value) * int64(1+2*p.Blocks[e.Block].Cone) }
	clear(x)
	for _, e := range p.Objective {
		x[s.place(e)] = weigh(e)
	}
	s.coordinates.refine(x)
	for i, c := range p.Constraints {
		y[i] = fingerprint(c.RHS)
	}
	s.equations.refine(y)

	random, length := rand.New(rand.NewPCG(1, 1)), (52-bits.Len(uint(largest)))/2
	// separate refines the equations by A(x).
	separate := func() bool {
		for i, c := range p.Constraints {
			y[i] = 0
			for _, e := range c.Entries {
				y[i] += weigh(e) * x[s.place(e)]
			}
		}
		return s.equations.refine(y)
	}
	hopeless := func() bool { return int(s.equations.count) > most || ctx.Err() != nil }
	for range mostRounds {
		s.coordinates.draw(x, random, 62)
		changed := separate()
		if hopeless() {
			return nil
		}
		s.equations.draw(y, random, 62)
		clear(x)
		for i, c := range p.Constraints {
			for _, e := range c.Entries {
				x[s.place(e)] += weigh(e) * y[i]
			}
		}
		changed = s.coordinates.refine(x) || changed
		s.coordinates.draw(x, random, length)
		for k, b := range p.Blocks {
			square(ctx, b, x[s.first[k]:][:b.Len()])
		}
		if changed = separate() || changed; hopeless() { // this is far cheaper than the next refinement
			return nil
		}
		if !s.coordinates.refine(x) && !changed {
			return s
		}
	}
	return nil
}

// square replaces a block by its square in the cone's algebra, or by 0 where every partition is closed.
func square(ctx context.Context, b sdp.Block, x []int64) {
	switch b.Cone {
	case sdp.SecondOrder:
		head := x[0]
		x[0] *= head
		for k, v := range x[1:] {
			x[0], x[1+k] = x[0]+v*v, head*v
		}
	case sdp.PSD:
		m, product := dense.New(b.Size, b.Size), dense.New(b.Size, b.Size)
		for i := range b.Size {
			for j, v := range x[b.Index(i, i):][:b.Size-i] {
				m.Set(i, i+j, float64(v))
			}
		}
		m.MirrorUpper()
		dense.Product{UpperOnly: true, Until: dense.Until{Context: ctx}}.Do(product, m, m)
		for i := range b.Size {
			for j, v := range product.Row(i)[i:] {
				x[b.Index(i, i)+j] = int64(v)
			}
		}
	default:
		clear(x)
	}
}
