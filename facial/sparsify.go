package facial

import (
	"math"
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// tableau is a PSD face as equations: x[others[i]] = Σ exact[i][j]·x[kept[j]].
type tableau struct {
	kept, others []int
	exact        [][]sdp.Number
	near         [][]float64
}

// Limits on the search for a sparser basis: the size of a tableau, and the entries that it may look at.
const (
	maxTableau   = 1 << 20
	sparsifyWork = 1 << 25
)

// sparsify returns the same face of a block of order n with other kept rows, if that
// gives a basis with fewer or simpler entries. The reduced problem inherits both.
func sparsify(face witness.Face, n int) witness.Face {
	rank := n - len(face.Kept)
	if len(face.Rest) == 0 || rank*len(face.Kept) > maxTableau || rank == 1 && !slices.ContainsFunc(face.Rest, isFraction) {
		return face
	}
	t := newTableau(face, n)
	for work := sparsifyWork; work > 0; {
		row, col, gain := 0, 0, 0
		for i := 0; i < rank && work > 0; i++ {
			for j := 0; j < len(t.kept) && work > 0; j++ {
				if g := t.gain(i, j, &work); g > gain {
					row, col, gain = i, j, g
				}
			}
		}
		if gain == 0 {
			break
		}
		t.exchange(row, col)
	}
	return t.face(face.Block)
}

func isFraction(e witness.BasisEntry) bool { return burden(e.Value.Float64()) > 1 }

func newTableau(face witness.Face, n int) *tableau {
	t := &tableau{kept: slices.Clone(face.Kept), others: complement(witness.Face{Kept: face.Kept}, n).Kept}
	for range t.others {
		t.exact, t.near = append(t.exact, make([]sdp.Number, len(t.kept))), append(t.near, make([]float64, len(t.kept)))
	}
	for _, e := range face.Rest {
		i, _ := slices.BinarySearch(t.others, e.Row)
		t.exact[i][e.Col], t.near[i][e.Col] = e.Value, e.Value.Float64()
	}
	return t
}

// burden rates an entry: short binary fractions are as cheap as machine numbers.
func burden(x float64) int {
	switch {
	case math.Abs(x) < 1e-12:
		return 0
	case math.Abs(64*x-math.Round(64*x)) < 1e-9 && math.Abs(x) > 1e-3:
		return 1
	}
	return 4
}

// gain returns by how much an exchange lowers the burden, or 0 if it would spoil the conditioning.
func (t *tableau) gain(row, col int, work *int) (gain int) {
	pivot := t.near[row][col]
	if burden(pivot) == 0 {
		return 0
	}
	const growth = 16
	for i, line := range t.near {
		if line[col] == 0 {
			continue
		}
		*work -= len(line)
		for j, old := range line {
			if t.near[row][j] == 0 {
				continue
			}
			next := old - line[col]*t.near[row][j]/pivot
			switch {
			case i == row && j == col:
				next = 1 / pivot
			case i == row || j == col:
				next = old / pivot
			}
			if math.Abs(next) > max(growth, math.Abs(old)) {
				return 0
			}
			gain += burden(old) - burden(next)
		}
	}
	return gain
}

// exchange solves one equation for a kept coordinate, and substitutes it in the others.
func (t *tableau) exchange(row, col int) {
	solved := t.exact[row]
	inverse := reciprocal(solved[col])
	for j := range solved {
		solved[j] = solved[j].Mul(inverse).Neg()
	}
	solved[col] = inverse
	for i, line := range t.exact {
		weight := line[col]
		if i != row && !weight.IsZero() {
			line[col] = sdp.Number{}
			for j := range line {
				line[j] = line[j].Add(weight.Mul(solved[j]))
			}
		}
		for j := range line {
			t.near[i][j] = line[j].Float64()
		}
	}
	t.kept[col], t.others[row] = t.others[row], t.kept[col]
}

func (t *tableau) face(block int) witness.Face {
	face := witness.Face{Block: block, Kept: slices.Sorted(slices.Values(t.kept))}
	for i, line := range t.exact {
		for j, value := range line {
			if col, _ := slices.BinarySearch(face.Kept, t.kept[j]); !value.IsZero() {
				face.Rest = append(face.Rest, witness.BasisEntry{Row: t.others[i], Col: col, Value: value})
			}
		}
	}
	sortRest(face)
	return face
}
