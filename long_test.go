package surebound_test

import (
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// longColumns plants an optimum in a problem of m equations, with a second-order cone
// that meets nearly all of them, long and short free columns, and long nonnegative
// ones. The first equation has only long columns, so the sparse part is singular.
func longColumns(m int) (*sdp.Problem, sdp.Number) {
	rng := rand.New(rand.NewPCG(1, 1))
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.Free, Size: 2}, {Cone: sdp.Nonnegative, Size: m + 2}, {Cone: sdp.SecondOrder, Size: m}}}
	x, c := [][]float64{{1, -2}, make([]float64, m+2), make([]float64, m)}, [][]float64{{0, 0}, make([]float64, m+2), make([]float64, m)}
	for k := range m + 2 {
		[][]float64{x[1], c[1]}[k%2][k] = float64(1 + rng.IntN(3))
	}
	x[2][0], x[2][1], x[2][2], c[2][0], c[2][1], c[2][2] = 5, 3, 4, 5, -3, -4
	value := 0.0
	for i := range m {
		at := [][2]int{{0, 0}, {1, 0}, {1, 1}}
		if i > 0 {
			at = append(at, [2]int{1, i + 1}, [2]int{1, i + 2}, [2]int{2, i})
		}
		if i == 5 || i == 9 {
			at = append(at, [2]int{0, 1})
		}
		row, right, y := []sdp.Entry{}, 0.0, float64(rng.IntN(3)-1)
		for _, a := range at {
			v := float64((1 + rng.IntN(3)) * (2*rng.IntN(2) - 1))
			row = append(row, sdp.Entry{Block: a[0], Row: a[1], Col: a[1], Value: sdp.Float(v)})
			right, c[a[0]][a[1]] = right+v*x[a[0]][a[1]], c[a[0]][a[1]]+v*y
		}
		p.Constraints, value = append(p.Constraints, sdp.Constraint{Entries: sdp.Canonical(row), RHS: sdp.Float(right)}), value+right*y
	}
	for k, block := range c {
		for i, v := range block {
			p.Objective = append(p.Objective, sdp.Entry{Block: k, Row: i, Col: i, Value: sdp.Float(v)})
		}
	}
	p.Objective = sdp.Canonical(p.Objective)
	return p, sdp.Float(value)
}

func TestLongColumnsAndLargeConesStaySparse(t *testing.T) {
	p, value := longColumns(5000)
	if need := ipm.Memory(p, 53); need > 2e7 {
		t.Fatalf("the solve is expected to take %g bytes", need)
	}
	if r, err := ipm.Solve(t.Context(), p, ipm.Options{}); err != nil || !(r.Best.Error < 1e-7) {
		t.Fatalf("the solver reached %+v: %v", r.Best, err)
	}
	// A dense Gram matrix would not fit.
	wantEnclosed(t, enclose(t, p, surebound.Options{Effort: -1, MaxMemory: 150 << 20}), sdp.Both, value, 1e-5)
}
