package basis

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// matrix is a dense oracle.
type matrix struct {
	rows, cols int
	at         func(i, j int) sdp.Number
}

func (a matrix) t() matrix {
	return matrix{a.cols, a.rows, func(i, j int) sdp.Number { return a.at(j, i) }}
}

func (a matrix) times(b matrix) matrix {
	return matrix{a.rows, b.cols, func(i, j int) (sum sdp.Number) {
		for k := range a.cols {
			sum = sum.Add(a.at(i, k).Mul(b.at(k, j)))
		}
		return sum
	}}
}

// entries returns the upper triangle of a symmetric matrix, or the first column as a vector.
func (a matrix) entries(cone sdp.Cone) (list []sdp.Entry) {
	for i := range a.rows {
		if cone != sdp.PSD {
			list = append(list, sdp.Entry{Row: i, Col: i, Value: a.at(i, 0)})
		}
		for j := i; cone == sdp.PSD && j < a.cols; j++ {
			list = append(list, sdp.Entry{Row: i, Col: j, Value: a.at(i, j)})
		}
	}
	return sdp.Canonical(list)
}

func column(xs []sdp.Number) matrix {
	return matrix{len(xs), 1, func(i, _ int) sdp.Number { return xs[i] }}
}

func randomSymmetric(rng *rand.Rand, n int) matrix {
	values := make([]sdp.Number, n*n)
	for k := range values {
		values[k] = sdp.Fraction(rng.Int64N(5)-2, 7)
	}
	return matrix{n, n, func(i, j int) sdp.Number { return values[min(i, j)*n+max(i, j)] }}
}

// randomFace returns a face with its W and N, as docs/proofs/certificates.md defines them.
func randomFace(rng *rand.Rand, b sdp.Block) (f witness.Face, w, null matrix, others []int) {
	for i := range b.Size {
		if rng.IntN(3) > 0 && (b.Cone != sdp.SecondOrder || i == 0) {
			f.Kept = append(f.Kept, i)
		} else {
			others = append(others, i)
		}
	}
	inW, inN := map[[2]int]sdp.Number{}, map[[2]int]sdp.Number{}
	for c, i := range f.Kept {
		inW[[2]int{i, c}] = sdp.Float(1)
	}
	for o, i := range others {
		inN[[2]int{i, o}] = sdp.Float(1)
		for c, j := range f.Kept {
			if x := sdp.Fraction(rng.Int64N(5)-2, 5); b.Cone != sdp.Nonnegative && rng.IntN(4) > 0 {
				f.Rest = append(f.Rest, witness.BasisEntry{Row: i, Col: c, Value: x})
				inW[[2]int{i, c}], inN[[2]int{j, o}] = x, x.Neg()
			}
		}
	}
	w = matrix{b.Size, len(f.Kept), func(i, j int) sdp.Number { return inW[[2]int{i, j}] }}
	return f, w, matrix{b.Size, len(others), func(i, j int) sdp.Number { return inN[[2]int{i, j}] }}, others
}

func same(t *testing.T, what string, got, want []sdp.Entry) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b sdp.Entry) bool {
		return a.Block == b.Block && a.Row == b.Row && a.Col == b.Col && a.Value.Equal(b.Value)
	}) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func TestAgainstDenseProducts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		block := sdp.Block{Cone: sdp.Cone(min(3, 1+trial%4)), Size: 1 + rng.IntN(6)}
		f, w, null, others := randomFace(rng, block)
		b, err := New(block, f)
		if err != nil || !slices.Equal(b.Others(), others) || b.Inner().Size != len(f.Kept) {
			t.Fatalf("%v of %v: %v", f, block, err)
		}
		a, x := randomSymmetric(rng, block.Size), randomSymmetric(rng, len(f.Kept))
		compressed, expanded, leak := w.t().times(a), w.times(x), null.t().times(a)
		if block.Cone == sdp.PSD {
			var list []sdp.Number
			for k, i := range slices.Concat(f.Kept, others) {
				for j := max(0, k-len(f.Kept)); j < len(others); j++ {
					list = append(list, leak.at(j, i))
				}
			}
			compressed, expanded, leak = compressed.times(w), expanded.times(w.t()), column(list)
		}
		if b.Equations() != leak.rows {
			t.Fatalf("there are %d equations, not %d", b.Equations(), leak.rows)
		}
		same(t, "Compress", b.Compress(a.entries(block.Cone)), compressed.entries(block.Cone))
		same(t, "Leak", b.Leak(a.entries(block.Cone)), leak.entries(sdp.Free))
		inside := b.Expand(x.entries(block.Cone))
		same(t, "Expand", inside, expanded.entries(block.Cone))
		same(t, "KeptPart inside the face", b.KeptPart(inside), x.entries(block.Cone))
		same(t, "Leak inside the face", b.Leak(inside), nil)
	}
}

