package facial

import (
	"cmp"
	"context"
	"iter"
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// spectrum is one block of an approximate exposing vector.
type spectrum interface {
	// sizes returns numbers like its eigenvalues.
	sizes() []float64
	// nullFace returns the face orthogonal to it once the sizes below threshold
	// count as zero. Its basis is as inexact as the vector.
	nullFace(threshold float64) witness.Face
}

// The widest fewCuts gaps in a spectrum are tried, or manyCuts in one of up to shortSpectrum
// sizes. In a deep chain the sizes fall like μ^(1/2ᵏ), and the true gap is the narrowest.
const fewCuts, manyCuts, shortSpectrum = 4, 12, 40

// recoverFace guesses the exposing vector's rank from the gaps in its spectrum,
// rounds its null space to fractions, and keeps the first guess that is proved. It may
// instead find that the side has a thin interior.
func (c Chain) recoverFace(ctx context.Context, side sdp.Side, g guess) (next Chain, found, interior bool) {
	blocks := c.Prover.Problem().Blocks
	floor := max(math.Ldexp(4, -int(min(g.bits, 1000))), g.accuracy/100)
	spectra, sizes := make([]spectrum, len(blocks)), []float64{max(g.excess, floor), floor}
	for k, b := range blocks {
		if spectra[k] = newSpectrum(ctx, b, g.s[k], g.bits, floor); spectra[k] != nil {
			for _, size := range spectra[k].sizes() {
				sizes = append(sizes, max(size, floor))
			}
		}
	}
	if ctx.Err() != nil {
		return c, false, false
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

	tries := fewCuts
	if len(sizes) <= shortSpectrum {
		tries = manyCuts
	}
	for k, cut := range cuts[:min(len(cuts), tries)] {
		threshold, ratio := math.Sqrt(cut.below)*math.Sqrt(cut.above), cut.below/cut.above
		for faces := range c.exactFaces(ctx, side, nullFaces(spectra, threshold), ratio) {
			if next, ok := c.expose(ctx, side, faces, g, g.excess > threshold); ok {
				return next, true, false
			}
			// Rounded data can turn a face into a contradiction too slight to show.
			if next, ok := c.expose(ctx, side, faces, g, g.excess <= threshold); ok {
				return next, true, false
			}
			if side == sdp.Standard && k == 0 && g.excess <= threshold {
				if next, found, interior = c.slightStep(ctx, faces, g); found || interior {
					return next, found, interior
				}
			}
		}
	}
	return c, false, false
}

func nullFaces(spectra []spectrum, threshold float64) (faces []witness.Face) {
	for k, s := range spectra {
		if s != nil && slices.ContainsFunc(s.sizes(), func(size float64) bool { return size > threshold }) {
			face := s.nullFace(threshold)
			face.Block = k
			faces = append(faces, face)
		}
	}
	return faces
}

// exactFaces yields different guesses at the faces that near approximates, given the
// ratio across the gap in the spectrum. They err by about that ratio at best, and
// usually by its root. Short fractions come first, and then lattice reduction, which
// is slower and needs far fewer digits.
func (c Chain) exactFaces(ctx context.Context, side sdp.Side, near []witness.Face, ratio float64) iter.Seq[[]witness.Face] {
	blocks := c.Prover.Problem().Blocks
	var ways []func(witness.Face) (witness.Face, bool)
	for _, tolerance := range []float64{100 * ratio, 30 * math.Pow(ratio, 0.75), 10 * math.Sqrt(ratio), 0.01} {
		ways = append(ways, func(f witness.Face) (witness.Face, bool) { return withFractions(f, min(tolerance, 0.01)) })
	}
	embeddings := sync.OnceValue(func() []embedding { return c.embeddings(side) })
	ways = append(ways, func(f witness.Face) (witness.Face, bool) {
		if blocks[f.Block].Cone != sdp.PSD {
			return withFractions(f, min(10*math.Sqrt(ratio), 0.01))
		}
		return embeddings()[f.Block].recognise(ctx, f, blocks[f.Block].Size, int(-math.Log2(ratio)))
	})
	return func(yield func([]witness.Face) bool) {
		var tried [][]witness.Face
		for _, exact := range ways {
			faces, ok := make([]witness.Face, len(near)), true
			for k := 0; k < len(near) && ok; k++ {
				faces[k], ok = exact(near[k])
				ok = ok && ctx.Err() == nil
			}
			if !ok || slices.ContainsFunc(tried, func(old []witness.Face) bool { return slices.EqualFunc(old, faces, sameFace) }) {
				continue
			}
			tried = append(tried, slices.Clone(faces))
			for k, f := range faces {
				if blocks[f.Block].Cone == sdp.PSD {
					faces[k] = sparsify(f, blocks[f.Block].Size)
				}
			}
			if !yield(faces) {
				return
			}
		}
	}
}

// withFractions replaces each entry of a face's basis by a short fraction within tolerance.
func withFractions(near witness.Face, tolerance float64) (witness.Face, bool) {
	face := witness.Face{Block: near.Block, Kept: near.Kept}
	for _, e := range near.Rest {
		var ok bool
		if e.Value, ok = simplest(e.Value, tolerance); !ok {
			return face, false
		}
		if !e.Value.IsZero() {
			face.Rest = append(face.Rest, e)
		}
	}
	return face, true
}

func sameFace(a, b witness.Face) bool {
	return slices.EqualFunc(a.Rest, b.Rest, func(x, y witness.BasisEntry) bool {
		return x.Row == y.Row && x.Col == y.Col && x.Value.Equal(y.Value)
	})
}

func newSpectrum(ctx context.Context, b sdp.Block, s []sdp.Number, bits uint, floor float64) spectrum {
	switch {
	case b.Cone == sdp.Free || b.Cone.IsExponential():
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
		return newEchelon(ctx, arith.Floats(), b, s, floor)
	case bits <= arith.DoubleDouble:
		return newEchelon(ctx, arith.DoubleDoubles(), b, s, floor)
	}
	return newEchelon(ctx, arith.Bigs(bits), b, s, floor)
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
