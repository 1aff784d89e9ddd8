package exact

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// numbers parses decimals separated by spaces; "?" is not finite.
func numbers(s string) []sdp.Number {
	var list []sdp.Number
	for _, field := range strings.Fields(s) {
		n, err := sdp.ParseNumber(field)
		if err != nil {
			n = sdp.Float(math.NaN())
		}
		list = append(list, n)
	}
	return list
}

// coordinates parses blocks separated by "|".
func coordinates(s string) (v sdp.Vector) {
	for part := range strings.SplitSeq(s, "|") {
		v = append(v, numbers(part))
	}
	return v
}

func entries(blocks []sdp.Block, s string) (list []sdp.Entry) {
	for k, part := range coordinates(s) {
		for i := range blocks[k].Size {
			for j := i; j == i || blocks[k].Cone == sdp.PSD && j < blocks[k].Size; j++ {
				list = append(list, sdp.Entry{Block: k, Row: i, Col: j, Value: part[blocks[k].Index(i, j)]})
			}
		}
	}
	return sdp.Canonical(list)
}

// state builds a problem from blocks such as "S2 F1", C, and constraints "A = b".
func state(shape, objective string, constraints ...string) *sdp.Problem {
	p := &sdp.Problem{}
	for _, b := range strings.Fields(shape) {
		p.Blocks = append(p.Blocks, sdp.Block{Cone: sdp.Cone(strings.IndexByte("FLQS", b[0])), Size: int(b[1] - '0')})
	}
	p.Objective = entries(p.Blocks, objective)
	for _, c := range constraints {
		left, right, _ := strings.Cut(c, "=")
		p.Constraints = append(p.Constraints, sdp.Constraint{Entries: entries(p.Blocks, left), RHS: numbers(right)[0]})
	}
	return p
}

func pointX(kind witness.Kind, x, radius string) witness.Witness {
	return witness.Witness{Side: sdp.Standard, Kind: kind, X: coordinates(x), Radius: numbers(radius)[0]}
}

func pointY(kind witness.Kind, y, radius, shifts string) witness.Witness {
	return witness.Witness{Side: sdp.LMI, Kind: kind, Y: numbers(y), Radius: numbers(radius)[0], Shifts: numbers(shifts)}
}

func show(b Bounds, err error) string {
	if err != nil {
		return "rejected"
	}
	var fields []string
	for _, v := range []Value{b.Standard.Lower, b.Standard.Upper, b.LMI.Lower, b.LMI.Upper} {
		if v.Inf != 0 {
			fields = append(fields, fmt.Sprintf("%+d/0", v.Inf))
		} else {
			fields = append(fields, sdp.Rational(v.Rat).String())
		}
	}
	return strings.NewReplacer("-1/0", "-inf", "+1/0", "inf").Replace(strings.Join(fields, " "))
}

const feasible, ray, assisted = witness.Feasible, witness.Ray, witness.Assisted

