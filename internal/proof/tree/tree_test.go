package tree

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
)

const toyVariables = 6

// toy has a cost for each 0-1 vector. A witness is the amount by which to understate the truth.
type toy [1 << toyVariables]float64

// newToy returns costs that a rotation of the variables keeps, and their complement too.
func newToy(random *rand.Rand) *toy {
	var p toy
	for x := range p {
		if p[x] = float64(random.IntN(30)); x > 0 {
			for turns := range 2 * toyVariables {
				if y := move(x, turns); y < x {
					p[x] = p[y]
				}
			}
		}
	}
	return &p
}

func move(x, turns int) int {
	y := (x<<(turns/2) | x>>(toyVariables-turns/2)) % len(toy{})
	return y ^ turns%2*(len(toy{})-1)
}

func holds(part Part, x int) bool {
	return !slices.ContainsFunc(part.Literals(), func(l Literal) bool { return x>>l.Variable()&1 != l.Value() })
}

func (p *toy) least(part Part) float64 {
	least := math.Inf(1)
	for x, cost := range p {
		if holds(part, x) {
			least = min(least, cost)
		}
	}
	return least
}

func (p *toy) Variables() int { return toyVariables }
func (p *toy) Longest() int   { return 4 }

func (p *toy) Bound(_ context.Context, part Part, witness []byte) (Bound, error) {
	if len(witness) != 1 {
		return Bound{}, errors.New("bad witness")
	}
	given := func(l Literal) sdp.Number { return sdp.Float(p.least(part.With(l)) - float64(witness[0])) }
	return Bound{Lower: sdp.Float(p.least(part) - float64(witness[0])), Given: given}, nil
}

func (p *toy) Symmetries(_ context.Context, part Part, data []byte) (generators [][]Literal, err error) {
	for _, turns := range data {
		for x := range p {
			if holds(part, x) != holds(part, move(x, int(turns))) {
				return nil, errors.New("false symmetry")
			}
		}
		g := make([]Literal, 2*toyVariables)
		for v := range toyVariables {
			image := One(bits.TrailingZeros(uint(move(1<<v, int(turns&^1))))) ^ Literal(turns%2)
			g[One(v)], g[One(v).Not()] = image, image.Not()
		}
		generators = append(generators, g)
	}
	return generators, nil
}

// randomTree appends a valid tree. With exact set, each leaf has a witness that loses nothing.
func randomTree(random *rand.Rand, p *toy, s Steps, part Part, symmetries [][]Literal, exact bool) Steps {
	if random.IntN(3) == 0 {
		s = s.Bound([]byte{byte(random.IntN(3))})
	}
	data := []byte{byte(random.IntN(2 * toyVariables))}
	if generators, err := p.Symmetries(context.Background(), part, data); err == nil && random.IntN(3) > 0 {
		s, symmetries = s.Symmetries(data), generators
	}
	l := Literal(random.IntN(2 * toyVariables))
	switch {
	case !part.Free(l.Variable()) && exact:
		return s.Bound([]byte{0}).Leaf()
	case !part.Free(l.Variable()):
		return s.Leaf()
	case symmetries == nil || random.IntN(4) == 0:
		s, symmetries = s.Split(l), nil
	default:
		s = s.Orbit(l)
	}
	rest := part
	for _, other := range Orbit(l, symmetries) {
		rest = rest.With(other.Not())
	}
	return randomTree(random, p, randomTree(random, p, s, part.With(l), nil, exact), rest, symmetries, exact)
}

func replaySteps(p Prover, s Steps) (sdp.Number, error) {
	return Replay(context.Background(), certfile.Decode(append([]byte{0}, s...)), func(io.Reader) (Prover, error) { return p, nil })
}

func TestTreesCoverAllSolutions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 600 {
		p, exact := newToy(random), trial%2 == 0
		steps := randomTree(random, p, nil, Part{}, nil, exact)
		lower, err := replaySteps(p, steps)
		if least := p.least(Part{}); err != nil || lower.Float64() > least || exact && lower.Float64() != least {
			t.Fatalf("trial %d proves %v, %v; the optimum is %v", trial, lower, err, least)
		}
		if _, err := replaySteps(p, steps[:random.IntN(len(steps))]); err == nil {
			t.Fatalf("trial %d: a tree that is cut short is accepted", trial)
		}
		for range 5 { // whatever a damaged tree proves is true
			steps[random.IntN(len(steps))] = byte(random.IntN(2 * toyVariables))
			if lower, _ := replaySteps(p, steps); lower.Float64() > p.least(Part{}) {
				t.Fatalf("trial %d: a damaged tree proves %v", trial, lower)
			}
		}
	}
}

