package verify

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/sdp"
)

func twoTo(e int) sdp.Number {
	r, _ := new(big.Float).SetMantExp(big.NewFloat(1), e).Rat(nil)
	return sdp.Rational(r)
}

// singular returns a PSD matrix of rank n − 1 whose null vector is all ones.
func singular(rng *rand.Rand, n int, denominator int64) [][]sdp.Number {
	m := make([][]sdp.Number, n)
	for i := range m {
		m[i] = make([]sdp.Number, n)
		for j := range i {
			weight := sdp.Fraction(1+rng.Int64N(1<<20), denominator)
			m[j][i], m[i][i], m[j][j] = weight.Neg(), m[i][i].Add(weight), m[j][j].Add(weight)
		}
	}
	return m
}

// A badly scaled singular matrix is moved along the diagonal, and given a radius
// off it. It stays definite exactly if the move exceeds n − 1 times the radius.
func TestEdgeOfDefiniteness(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for trial := range 90 {
		n, bits := []int{2, 2, 3, 3, 4, 5, 7, 9, 13, 26}[trial%10], []uint{53, 106, 300}[trial%3]
		m, scale := singular(rng, n, []int64{1 << 20, 999_999}[rng.IntN(2)]), rng.Perm(400)
		tiny, clear := twoTo(-2*int(bits)-100), twoTo(14-int(bits))
		for _, c := range []struct {
			move, radius sdp.Number
			want         bool
		}{
			{clear, sdp.Number{}, true},
			{sdp.Number{}, sdp.Number{}, false},
			{tiny.Neg(), sdp.Number{}, false},
			{twoTo(-int(bits)).Neg(), sdp.Number{}, false},
			{clear.Widen(clear), sdp.Number{}, false},
			{clear.Mul(sdp.Float(float64(n - 1))), clear, false},
			{clear.Mul(sdp.Float(float64(8 * n))), clear, true},
		} {
			kernel.EachPath(func(path string) {
				got := definite(t.Context(), n, bits, func(i, j int) sdp.Number {
					x := m[i][j].Widen(c.radius)
					if i == j {
						x = m[i][i].Add(c.move)
					}
					return x.Mul(twoTo(scale[i] + scale[j] - 400))
				})
				if got != c.want {
					t.Fatalf("%s, order %d, %d bits, moved by %.3g, radius %.3g: got %v", path, n, bits, c.move.Float64(), c.radius.Float64(), got)
				}
			})
		}
	}
}

// The entries of the factor have every bit set, which makes the sums of slices as large as they get.
func TestSlicedProductsAreExact(t *testing.T) {
	for _, n := range []int{1, 3, 25, 31} {
		cut := newSlicing(n, 122)
		whole := new(big.Int).Lsh(big.NewInt(1), uint(cut.bits()))
		whole.Sub(whole, big.NewInt(1))
		factor := make([]*big.Float, n*n)
		for k := range factor {
			factor[k] = new(big.Float).SetInt(whole)
			if factor[k].SetMantExp(factor[k], -cut.bits()); k%n%2 == 1 {
				factor[k].Neg(factor[k])
			}
		}
		kernel.EachPath(func(path string) {
			m := make([]big.Int, n*n)
			cut.subtractGram(t.Context(), m, factor)
			for k := range m {
				i, j := k/n, k%n
				want := big.NewInt(int64((i + 1) * (2*((i+j)%2) - 1)))
				if want.Mul(want, whole).Mul(want, whole); i <= j && m[k].Cmp(want) != 0 {
					t.Fatalf("%s, order %d: entry (%d,%d) is %v, not %v", path, n, i, j, &m[k], want)
				}
			}
		})
	}
}

// Rounded to binary64 the matrix is definite. What the rounding loses makes it indefinite.
func TestLostDigitsCount(t *testing.T) {
	const n = 24
	for _, units := range []float64{3, 4, 5} {
		kernel.EachPath(func(path string) {
			if definite(t.Context(), n, 53, func(i, j int) sdp.Number {
				if i == j {
					return sdp.Float(1 + units*0x1p-52)
				}
				return sdp.FromParts(1, float64((i+j)%2)*0.49*0x1p-52, 0)
			}) {
				t.Errorf("%s: a diagonal raised by %g units passed", path, units)
			}
		})
	}
}

func TestNoFactorProvesAnIndefiniteMatrix(t *testing.T) {
	quarter, unit := sdp.Float(0.25), twoTo(-2*newSlicing(3, 106+16).bits())
	// Cut to whole units, this one is diagonally dominant.
	diagonal, off := quarter.Add(unit), unit.Mul(sdp.Fraction(-9, 10)).Sub(sdp.Float(0.125))
	for _, m := range [][][]sdp.Number{
		{{sdp.Float(0.4), sdp.Float(0.3)}, {{}, sdp.Float(0.13)}},
		{{sdp.Float(0.13), sdp.Float(0.3)}, {{}, sdp.Float(0.4)}},
		{{diagonal, off, off}, {{}, diagonal, off}, {{}, {}, diagonal}},
	} {
		for _, entry := range []float64{0, 0.1, 0.35, -0.6, 7, math.Inf(1)} {
			liar := func(_ context.Context, n, _ int, _ uint, _ func(i, j int) *big.Int) []*big.Float {
				return slices.Repeat([]*big.Float{big.NewFloat(entry)}, n*n)
			}
			if definiteWide(t.Context(), len(m), 106, func(i, j int) sdp.Number { return m[i][j] }, liar) {
				t.Errorf("a factor full of %g proves %.20v", entry, m)
			}
		}
	}
}
