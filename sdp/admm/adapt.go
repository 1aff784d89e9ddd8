package admm

import (
	"cmp"
	"context"
	"math"

	"github.com/surebound/surebound/internal/num/dense"
)

const (
	// The metric is adapted after firstAdaptation steps, and then at gaps that
	// grow with the count, so that the method's convergence is kept.
	firstAdaptation = 6
	gapDivisor      = 5
	// floorShare of the mean is added to each weight of a row before rows are compared.
	floorShare = 0.01
	// balance is the aim for β·‖Y‖/‖S‖. It is below 1 because the dual iterate
	// makes the bound, and a small penalty keeps that one nearer to feasible.
	balance = 0.45
)

// adapt changes the metric, keeping the primal and dual iterates. Let S be the
// dual matrix restricted to the face. D and β move half way, on a logarithmic
// scale, to where DYD and D⁻¹SD⁻¹/β are alike, row by row and as a whole. Two
// measures count equally: their sizes, and how far they moved since the last time.
func (s *Solver) adapt(ctx context.Context) error {
	if err := s.eachBlock(ctx, s.z, func(*workspace, dense.Matrix) bool { return true }); err != nil {
		return err
	}
	s.adaptAt = s.status.Steps + max(firstAdaptation, s.status.Steps/gapDivisor)
	primal, dual := s.diagonal(s.y, s.inverse), s.diagonal(s.z, s.scale)
	primalMoves, primalMoved := s.moves(s.y, &s.earlierY)
	dualMoves, dualMoved := s.moves(s.z, &s.earlierZ)
	moved := primalMoved > 0 && dualMoved > 0

	change, logMean := make([]float64, len(s.scale)), 0.0
	for a := range change {
		change[a] = math.Log(dual[a]/primal[a])/8 - math.Log(s.scale[a])/2
		if moved {
			change[a] = (change[a] + math.Log(dualMoves[a]/primalMoves[a])/8) / 2
		}
		logMean += change[a] / float64(len(change))
	}
	if !finite(logMean) { // Y or S is zero
		return nil
	}
	for a := range change {
		change[a] = math.Exp(change[a] - logMean)
	}

	s.limitChange(change)

	aim, ratio := max(s.program.Stiffness, 1)*balance, s.sizeRatio(change)
	var growth float64
	switch w := &s.sweep; {
	case w.left > 0:
		w.base = cmp.Or(w.base, aim*ratio*s.penalty)
		penalty, steps := w.stage()
		growth, s.adaptAt = penalty/s.penalty, s.status.Steps+steps
	case w.base != 0:
		growth, w.base = w.base/s.penalty, 0
	default:
		if moved {
			ratio = math.Sqrt(ratio * math.Sqrt(dualMoved/primalMoved))
		}
		growth = min(max(math.Sqrt(aim*ratio), 0.25), 16)
	}
	if next := s.penalty * growth; !(next > 1e-30 && next < 1e30) {
		growth = 1
	}
	s.projectOnPolyhedron()
	s.rescale(change, growth)
	return nil
}

// diagonal returns the diagonal of a matrix by orbits, as [layout.row] would scale it, with a floor.
func (s *Solver) diagonal(data, scale []float64) []float64 {
	d := make([]float64, len(scale))
	for a := range d {
		d[a] = max(0, data[s.index(0, a, a)]*scale[a]*scale[a]/s.factor(a, a))
	}
	s.addFloor(d)
	return d
}

// moves returns the squared distance of data from earlier, by rows with a floor
// and in all, and then makes earlier a copy of data. The first time it is 0.
func (s *Solver) moves(data []float64, earlier *[]float32) (rows []float64, total float64) {
	rows = make([]float64, len(s.scale))
	first := *earlier == nil
	if first {
		*earlier = make([]float32, len(data))
	}
	s.eachRow(func(_, a, lo, hi int) {
		old, sum := (*earlier)[lo:hi], 0.0
		for i, v := range data[lo:hi] {
			d := v - float64(old[i])
			old[i] = float32(v)
			sum += d * d
			rows[a+i] += d * d
		}
		rows[a] += sum
	})
	if first {
		return rows, 0
	}
	return rows, s.addFloor(rows)
}

// addFloor adds a share of their mean to the weights, and returns their former sum.
func (s *Solver) addFloor(weights []float64) (sum float64) {
	share := floorShare
	if s.sweep.left > 0 {
		share = sweepFloor
	}
	for _, w := range weights {
		sum += w
	}
	for i := range weights {
		weights[i] += share * sum / float64(len(weights))
	}
	return sum
}

// sizeRatio returns what ‖z‖/‖y‖ becomes when D is multiplied by change.
func (s *Solver) sizeRatio(change []float64) float64 {
	var primal, dual float64
	s.eachRow(func(_, a, lo, hi int) {
		y, z := s.y[lo:hi], s.z[lo:hi]
		for i, c := range change[a:] {
			c *= change[a]
			primal += y[i] * c * y[i] * c
			dual += z[i] * z[i] / (c * c)
		}
	})
	return math.Sqrt(dual / primal)
}

// rescale multiplies D by change and β by growth.
func (s *Solver) rescale(change []float64, growth float64) {
	s.eachRow(func(_, a, lo, hi int) {
		w, y, cost, oldY, oldZ := s.w[lo:hi], s.y[lo:hi], s.cost[lo:hi], s.earlierY[lo:hi], s.earlierZ[lo:hi]
		for i, c := range change[a:] {
			c *= change[a]
			shrink := 1 / (c * growth)
			w[i], cost[i] = y[i]*c+(w[i]-y[i])*shrink, cost[i]*shrink
			oldY[i], oldZ[i] = oldY[i]*float32(c), oldZ[i]*float32(shrink)
		}
	})
	s.penalty *= growth
	for class := range s.classes.shift {
		s.classes.shift[class] /= growth
	}
	for a, c := range change {
		s.scale[a] *= c
	}
	s.applyScale()
}

// applyScale brings the face, the classes and the equations in line with D.
func (s *Solver) applyScale() {
	for a, d := range s.scale {
		s.inverse[a], s.classes.weight[a] = 1/d, s.weight[a]/d
	}
	for _, b := range s.blocks {
		b.setScale(s.inverse)
	}
	for i := range s.equations {
		s.equations[i].setScale(s.inverse)
	}
	s.scaleCuts()
}