func TestMalformedTreesAreRejected(t *testing.T) {
	var s Steps
	for _, c := range []struct {
		steps Steps
		cause string
	}{
		{s.Split(1).Leaf(), "unexpected EOF"},
		{s.Leaf().Leaf(), "data follows"},
		{s.Split(1).Split(0).Leaf().Leaf().Leaf(), "not free"},
		{s.Split(2 * toyVariables).Leaf().Leaf(), "not free"},
		{s.Orbit(1).Leaf().Leaf(), "no symmetries"},
		{s.Symmetries([]byte{2}).Orbit(1).Orbit(3).Leaf().Leaf().Leaf(), "no symmetries"},
		{s.Symmetries([]byte{2}).Split(1).Leaf().Orbit(3).Leaf().Leaf(), "no symmetries"},
		{s.Split(1).Symmetries([]byte{2}).Leaf().Leaf(), "false symmetry"},
		{s.Bound(nil).Leaf(), "bad witness"},
		{s.Bound(make([]byte, 5)).Leaf(), "the most is 4"},
		{Steps{byte(tags)}, "the most is"},
	} {
		if lower, err := replaySteps(&toy{}, c.steps); err == nil || !strings.Contains(err.Error(), c.cause) || lower.Finite() {
			t.Errorf("%v gives %v, %v; want %q", c.steps, lower, err, c.cause)
		}
	}
}

func TestGrownTreesReplayToTheirBound(t *testing.T) {
	defer func(old int) { spoolMemory = old }(spoolMemory)
	spoolMemory = 100
	random := rand.New(rand.NewPCG(2, 2))
	for range 60 {
		p := newToy(random)
		grown, before := New(p, Part{}), Infinity(-1)
		for round := 0; round < 8 && len(grown.Open()) > 0; round++ {
			n := grown.Open()[random.IntN(len(grown.Open()))]
			g, err := grown.Try(t.Context(), n, certfile.Decode(randomTree(random, p, nil, n.Part(), nil, false)), sdp.Float(4))
			if err != nil || grown.Commit(g) != nil {
				t.Fatal(err)
			}
			if grown.Commit(g) == nil || New(p, Part{}).Commit(g) == nil {
				t.Fatal("a growth is committed twice, or to another tree")
			}
			body, _ := certfile.Encode(func(e *certfile.Encoder) { grown.Encode(e, func(io.Writer) error { return nil }) })
			lower, err := replaySteps(p, body[1:])
			if err != nil || Below(lower, grown.Lower()) || Below(grown.Lower(), lower) || Below(lower, before) {
				t.Fatalf("the tree claims %v after %v, and replays to %v, %v", grown.Lower(), before, lower, err)
			}
			before = lower
		}
	}
}

func TestBelow(t *testing.T) {
	huge, _ := sdp.ParseNumber("1e400")
	ascending := []sdp.Number{Infinity(-1), huge.Neg(), sdp.Float(-1), {}, sdp.Fraction(1, 10), sdp.Float(0.1), sdp.Float(1), sdp.FromParts(1, 1e-30, 0), huge, Infinity(1)}
	for i, x := range ascending {
		for j, y := range ascending {
			if Below(x, y) != (i < j) {
				t.Errorf("Below(%v, %v) is %v", x, y, Below(x, y))
			}
		}
	}
}

// BenchmarkReplay reports the live heap at the end of a tree of a million steps, beyond the tree itself.
func BenchmarkReplay(b *testing.B) {
	steps := append(bytes.Repeat(Steps{}.Bound([]byte{0}), 1<<20), Steps{}.Leaf()...)
	var before, after runtime.MemStats
	for b.Loop() {
		runtime.GC()
		runtime.ReadMemStats(&before)
		_, err := walk(b.Context(), &toy{}, certfile.Decode(steps), Part{}, Bound{}, func(s *step, _ Bound) {
			if s.tag == leafTag {
				runtime.GC()
				runtime.ReadMemStats(&after)
			}
		})
		if err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(after.HeapAlloc)-float64(before.HeapAlloc), "live-B")
}

// ramp has one continuous variable from 0 to 1, which is its cost.
type ramp struct{ *toy }

func (ramp) Bound(_ context.Context, part Part, _ []byte) (Bound, error) {
	lower := 0.0
	for _, l := range part.Limits() {
		if l.Above {
			lower = max(lower, l.Value)
		} else if l.Value < 0 {
			return Bound{Lower: Infinity(1)}, nil
		}
	}
	return Bound{Lower: sdp.Float(lower)}, nil
}

func TestDivisionsCoverBothSides(t *testing.T) {
	grow := func(s Steps) (*Tree, error) {
		tree := New(ramp{}, Part{})
		g, err := tree.Try(t.Context(), tree.Open()[0], certfile.Decode(s), Infinity(1))
		if err == nil {
			err = tree.Commit(g)
		}
		return tree, err
	}
	steps := Steps{}.Divide(0, -1).Bound(nil).Leaf().Divide(0, 0.5).Bound(nil).Leaf().Bound(nil).Leaf()
	tree, err := grow(steps)
	if open := tree.Open(); err != nil || !tree.Lower().IsZero() || len(open) != 2 || open[1].Bound().Lower.Float64() != 0.5 {
		t.Errorf("%v with %d open, %v", tree.Lower(), len(open), err)
	}
	if _, err := replaySteps(ramp{}, steps); err == nil {
		t.Error("version 1 has a division")
	}
	var deep Steps
	for range MaxLimits + 1 {
		deep = deep.Divide(0, 0).Leaf()
	}
	for _, bad := range []Steps{deep.Leaf(), Steps{}.Divide(0, math.NaN()).Leaf().Leaf(), Steps{}.Divide(toyVariables, 0).Leaf().Leaf(), Steps{}.Divide(0, 0).Leaf()} {
		if _, err := grow(bad); err == nil {
			t.Errorf("%.20x is accepted", bad)
		}
	}
}
