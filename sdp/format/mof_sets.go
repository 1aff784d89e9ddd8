package format

import (
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/lpfile"
	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

type mofSet struct {
	mofType
	Lower, Upper, Value, Exponent json.Number
	Dimension                     int
	SideDimension                 int `json:"side_dimension"`
	// Set is the set that a Scaled one scales.
	Set *mofSet
}

// constrain puts the rows of a function in a set.
func (r *mofReader) constrain(rows []affine, set mofSet) {
	switch kind := set.kind(); kind {
	case "LessThan", "GreaterThan", "EqualTo", "Parameter", "Interval", "Integer", "ZeroOne":
		if r.sized(rows, 1) {
			r.within(rows[0], r.scalarSet(set))
		}
	case "Reals", "Zeros", "Nonnegatives", "Nonpositives", "SecondOrderCone", "RotatedSecondOrderCone", "NormInfinityCone", "NormOneCone":
		if r.sized(rows, set.Dimension) {
			r.vectorSet(rows, kind)
		}
	case "PositiveSemidefiniteConeTriangle", "ScaledPositiveSemidefiniteConeTriangle", "PositiveSemidefiniteConeSquare", "HermitianPositiveSemidefiniteConeTriangle":
		r.matrixSet(rows, kind, set.SideDimension)
	case "ExponentialCone", "DualExponentialCone", "PowerCone", "DualPowerCone":
		if r.sized(rows, 3) {
			r.curvedSet(rows, set)
		}
	case "Scaled":
		if set.Set == nil || set.Set.kind() != "PositiveSemidefiniteConeTriangle" {
			r.failf("only a PositiveSemidefiniteConeTriangle is supported in Scaled")
			return
		}
		r.matrixSet(rows, kind+set.Set.kind(), set.Set.SideDimension)
	default:
		r.failf("the set %s is not supported; JuMP's bridges can rewrite the model with simpler cones", textio.Quote(kind))
	}
}

func (r *mofReader) scalarSet(set mofSet) lpfile.Range {
	ends := lpfile.Range{Lower: sdp.Float(math.Inf(-1)), Upper: sdp.Float(math.Inf(1))}
	kind := set.kind()
	if kind == "GreaterThan" || kind == "Interval" {
		ends.Lower = r.value("lower end", set.Lower)
	}
	if kind == "LessThan" || kind == "Interval" {
		ends.Upper = r.value("upper end", set.Upper)
	}
	switch kind {
	case "EqualTo", "Parameter":
		x := r.value("value", set.Value)
		return lpfile.Range{Lower: x, Upper: x, Fixed: true}
	case "ZeroOne":
		ends = lpfile.Range{Upper: sdp.Float(1)}
		fallthrough
	case "Integer":
		if !r.relaxed {
			r.relax(0, integersRelaxed)
		}
	}
	return ends
}

func (r *mofReader) vectorSet(rows []affine, kind string) {
	least := map[string]int{"SecondOrderCone": 1, "RotatedSecondOrderCone": 2, "NormInfinityCone": 1, "NormOneCone": 1}[kind]
	if len(rows) < least {
		r.failf("a %s needs at least %d rows", kind, least)
		return
	}
	// dominate says that t ≥ |x|.
	dominate := func(t, x affine) { r.nonnegative = append(r.nonnegative, t.plus(x), t.plus(x.neg())) }
	switch kind {
	case "Zeros":
		r.zero = append(r.zero, rows...)
	case "Nonnegatives":
		r.nonnegative = append(r.nonnegative, rows...)
	case "Nonpositives":
		for _, f := range rows {
			r.nonnegative = append(r.nonnegative, f.neg())
		}
	case "SecondOrderCone":
		r.cones = append(r.cones, coneRows{cbfCone{name: "Q"}, rows})
	case "RotatedSecondOrderCone":
		r.cones = append(r.cones, coneRows{cbfCone{name: "QR"}, rows})
	case "NormInfinityCone", "NormOneCone":
		// New variables bound the magnitudes: one for all of them, or one each.
		const rowBytes = 1200 // for a row's own variable and two inequalities
		if err := textio.Afford(r.Context(), "rewriting the norms", rowBytes*float64(len(rows)+len(r.nonnegative)/2)); err != nil {
			r.failf("%w", err)
			return
		}
		spare := rows[0].plus(affine{})
		for k, x := range rows[1:] {
			if k == 0 || kind == "NormOneCone" {
				spare.terms = append(spare.terms, lpfile.Term{Variable: r.variables, Value: sdp.Float(-1)})
				r.variables++
			}
			dominate(variableAt(r.variables-1), x)
		}
		r.nonnegative = append(r.nonnegative, spare)
	}
}

// curvedSet reads an exponential cone, which CBF lists in the reverse order, or a power cone.
func (r *mofReader) curvedSet(rows []affine, set mofSet) {
	kind, dual := strings.CutPrefix(set.kind(), "Dual")
	cone := cbfCone{name: "EXP"}
	if kind == "PowerCone" {
		exponent := r.value("exponent", set.Exponent)
		cone = cbfCone{name: "POW", weights: []sdp.Number{exponent, sdp.Float(1).Sub(exponent)}}
		if exponent.Sign() <= 0 || cone.weights[1].Sign() <= 0 {
			r.failf("the exponent of a power cone must lie between 0 and 1, not at %v", exponent)
		}
	} else {
		slices.Reverse(rows)
	}
	if dual {
		cone.name += "*"
	}
	r.cones = append(r.cones, coneRows{cone, rows})
}

// matrixSet reads a matrix of order n whose upper triangle, or whole, is listed by columns.
func (r *mofReader) matrixSet(rows []affine, kind string, n int) {
	if n < 0 || n > sdp.MaxOrder {
		r.failf("the side_dimension is %d, outside the limits 0 to %d", n, sdp.MaxOrder)
		return
	}
	triangle := n * (n + 1) / 2
	upper := func(row, col int) affine { return rows[col*(col+1)/2+row] }
	m, size := matrixRows{n, upper}, triangle
	switch kind {
	case "ScaledPositiveSemidefiniteConeTriangle":
		m.at = func(row, col int) affine {
			if row == col {
				return upper(row, col)
			}
			return upper(row, col).mapped(r.numerals.overRootTwo)
		}
	case "PositiveSemidefiniteConeSquare":
		m.at, size = func(row, col int) affine { return rows[col*n+row] }, n*n
	case "HermitianPositiveSemidefiniteConeTriangle":
		// R + iS is semidefinite exactly when [R −S; S R] is. S follows R, without its diagonal.
		m.order, size = 2*n, n*n
		m.at = func(row, col int) affine {
			i, j := row%n, col%n
			switch {
			case row >= n || col < n:
				return upper(i, j)
			case i < j:
				return rows[triangle+j*(j-1)/2+i].neg()
			case i > j:
				return rows[triangle+i*(i-1)/2+j]
			}
			return affine{}
		}
	}
	if !r.sized(rows, size) || n == 0 {
		return
	}
	if r.matrices = append(r.matrices, m); kind == "PositiveSemidefiniteConeSquare" {
		for row, col := range coordinates(sdp.Block{Cone: sdp.PSD, Size: n}) {
			if f, g := m.at(row, col), m.at(col, row); !f.equal(g) {
				r.zero = append(r.zero, f.plus(g.neg()))
			}
		}
	}
}

// equal reports whether f and g are the same sum, term for term.
func (f affine) equal(g affine) bool {
	return f.constant.Equal(g.constant) &&
		slices.EqualFunc(f.terms, g.terms, func(s, t lpfile.Term) bool { return s.Variable == t.Variable && s.Value.Equal(t.Value) })
}
