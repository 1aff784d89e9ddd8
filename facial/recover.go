package facial

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// spectrum is one block of an approximate exposing vector.
type spectrum interface {
	// sizes returns numbers like its eigenvalues.
	sizes() []float64
	// nullFace returns the face orthogonal to it once the sizes below threshold
	// count as zero, with a basis of fractions within tolerance.
	nullFace(threshold, tolerance float64) (witness.Face, bool)
}

// maxCuts is the number of gaps in the spectrum that are tried.
const maxCuts = 4

// recoverFace guesses the exposing vector's rank from the gaps in its spectrum,
// rounds its null space to fractions, and keeps the first guess that is proved.
func (c Chain) recoverFace(ctx context.Context, side sdp.Side, g guess) (Chain, bool) {
	blocks := c.Prover.Problem().Blocks
	floor := max(math.Ldexp(4, -int(min(g.bits, 1000))), g.accuracy/100)
	spectra, sizes := make([]spectrum, len(blocks)), []float64{max(g.excess, floor), floor}
	for k, b := range blocks {
		if spectra[k] = newSpectrum(b, g.s[k], g.bits, floor); spectra[k] != nil {
			for _, size := range spectra[k].sizes() {
				sizes = append(sizes, max(size, floor))
			}
		}
	}
	slices.Sort(sizes)
	type cut struct{ below, above float64 }
	var cuts []cut
	for k := 1; k < len(sizes); k++ {
		if sizes[k] > 30*sizes[k-1] && sizes[k] > 100*floor && sizes[len(sizes)-1] > 1e-4/float64(len(sizes)) {
			cuts = append(cuts, cut{sizes[k-1], sizes[k]})
		}
	}
	slices.SortStableFunc(cuts, func(a, b cut) int { return cmp.Compare(a.below/a.above, b.below/b.above) })

	for _, cut := range cuts[:min(len(cuts), maxCuts)] {
		threshold, ratio := math.Sqrt(cut.below)*math.Sqrt(cut.above), cut.below/cut.above
		var tried []witness.Face
		// The null space errs by about the ratio at best, and by its root at worst.
		for _, tolerance := range []float64{100 * ratio, 30 * math.Pow(ratio, 0.75), 10 * math.Sqrt(ratio), 0.01} {
			faces, ok := nullFaces(spectra, threshold, min(tolerance, 0.01))
			if !ok || tried != nil && slices.EqualFunc(faces, tried, sameFace) {
				continue
			}
			if next, ok := c.expose(ctx, side, faces, g, g.excess > threshold); ok {
				return next, true
			}
			// Rounded data can turn a face into a contradiction too slight to show.
			if next, ok := c.expose(ctx, side, faces, g, g.excess <= threshold); ok {
				return next, true
			}
			tried = faces
		}
	}
	return c, false
}

func nullFaces(spectra []spectrum, threshold, tolerance float64) (faces []witness.Face, ok bool) {
	for k, s := range spectra {
		if s == nil || !slices.ContainsFunc(s.sizes(), func(size float64) bool { return size > threshold }) {
			continue
		}
		face, ok := s.nullFace(threshold, tolerance)
		if !ok {
			return nil, false
		}
		face.Block = k
		faces = append(faces, face)
	}
	return faces, true
}

func sameFace(a, b witness.Face) bool {
	return slices.EqualFunc(a.Rest, b.Rest, func(x, y witness.BasisEntry) bool {
		return x.Row == y.Row && x.Col == y.Col && x.Value.Equal(y.Value)
	})
}

func newSpectrum(b sdp.Block, s []sdp.Number, bits uint, floor float64) spectrum {
	switch {
	case b.Cone == sdp.Free:
		return nil
	case b.Cone == sdp.Nonnegative || b.Size == 1:
		values := make(coordinates, len(s))
		for i, x := range s {
			values[i] = x.Float64()
		}
		return values
	case b.Cone == sdp.SecondOrder:
		return lorentz(s)
	case bits <= arith.Binary64:
		return newEchelon(arith.Floats(), b, s, floor)
	case bits <= arith.DoubleDouble:
		return newEchelon(arith.DoubleDoubles(), b, s, floor)
	}
	return newEchelon(arith.Bigs(bits), b, s, floor)
}

// simplest returns the first convergent of x within tolerance. It fails if that
// fraction is so long that most numbers would have one as close.
func simplest(x sdp.Number, tolerance float64) (sdp.Number, bool) {
	if !x.Finite() {
		return x, false
	}
	if whole := math.Round(x.Float64()); tolerance > 1e-14 && math.Abs(whole) < 100 && math.Abs(x.Float64()-whole) <= tolerance {
		return sdp.Float(whole), true
	}
	value, allowed := x.Rat(), new(big.Rat).SetFloat64(tolerance)
	longest := max(2, int(-math.Log2(tolerance)/2)-1) // in bits
	a, b := new(big.Int).Set(value.Num()), new(big.Int).Set(value.Denom())
	p, q, previousP, previousQ := big.NewInt(1), big.NewInt(0), big.NewInt(0), big.NewInt(1)
	for {
		term, rest := new(big.Int).DivMod(a, b, new(big.Int))
		a, b = b, rest
		p, previousP = previousP.Add(previousP, new(big.Int).Mul(term, p)), p
		q, previousQ = previousQ.Add(previousQ, new(big.Int).Mul(term, q)), q
		if q.BitLen() > longest {
			return x, false
		}
		convergent := new(big.Rat).SetFrac(p, q)
		if off := new(big.Rat).Sub(convergent, value); off.Abs(off).Cmp(allowed) <= 0 {
			return sdp.Rational(convergent), true
		}
	}
}
