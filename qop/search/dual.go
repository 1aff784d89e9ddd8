package search

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/sdp"
)

// multipliers has y for the constraints, and the upper triangle of P for the signs.
type multipliers struct {
	y []float64
	p dense.Matrix
}

func (r *run) newMultipliers() multipliers {
	return multipliers{make([]float64, len(r.Constraints)), dense.New(r.n, r.n)}
}

// slack returns Bᵀ(c·C − Σ yᵢAᵢ − P)B and Σ yᵢbᵢ.
func (r *run) slack(c float64, d multipliers) (s dense.Matrix, value float64) {
	sum := dense.New(r.n, r.n)
	kernel.Axpy(c, r.cost.Data, sum.Data)
	kernel.Axpy(-1, d.p.Data, sum.Data)
	for i, y := range d.y {
		addEntries(sum, -y, r.Constraints[i].Entries)
		value += y * r.Constraints[i].RHS.Float64()
	}
	return r.reduce(sum), value
}

// shifter makes nearly feasible multipliers feasible. It moves them by ε along a
// direction that adds a definite matrix to the slack, and then sets the multiplier of
// the normalisation as high as it can be.
type shifter struct {
	direction multipliers
	gain      dense.Matrix // what the slack gains for ε = 1
	rate      float64      // and the value
	noise     []float64    // the magnitude of the costs behind each row of the slack
	epsilon   float64      // the last that was chosen
}

// newShifter takes the direction of Σ (Xᵢᵢ − xᵢ) = 0 if there is one, as that costs
// only the spread of X about xxᵀ. Otherwise it takes that of the trace.
func (r *run) newShifter() shifter {
	d, f := r.newMultipliers(), r.Formulation
	switch exact := r.AllBinary() && r.OnFace() && !r.general(); {
	case exact && (f.Integrality == qop.Z || f.Integrality == qop.ZC || f.Integrality == qop.ZSum):
		for i := lift.Trace + 1; i < len(d.y); i++ {
			d.y[i] = -1
		}
	case exact && (f.Integrality == qop.C || f.Shape == qop.Gangster):
		d = r.groupProducts()
	default:
		d.y[lift.Trace] = -1
	}
	return r.shifterAlong(d)
}

// groupProducts returns the multipliers 1 for the products within each group, whose sum is Σ (xᵢ − Xᵢᵢ) on the face.
func (r *run) groupProducts() multipliers {
	d := r.newMultipliers()
	for _, group := range r.Groups {
		for k, a := range group {
			for _, b := range group[:k] {
				d.p.Row(min(a, b))[max(a, b)]++
			}
		}
	}
	return d
}

func (r *run) shifterAlong(d multipliers) shifter {
	s := shifter{direction: d, noise: make([]float64, r.m)}
	s.gain, s.rate = r.slack(0, d)
	var largest float64
	for a := range r.n {
		for b, c := range r.cost.Row(a) {
			largest = max(largest, math.Abs(c)*r.size[a]*r.size[b])
		}
	}
	if largest == 0 {
		largest = 1
	}
	for c, a := range r.Kept {
		s.noise[c] = largest / (r.size[a] * r.size[a])
	}
	s.epsilon = r.unit * 1e-3
	return s
}

