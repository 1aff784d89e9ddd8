package lange

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/surebound/surebound/qap"
)

// Limits on the size of an instance.
const (
	MinSize = 3
	MaxSize = 256
	// MaxQuarticSize applies to the models with n⁴ coefficients: vector lifting, the Xia-Yuan cuts and those on squares.
	MaxQuarticSize = 50
)

const (
	maxParameter = 1e120
	// maxPenalty is more, as a cost is a product of two entries.
	maxPenalty   = 1e240
	maxSumBounds = 16
)

// Parameters define a model. Any values give a valid one, or else its conditions fail.
type Parameters struct {
	Relaxation qap.Relaxation
	// Swap exchanges A and B, and so facilities and locations.
	Swap bool
	// Off the diagonal, B[k][l] should be close to Scale·B̂[k][l] + Shift[k] + Shift[l].
	Scale float64
	Shift []float64
	// Penalty is the cost of a pair that is not allowed.
	Penalty float64

	// Matrices are balanced. Each holds the upper triangle of its leading part, by rows.
	Matrices [][]float64
	// Factors has the columns of a factor for each semidefinite block. A column
	// holds the leading parts of one balanced vector, or of two.
	Factors [][][]float64
	// Unit·U stands for a multiple of the identity.
	Unit float64
	// Each relaxation says how it reads these.
	Values       []float64
	Groups, Sign int
	// Defects, if not empty, make matrix lifting the regularised one.
	Defects []float64

	Cuts
}

// Cuts are the parameters of the cuts of chapter 6.
type Cuts struct {
	Norm1, Norm2, PartNorms bool
	Sums                    []SumBound
	// Eigen has the cuts for the two ends of the spectrum.
	Eigen [2]EigenCuts
	// Flows, an n×n matrix by rows, and Offsets serve the Gilmore-Lawler cuts, and are otherwise empty.
	Flows, Offsets []float64
	XiaYuan        bool
	// Squares, unless it has no gains, describes B̂ for the cuts (6.21) and (6.22).
	Squares EigenCuts
	// SquareBound serves those, and the sharp ones of Eigen.
	SquareBound qap.SquareBound
	// NormShifts has the v and then the w of (6.38), for p = 1 and for p = 2. Either may be empty.
	NormShifts [2][]float64
}

// SumBound bounds B̂ off its diagonal by a sum-matrix, of which Rows is one vector.
type SumBound struct {
	Rows []float64
	// Upper bounds it from above, and Symmetric states only half of the cuts.
	Upper, Symmetric bool
}

// EigenCuts describe a balanced matrix N by N ⪯ Base·U + Σ Gains[j]·Own[j]·Own[j]ᵀ.
type EigenCuts struct {
	Base float64
	// Gains are nonnegative and do not increase.
	Gains []float64
	// Own and Probes hold the leading part of a balanced vector for each gain.
	Own, Probes [][]float64
	// Sharp is the number of cuts that are stated with upper bounds as well.
	Sharp int
}

func (c *Cuts) present() bool {
	return c.Norm1 || c.Norm2 || len(c.Sums)+len(c.Eigen[0].Gains)+len(c.Eigen[1].Gains)+len(c.Flows) > 0 || c.extended()
}

// extended reports whether there are cuts that version 1 of the certificate lacks.
func (c *Cuts) extended() bool {
	return c.SquareBound != qap.MagnitudeBound || len(c.Squares.Gains)+len(c.NormShifts[0])+len(c.NormShifts[1]) > 0
}

// CheckSize returns an error unless a relaxation can be built at size n. quartic
// says that it has the Xia-Yuan cuts or those on squares.
func CheckSize(name qap.Relaxation, quartic bool, n int) error {
	switch {
	case n < MinSize || n > MaxSize:
		return fmt.Errorf("the relaxation %s takes sizes from %d to %d", name, MinSize, MaxSize)
	case n > MaxQuarticSize && name == qap.VL:
		return fmt.Errorf("the relaxation %s takes sizes up to %d; use dnn, es or ms", name, MaxQuarticSize)
	case n > MaxQuarticSize && quartic:
		return fmt.Errorf("the Xia-Yuan cuts and those on squares take sizes up to %d", MaxQuarticSize)
	}
	return nil
}

var errShape = errors.New("the model's parameters do not fit its relaxation or the instance")

// validate checks all that does not depend on the relaxation.
func (p *Parameters) validate(n int) error {
	if err := CheckSize(p.Relaxation, p.XiaYuan || len(p.Squares.Gains) > 0, n); err != nil {
		return err
	}
	ok := math.Abs(p.Penalty) <= maxPenalty && p.SquareBound <= qap.ConstantBound
	have := func(length int, lists ...[]float64) {
		for _, list := range lists {
			ok = ok && len(list) == length && !slices.ContainsFunc(list, func(x float64) bool { return !(math.Abs(x) <= maxParameter) })
		}
	}
	have(2, []float64{p.Scale, p.Unit})
	have(n, p.Shift)
	have(n*(n-1)/2, p.Matrices...)
	have(len(p.Values), p.Values)
	columns := 0
	for _, factor := range p.Factors {
		for _, column := range factor {
			have(len(column), column)
		}
		columns += len(factor)
	}
	for _, s := range p.Sums {
		have(n, s.Rows)
	}
	for _, shift := range p.NormShifts {
		if len(shift) > 0 {
			have(2*n, shift)
		}
	}
	if len(p.Defects) > 0 {
		ok = ok && p.Relaxation == qap.ML && len(p.Defects) == 3+n && !slices.ContainsFunc(p.Defects, func(x float64) bool { return !(math.Abs(x) <= maxPenalty) })
	}
	for _, c := range p.spectra() {
		r := len(c.Gains)
		have(r+1, append([]float64{c.Base}, c.Gains...))
		have(n-1, slices.Concat(c.Own, c.Probes)...)
		ok = ok && r < n && len(c.Own) == r && len(c.Probes) == r
		for j, gain := range c.Gains {
			ok = ok && gain >= 0 && (j == 0 || gain <= c.Gains[j-1])
		}
	}
	if len(p.Flows)+len(p.Offsets) > 0 || p.XiaYuan {
		have(n*n, p.Flows)
		have(n, p.Offsets)
	}
	if !ok || columns > 3*n || len(p.Matrices) > n+4 || len(p.Sums) > maxSumBounds || p.Sign < -1 || p.Sign > 1 {
		return errShape
	}
	return nil
}

func (p *Parameters) spectra() []*EigenCuts {
	return []*EigenCuts{&p.Eigen[0], &p.Eigen[1], &p.Squares}
}