func TestMalformedFaces(t *testing.T) {
	one := sdp.Float(1)
	type rest = []witness.BasisEntry
	for name, c := range map[string]struct {
		cone sdp.Cone
		kept []int
		rest rest
	}{
		"free":                       {sdp.Free, nil, nil},
		"nonnegative with a rest":    {sdp.Nonnegative, []int{0}, rest{{Row: 1, Value: one.Neg()}}},
		"second-order without row 0": {sdp.SecondOrder, []int{1}, nil},
		"second-order with two rows": {sdp.SecondOrder, []int{0, 1}, nil},
		"ray outside":                {sdp.SecondOrder, []int{0}, rest{{Row: 1, Value: one}, {Row: 2, Value: sdp.Float(1e-300)}}},
		"kept twice":                 {sdp.PSD, []int{1, 1}, nil},
		"kept out of order":          {sdp.PSD, []int{1, 0}, nil},
		"kept out of range":          {sdp.PSD, []int{3}, nil},
		"negative kept":              {sdp.PSD, []int{-1}, nil},
		"entry in a kept row":        {sdp.PSD, []int{0}, rest{{Value: one}}},
		"row out of range":           {sdp.PSD, []int{0}, rest{{Row: 3, Value: one}}},
		"negative row":               {sdp.PSD, []int{0}, rest{{Row: -1, Value: one}}},
		"column out of range":        {sdp.PSD, []int{0}, rest{{Row: 1, Col: 1, Value: one}}},
		"negative column":            {sdp.PSD, []int{0}, rest{{Row: 1, Col: -1, Value: one}}},
		"repeated entry":             {sdp.SecondOrder, []int{0}, rest{{Row: 1, Value: sdp.Float(0.7)}, {Row: 1, Value: sdp.Float(0.7)}}},
		"unsorted entries":           {sdp.PSD, []int{0, 1}, rest{{Row: 2, Col: 1, Value: one}, {Row: 2, Value: one}}},
		"not a number":               {sdp.SecondOrder, []int{0}, rest{{Row: 1, Value: sdp.Float(math.NaN())}}},
		"interval":                   {sdp.SecondOrder, []int{0}, rest{{Row: 1, Value: one.Widen(one)}}},
	} {
		if _, err := New(sdp.Block{Cone: c.cone, Size: 3}, witness.Face{Kept: c.kept, Rest: c.rest}); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestCombineAndRegroup(t *testing.T) {
	entry := func(block int, x float64) sdp.Entry { return sdp.Entry{Block: block, Value: sdp.Float(x)} }
	p := &sdp.Problem{Constraints: []sdp.Constraint{
		{Entries: []sdp.Entry{entry(1, 1), entry(2, 1)}},
		{Entries: []sdp.Entry{entry(3, 1)}},
		{Entries: []sdp.Entry{entry(0, 5), entry(1, 2), entry(2, 7)}},
	}}
	var moved []sdp.Entry
	for k, part := range ByBlock(Combine(p, []sdp.Number{sdp.Float(-2), {}, sdp.Float(1)})) {
		moved = AppendIn(moved, k+10, part)
	}
	same(t, "Combine", moved, []sdp.Entry{entry(10, 5), entry(12, 5)})
}
