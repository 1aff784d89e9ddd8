package ipm

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/pages"
	"github.com/surebound/surebound/sdp"
)

// history decides when to stop, and keeps the iterates worth returning.
type history[T any] struct {
	s         *solver[T]
	tolerance float64
	// limit is the error at which even cheap progress stops.
	limit         float64
	maxIterations int

	count     int
	best      snapshot[T]
	snapshots []snapshot[T]
	// bestY has the highest objective, bestLMI, of all iterates with a feasible slack.
	bestY   []T
	bestLMI T
	// idle counts iterations since any measure last fell well below its record.
	idle    int
	records [3]float64
	// size is the largest objective after a recentring. Exponential blocks let it grow only slowly, so that is progress too.
	size float64
}

type snapshot[T any] struct {
	Iterate
	x, y []T
}

const (
	// maxSnapshots earlier iterates are kept, whose errors differ by snapshotRatio or more.
	maxSnapshots  = 3
	snapshotRatio = 100
)

func newHistory[T any](s *solver[T]) *history[T] {
	h := &history[T]{s: s, tolerance: s.options.Tolerance, limit: s.options.Tolerance, maxIterations: s.options.MaxIterations}
	bits := float64(s.f.Bits())
	if h.tolerance == 0 {
		h.tolerance, h.limit = max(1e-280, math.Exp2(-0.6*bits)), max(1e-280, math.Exp2(-0.77*bits))
	}
	if h.maxIterations == 0 {
		h.maxIterations = int(50 + 1.5*min(bits, 2000))
	}
	h.best.Error = math.Inf(1)
	h.records = [3]float64{math.Inf(1), math.Inf(1), math.Inf(1)}
	return h
}

func (h *history[T]) describe(m measures) Iterate {
	s := h.s
	unit, offset := 1/s.bScale/s.cScale, s.problem.Offset.Float64()
	it := Iterate{Number: h.count, Standard: m.standard*unit + offset, LMI: m.lmi*unit + offset}
	shift := offset * s.bScale * s.cScale // the rest is in the scaled problem, where nothing overflows
	size := max(s.bScale*s.cScale, (math.Abs(m.standard+shift)+math.Abs(m.lmi+shift))/2)
	// Moving into the feasible set costs about the residual times the other side's norm.
	gap := max(math.Abs(m.difference), m.mu*float64(s.degree), m.primalResidual*m.zNorm, m.dualResidual*m.xNorm)
	it.Error = max(gap/size, m.primalResidual, m.dualResidual)
	return it
}

// record notes the solver's current iterate and reports whether it is the last.
func (h *history[T]) record(m measures) (Status, bool) {
	s, it, previous := h.s, h.describe(m), h.best.Error
	if s.options.Progress != nil {
		s.options.Progress(it)
	}
	status, diverged := h.divergence(m)
	if it.Error < previous || h.count == 0 || diverged {
		h.keep(it)
	}
	if s.slackExact && s.free == 0 {
		if lmi := s.f.Dot(s.b, s.y); h.bestY == nil || s.f.Float(s.f.Sub(lmi, h.bestLMI)) > 0 {
			h.bestY, h.bestLMI = s.y, lmi
		}
	}
	h.idle++
	for k, value := range [3]float64{it.Error, m.primalResidual + m.dualResidual, m.mu} {
		if value < 0.8*h.records[k] && (k == 0 || value > 0.01*h.best.Error*h.limit && h.best.Error > 1e4*h.tolerance) {
			h.records[k], h.idle = value, 0
		}
	}
	if size := max(m.lmi, -m.standard); s.recentred && size > 1.25*h.size {
		h.size, h.idle = size, 0
	}
	patience := 12
	if h.best.Error < 1e4*h.tolerance {
		patience = 3
	} else if mark := s.checkpoint; mark != nil && mark.spent && s.f.Bits() <= arith.Binary64 {
		patience = 5 // rounding has spoilt a step, and more bits go on from before it
	}
	switch {
	case diverged:
		return status, true
	case h.best.Error <= h.limit, h.best.Error <= h.tolerance && it.Error > previous/15:
		return Converged, true
	case h.idle >= patience, h.count >= h.maxIterations, math.IsNaN(it.Error):
		return Stalled, true
	}
	h.count++
	return 0, false
}

// divergence recognises an iterate that has grown into an improving ray.
func (h *history[T]) divergence(m measures) (Status, bool) {
	large := math.Exp2(0.45 * float64(min(h.s.f.Bits(), 1500)))
	switch {
	case m.lmi > large*(1+m.dualResidual):
		return StandardInfeasible, true
	case -m.standard > large*(1+m.primalResidual):
		return LMIInfeasible, true
	}
	return 0, false
}

// keep makes the current iterate the best, and may turn the old one into a snapshot.
func (h *history[T]) keep(it Iterate) {
	old := h.best
	if n := len(h.snapshots); old.x != nil && (n == 0 || old.Error*snapshotRatio < h.snapshots[n-1].Error) {
		h.snapshots, old.x = append(h.snapshots, old), nil
		if len(h.snapshots) > maxSnapshots {
			old.x, h.snapshots = h.snapshots[0].x, h.snapshots[1:]
		}
	}
	if old.x == nil {
		old.x = pages.Make[T](h.s.size)
	}
	assign(old.x, h.s.x)
	h.best = snapshot[T]{it, old.x, h.s.y} // y is never changed in place
}

// interrupted returns the best point so far, which may be one that was never measured.
func (h *history[T]) interrupted() *outcome {
	if h.best.x == nil {
		h.best.x, h.best.y = h.s.x, h.s.y
	}
	h.s.checkpoint = nil
	return h.result(Interrupted)
}

func (h *history[T]) result(status Status) *outcome {
	d := h.s.source // the closures must not keep the solver's workspace alive
	if status == Stalled && h.best.Error <= h.tolerance {
		status = Converged
	}
	if h.bestY != nil && status != LMIInfeasible {
		h.best.y = h.bestY
	}
	best := h.best
	r := &outcome{
		Result{Status: status, Best: best.Iterate, Iterations: h.count, Resume: h.s.checkpoint},
		func() sdp.Point { return d.point(best.x, best.y) },
		status == Stalled && !h.s.checkpoint.spent && min(h.s.lengths[primal], h.s.lengths[dual]) < 0.1,
	}
	for _, earlier := range slices.Backward(h.snapshots) {
		r.Earlier = append(r.Earlier, func() sdp.Point { return d.point(earlier.x, earlier.y) })
	}
	return r
}