func TestWitnesses(t *testing.T) {
	offDiagonal := state("S2", "3 0 4", "0 1 0 = 2") // ‖C‖ = 5 and G = 2
	lorentz := state("Q2", "1 0", "0 1 = 1")
	diagonal := state("L2", "3 4", "1 0 = 1", "0 1 = 1")
	free := state("F1 S2", "1 | 2 0 2", "1 | 0 1 0 = -3", "0 | 1 0 0 = 1")
	for _, c := range []struct {
		name string
		p    *sdp.Problem
		w    witness.Witness
		want string
	}{
		{"exact point", offDiagonal, pointX(feasible, "2 1 1", "0"), "-inf 10 -inf 10"},
		{"radius above √2/10", offDiagonal, pointX(feasible, "2 1.1 2", "0.1415"), "-inf 14.7075 -inf 14.7075"},
		{"radius below √2/10", offDiagonal, pointX(feasible, "2 1.1 2", "0.1414"), "rejected"},
		{"no radius", offDiagonal, pointX(feasible, "2 1.1 2", "0"), "rejected"},
		{"negative radius", offDiagonal, pointX(feasible, "2 1.1 2", "-0.2"), "rejected"},
		{"too shallow", offDiagonal, pointX(feasible, "2 1 2", "1.001"), "rejected"},
		{"components add up", diagonal, pointX(feasible, "1.3 1.4", "0.51"), "-inf 12.05 -inf 12.05"},
		{"components exceed", diagonal, pointX(feasible, "1.3 1.4", "0.49"), "rejected"},
		{"empty equation", state("L1", "1", "0 = 1"), pointX(feasible, "9", "5"), "rejected"},
		{"second-order edge", lorentz, pointX(feasible, "2.5 1", "1"), "-inf 3.5 -inf 3.5"},
		{"second-order beyond", lorentz, pointX(feasible, "2.49 1", "1"), "rejected"},
		{"second-order mirror", lorentz, pointX(feasible, "-2 1", "0"), "rejected"},
		{"standard ray", state("L2", "-1 0", "1 -1 = 7"), pointX(ray, "1 1", "0.5"), "-inf inf -inf -inf"},
		{"flat standard ray", state("L2", "-1 0", "1 -1 = 7"), pointX(ray, "1 1", "1"), "rejected"},
		{"lmi ray", state("L2", "-9 0", "1 1 = -1"), pointY(ray, "-1", "0", ""), "inf inf -inf inf"},
		{"flat lmi ray", state("L2", "-9 0", "1 1 = 0"), pointY(ray, "-1", "0", ""), "rejected"},
		{"lmi point", offDiagonal, pointY(feasible, "3.46", "9", ""), "6.92 inf 6.92 inf"},
		{"lmi point outside", offDiagonal, pointY(feasible, "3.47", "0", ""), "rejected"},
		{"shifts need assistance", offDiagonal, pointY(feasible, "3.47", "0", "5"), "rejected"},
		{"box", free, pointY(feasible, "1.1 1", "0.28", ""), "-3.14 inf -3.14 inf"},
		{"box too wide", free, pointY(feasible, "1.1 1", "0.32", ""), "rejected"},
		{"box too narrow", free, pointY(feasible, "1.1 1", "0.09", ""), "rejected"},
		{"assisted X", diagonal, pointX(assisted, "1.5 1", "0"), "-inf inf -inf 10"},
		{"assisted X, no bound", diagonal, pointX(assisted, "1 1.5", "0"), "-inf inf -inf inf"},
		{"assisted y", free, pointY(assisted, "1.5 3", "0", "0.5 2"), "-23 inf -inf inf"},
		{"assisted y, free too far", free, pointY(assisted, "1.6 3", "0", "0.5 2"), "rejected"},
		{"assisted y, no bound", diagonal, pointY(assisted, "4 4", "0", "1"), "rejected"},
		{"wrong length", diagonal, pointX(feasible, "1", "0"), "rejected"},
		{"not finite", diagonal, pointY(feasible, "1 ?", "0", ""), "rejected"},
		{"unknown kind", diagonal, pointY(3, "1 1", "0", ""), "rejected"},
		{"no problem", nil, pointY(feasible, "", "0", ""), "rejected"},
	} {
		assumed := witness.Assumptions{Dual: numbers("3 ?")}
		if c.p == free {
			assumed.Trace = numbers("3 10")
		}
		if got := show(Prove(t.Context(), c.p, witness.Proof{Witnesses: []witness.Witness{c.w}}, assumed)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestSteps(t *testing.T) {
	type steps = []witness.Step
	type points = []witness.Witness
	keep := func(side sdp.Side, e *witness.Exposer, rest string, kept ...int) witness.Step {
		f := witness.Face{Kept: kept}
		for _, x := range numbers(rest) {
			f.Rest = append(f.Rest, witness.BasisEntry{Row: 1, Value: x})
		}
		return witness.Step{Side: side, Faces: []witness.Face{f}, Exposer: e}
	}
	drop := func(side sdp.Side, index, of int, x string) witness.Step {
		terms := []witness.Term{{Index: of, Value: numbers(x)[0]}}
		return witness.Step{Side: side, Dependencies: []witness.Dependency{{Index: index, Terms: terms}}}
	}
	u := func(s string) *witness.Exposer { return &witness.Exposer{U: numbers(s)} }
	const std, lmi = sdp.Standard, sdp.LMI
	thin := state("S2", "1 0 2", "1 1 1 = 0", "1 0 0 = 1") // X = (1,−1)(1,−1)ᵀ
	both := points{pointX(feasible, "1", "0"), pointY(feasible, "0 3", "0", "")}
	flat := state("S2", "1 1 1", "1 1 1 = 2", "1 0 -1 = 0") // Z is a multiple of (1,1)(1,1)ᵀ
	s := func(x string) *witness.Exposer { return &witness.Exposer{X: entries(flat.Blocks, x)} }
	inner := points{pointY(feasible, "1 0", "0", ""), pointX(feasible, "2 | 2 0", "0")}
	lorentz := state("Q2", "2 1", "1 -1 = 0", "1 0 = 1")
	for _, c := range []struct {
		name  string
		p     *sdp.Problem
		steps steps
		w     points
		want  string
	}{
		{"exposed", thin, steps{keep(std, u("1 0"), "-1", 0)}, both, "3 3 -inf 3"},
		{"not exposed", thin, steps{keep(std, nil, "-1", 0)}, both, "-inf 3 -inf 3"},
		{"wrong face", thin, steps{keep(std, u("1 0"), "1", 0)}, nil, "rejected"},
		{"face too small", thin, steps{keep(std, u("1 0"), "")}, nil, "rejected"},
		{"negative exposer", thin, steps{keep(std, u("-1 0"), "-1", 0)}, nil, "rejected"},
		{"positive value", thin, steps{keep(std, u("0 1"), "", 1)}, nil, "rejected"},
		{"exposer without face", thin, steps{{Side: std, Exposer: u("1 0")}}, nil, "rejected"},
		{"infeasible face", thin, steps{keep(std, nil, "1", 0), drop(std, 0, 1, "4")}, nil, "-inf inf -inf inf"},
		{"contradiction", state("L1", "1", "1 = -1"), steps{keep(std, u("1"), "")}, nil, "inf inf -inf inf"},
		{"lmi exposed", flat, steps{keep(lmi, s("1 -1 1"), "1", 0)}, inner, "2 inf 2 2"},
		{"lmi not exposed", flat, steps{keep(lmi, nil, "1", 0)}, inner, "2 inf 2 inf"},
		{"lmi not orthogonal", flat, steps{keep(lmi, s("1 1 1"), "-1", 0)}, nil, "rejected"},
		{"lmi dependency", flat, steps{keep(lmi, nil, "1", 0), drop(lmi, 1, 0, "1")}, inner[:1], "2 inf 2 inf"},
		{"second-order", lorentz, steps{keep(std, u("1 0"), "1", 0)}, both, "3 3 -inf 3"},
		{"second-order apex", lorentz, steps{keep(std, u("1 0"), "")}, nil, "rejected"},
		{"ray outside", lorentz, steps{keep(std, nil, "1.01", 0)}, nil, "rejected"},
		{"dependent", state("L1", "3", "2 = 2", "1 = 1"), steps{drop(std, 0, 1, "2")}, points{both[0], pointY(feasible, "3", "0", "")}, "3 3 3 3"},
		{"inconsistent", state("L1", "3", "2 = 3", "1 = 1"), steps{drop(std, 0, 1, "2")}, nil, "inf inf -inf inf"},
		{"goes on", state("L1", "3", "2 = 3", "1 = 1"), steps{drop(std, 0, 1, "2")}, both[:1], "rejected"},
		{"lmi inconsistent", state("F2", "1 1", "1 2 = 0"), steps{drop(lmi, 1, 0, "2")}, nil, "-inf inf -inf -inf"},
		{"circular", thin, steps{drop(std, 0, 0, "1")}, nil, "rejected"},
		{"independent", thin, steps{drop(std, 0, 1, "1")}, nil, "rejected"},
		{"assisted late", thin, steps{keep(std, nil, "-1", 0)}, points{pointX(assisted, "1", "0")}, "rejected"},
	} {
		got, err := Prove(t.Context(), c.p, witness.Proof{Steps: c.steps, Witnesses: c.w}, witness.Assumptions{})
		if show(got, err) != c.want {
			t.Errorf("%s: got %s (%v), want %s", c.name, show(got, err), err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	p := state("L1", "1", "1 = 1")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if b, err := Prove(ctx, p, witness.Proof{}, witness.Assumptions{}); !errors.Is(err, context.Canceled) || b != unknown() {
		t.Errorf("cancelled: got %v, %v", b, err)
	}
	p.Offset = p.Offset.Widen(sdp.Float(1))
	if _, err := Prove(t.Context(), p, witness.Proof{}, witness.Assumptions{}); err == nil {
		t.Error("interval data was accepted")
	}
}
