package verify_test

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

const feasible, ray, assisted = witness.Feasible, witness.Ray, witness.Assisted

var (
	precisions = []uint{53, 106, 300}
	nothing    witness.Assumptions
	one        = sdp.Float(1)
)

// shape parses blocks such as "F2 L3 Q4 S15": free, nonnegative, second-order and PSD.
func shape(s string) (blocks []sdp.Block) {
	for _, b := range strings.Fields(s) {
		blocks = append(blocks, sdp.Block{Cone: sdp.Cone(strings.IndexByte("FLQS", b[0])), Size: int(number(b[1:]).Float64())})
	}
	return blocks
}

// number parses a decimal or a fraction, perhaps with "±" and a radius. "?" is not finite.
func number(s string) sdp.Number {
	if centre, radius, ok := strings.Cut(s, "±"); ok {
		return number(centre).Widen(number(radius))
	}
	if r, ok := new(big.Rat).SetString(s); ok {
		return sdp.Rational(r)
	}
	return sdp.Float(math.NaN())
}

func numbers(s string) (list []sdp.Number) {
	for _, field := range strings.Fields(s) {
		list = append(list, number(field))
	}
	return list
}

// vector parses the coordinates of blocks separated by "|".
func vector(s string) (v sdp.Vector) {
	for part := range strings.SplitSeq(s, "|") {
		v = append(v, numbers(part))
	}
	return v
}

// problem builds a problem from its shape, C, and constraints "A = b".
func problem(blocks, objective string, constraints ...string) *sdp.Problem {
	p := &sdp.Problem{Blocks: shape(blocks)}
	p.Objective = planted.Entries(p.Blocks, vector(objective))
	for _, c := range constraints {
		left, right, _ := strings.Cut(c, " = ")
		p.Constraints = append(p.Constraints, sdp.Constraint{Entries: planted.Entries(p.Blocks, vector(left)), RHS: number(right)})
	}
	return p
}

// power returns 2ᵉ.
func power(e int) sdp.Number {
	r, _ := new(big.Float).SetMantExp(big.NewFloat(1), e).Rat(nil)
	return sdp.Rational(r)
}

func each(xs []sdp.Number, f func(sdp.Number) sdp.Number) (out []sdp.Number) {
	for _, x := range xs {
		out = append(out, f(x))
	}
	return out
}

// moved returns a copy of w with f applied to each coordinate.
func moved(w witness.Witness, f func(sdp.Number) sdp.Number) witness.Witness {
	var x sdp.Vector
	for _, block := range w.X {
		x = append(x, each(block, f))
	}
	w.X, w.Y = x, each(w.Y, f)
	return w
}

// mapData returns a copy of p with f applied to each number; row is −1 for the objective.
func mapData(p *sdp.Problem, f func(row int, x sdp.Number) sdp.Number) *sdp.Problem {
	list := func(row int, entries []sdp.Entry) (out []sdp.Entry) {
		for _, e := range entries {
			e.Value = f(row, e.Value)
			out = append(out, e)
		}
		return sdp.Canonical(out)
	}
	q := &sdp.Problem{Blocks: p.Blocks, Objective: list(-1, p.Objective), Offset: f(-1, p.Offset)}
	for i, c := range p.Constraints {
		q.Constraints = append(q.Constraints, sdp.Constraint{Entries: list(i, c.Entries), RHS: f(i, c.RHS)})
	}
	return q
}

// exactly returns a witness for each side that is the point itself.
func exactly(point sdp.Point, bits uint) []witness.Witness {
	return []witness.Witness{{Side: sdp.Standard, X: point.X, Bits: bits}, {Side: sdp.LMI, Y: point.Y, Bits: bits}}
}

// found returns what a good finder would: points near the optimum, rounded to the precision.
func found(in planted.Instance, bits uint) []witness.Witness {
	list := exactly(in.Near(power(24-int(bits))), bits)
	for i, w := range list {
		list[i] = moved(w, func(x sdp.Number) sdp.Number {
			r, _ := new(big.Float).SetPrec(bits).SetRat(x.Rat()).Rat(nil)
			return sdp.Rational(r)
		})
		list[i].Radius = power(13 - int(bits))
	}
	return list
}

func witnesses(list ...witness.Witness) witness.Proof { return witness.Proof{Witnesses: list} }

func ends(b verify.Bounds) [4]*big.Float {
	return [4]*big.Float{b.Standard.Lower, b.Standard.Upper, b.LMI.Lower, b.LMI.Upper}
}

// compare returns the sign of x − r.
func compare(x *big.Float, r *big.Rat) int {
	if value, _ := x.Rat(nil); value != nil {
		return value.Cmp(r)
	}
	return x.Sign()
}

// show gives the ends of p* and of d* to six digits.
func show(b verify.Bounds, err error) string {
	if err != nil {
		return "rejected"
	}
	var fields []string
	for _, x := range ends(b) {
		fields = append(fields, x.Text('g', 6))
	}
	return strings.NewReplacer("+Inf", "inf", "Inf", "inf").Replace(strings.Join(fields, " "))
}

// prove is verify.Prove on every CPU path, and returns the result of the fastest.
// Whatever any path proves, package exact must prove too, with bounds as good.
func prove(t *testing.T, p *sdp.Problem, proof witness.Proof, assumed witness.Assumptions) (verify.Bounds, error) {
	t.Helper()
	return proveFor(t, p, p, proof, assumed)
}

// proveFor is prove for interval data, of which member is one choice.
func proveFor(t *testing.T, p, member *sdp.Problem, proof witness.Proof, assumed witness.Assumptions) (b verify.Bounds, err error) {
	t.Helper()
	var proved []verify.Bounds
	kernel.EachPath(func(string) {
		if b, err = verify.Prove(t.Context(), p, proof, assumed); err == nil {
			proved = append(proved, b)
		} else if show(b, nil) != "-inf inf -inf inf" {
			t.Fatalf("a failed proof gave %s", show(b, nil))
		}
	})
	if len(proved) == 0 {
		return b, err
	}
	second, failure := exact.Prove(t.Context(), member, proof, assumed)
	if failure != nil {
		t.Fatalf("verify proves %s, but exact says: %v", show(proved[0], nil), failure)
	}
	for _, first := range proved {
		for i, v := range []exact.Value{second.Standard.Lower, second.Standard.Upper, second.LMI.Lower, second.LMI.Upper} {
			x, outward := ends(first)[i], 2*(i%2)-1
			if v.Inf == outward && (!x.IsInf() || x.Sign() != outward) || v.Inf == 0 && compare(x, v.Rat) == -outward {
				t.Fatalf("end %d: verify proves %v, but exact only %v", i, x, v)
			}
		}
	}
	return b, err
}

// contains fails unless both ranges hold value.
func contains(t *testing.T, b verify.Bounds, value sdp.Number) {
	t.Helper()
	for i, x := range ends(b) {
		if compare(x, value.Rat()) == 1-2*(i%2) {
			t.Fatalf("end %d of %s is on the wrong side of %v", i, show(b, nil), value)
		}
	}
}

// encloses fails unless r holds value and is at most width wide.
func encloses(t *testing.T, r verify.Range, value, width sdp.Number) {
	t.Helper()
	contains(t, verify.Bounds{Standard: r, LMI: r}, value)
	if got := new(big.Float).Sub(r.Upper, r.Lower); compare(got, width.Rat()) > 0 {
		t.Fatalf("the width is %.3g, above %.3g", got, width.Float64())
	}
}