// shift returns ε, the rise of the normalisation's multiplier, and the bound that
// results, or −Inf. Once ctx has ended it takes the first ε that will do. The slack keeps caution times a margin for the prover's rounding.
func (r *run) shift(ctx context.Context, d multipliers, caution float64) (epsilon, rise, bound float64) {
	s, value := r.slack(1, d)
	share := caution * 0x1p-52 * float64(r.m+16) * math.Sqrt(float64(r.m))
	margin := func(c int, size float64) float64 { return share*math.Abs(size) + caution*0x1p-48*r.noise[c] }
	if !r.Bordered() {
		values := make([]float64, r.m)
		if !dense.Eigenvalues(values, s) {
			return 0, 0, math.Inf(-1)
		}
		rise = values[0] - margin(0, s.At(0, 0)) - margin(0, values[0]) - caution*0x1p-48*math.Abs(values[r.m-1])
		return 0, rise, value + rise
	}
	work := dense.New(r.m, r.m)
	try := func(epsilon float64) (rise, bound float64) {
		copy(work.Data, s.Data)
		kernel.Axpy(epsilon, r.gain.Data, work.Data)
		for c := 1; c < r.m; c++ {
			work.Row(c)[c] -= margin(c, math.Abs(s.At(c, c))+epsilon*r.gain.At(c, c))
		}
		border := work.Row(0)[1:]
		if r.m > 1 {
			inner := work.Slice(1, 1, r.m-1, r.m-1)
			if !dense.Cholesky(inner) {
				return 0, math.Inf(-1)
			}
			dense.SolveVectorTransposed(inner, border)
		}
		needed := kernel.Dot(border, border)
		rise = work.At(0, 0) - needed - margin(0, needed) - caution*0x1p-48*(math.Abs(work.At(0, 0))+math.Abs(d.y[0]))
		if bound = value + epsilon*r.rate + rise; !(bound < math.Inf(1)) {
			return 0, math.Inf(-1)
		}
		return rise, bound
	}
	// The bound is concave in ε, and −Inf below some ε.
	epsilon = r.epsilon
	rise, bound = try(epsilon)
	for tries := 0; math.IsInf(bound, -1) && tries < 40; tries++ {
		epsilon *= 4
		rise, bound = try(epsilon)
	}
	if math.IsInf(bound, -1) {
		return 0, 0, bound
	}
	for _, factor := range []float64{0.25, 4, 0.5, 2, 0.8, 1.25} {
		for tries := 0; tries < 30 && ctx.Err() == nil; tries++ {
			nextRise, next := try(epsilon * factor)
			if !(next > bound+1e-15*math.Abs(bound)) {
				break
			}
			epsilon, rise, bound = epsilon*factor, nextRise, next
		}
	}
	r.epsilon = max(epsilon, 1e-15*r.unit)
	return epsilon, rise, bound
}

// consider keeps the multipliers if they promise the best bound so far, which it returns.
func (r *run) consider(ctx context.Context, d multipliers) float64 {
	_, _, bound := r.shift(ctx, d, 1)
	if bound > r.best {
		r.best, r.kept = bound, d
	}
	return bound
}

// shifted returns the kept multipliers, made feasible, and their bound, which may be −Inf.
func (r *run) shifted(ctx context.Context, caution float64) (d multipliers, bound float64) {
	epsilon, rise, bound := r.shift(ctx, r.kept, caution)
	d = multipliers{slices.Clone(r.kept.y), r.kept.p.Clone()}
	kernel.Axpy(epsilon, r.direction.y, d.y)
	kernel.Axpy(epsilon, r.direction.p.Data, d.p.Data)
	d.y[lift.Normalisation] += rise
	return d, bound
}

// proveDual proves the kept multipliers, unless that has been done. If it fails the bounds stay as they are.
//
// It reports false if the proof failed or gave away much, as it must for huge multipliers
// that cancel. Smaller ones may then replace them, though they promise less.
func (r *run) proveDual(ctx context.Context) (sharp bool) {
	if !(r.best > r.proved) {
		return true
	}
	r.proved = r.best
	const usual = 1e6
	for _, caution := range slices.Compact([]float64{r.fineness() * r.fineness(), r.fineness(), math.Sqrt(r.fineness()), 1, 1e2, 1e4, usual, 1e7, 1e8, 1e9, 1e10, 1e12}) {
		d, bound := r.shifted(ctx, caution)
		if math.IsInf(bound, -1) && caution >= 1 {
			break
		}
		w := relax.Witness{Multipliers: d.y}
		for a := range r.n {
			for b := a + 1; b < r.n; b++ {
				if p := d.p.At(a, b); p != 0 {
					w.Signs = append(w.Signs, sdp.Entry{Row: a, Col: b, Value: sdp.Float(p)})
				}
			}
		}
		if err := r.prove(ctx, r.Formulation, w); err == nil {
			if caution > usual {
				r.best, r.proved = bound, bound
			}
			return caution <= usual
		} else if ctx.Err() != nil || errors.Is(err, limit.ErrMemory) {
			break
		}
	}
	return false
}
