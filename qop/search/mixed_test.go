package search_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/qoptest"
	"github.com/surebound/surebound/qop/search"
	"github.com/surebound/surebound/sdp"
)

func model(t *testing.T, text string) *qop.Problem {
	t.Helper()
	p, err := qop.Read(strings.NewReader(text+"\nend"), "lp", qop.Reading{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// lotSizing has a fixed cost for each period with production, by way of a large coefficient.
func lotSizing(demands ...int) string {
	cost, rows, binary := "min 0 s0", "\nst s0 = 0", "\nbinary"
	for i, demand := range demands {
		cost += fmt.Sprintf(" + 100 y%d + 2 s%d", i, i+1)
		rows += fmt.Sprintf("\n x%d + s%[1]d - s%d = %d\n x%[1]d - 100000 y%[1]d <= 0", i, i+1, demand)
		binary += fmt.Sprint(" y", i)
	}
	return cost + rows + binary
}

func TestMixedProblemsAreClosed(t *testing.T) {
	for _, c := range []struct {
		text, want string
		branch     bool
	}{
		{"min 2 x + 3 y \n st x + 2 y >= 4 \n 3 x + y >= 6", "34/5", false},
		{"min t \n st t - x >= -1 \n t + x >= 3 \n bounds t free \n x free", "1", false},
		{"min -x - y \n st 2 x - y <= 4 \n -x + 2 y <= 4", "-8", true},
		{"min -2 x - y + [ 6 x^2 + 2 x*y + 14 y^2 ]/2 \n st x + y >= -1 \n bounds x free \n y free", "-29/83", false},
		{"min -x + [ 2 x^2 - 4 x*y + 2 y^2 ]/2 + 2 y \n st x + 3 y >= 2", "7/64", false},
		{"min T \n st 3 a + 5 b + 7 c + 8 d + 9 e + 11 f - T <= 0 \n 3 a + 5 b + 7 c + 8 d + 9 e + 11 f + T >= 43 \n binary a b c d e f", "22", true},
		{lotSizing(13, 15, 15, 33), "290", true},
		{"max 5 x + 8 y \n st x + y <= 6 \n 5 x + 9 y <= 45 \n general x y", "40", true},
		{"min -7 x + [ 2 x^2 + 2 y^2 ]/2 \n st x + y <= -2.5 \n bounds x free \n y free \n general x y", "9", true},
		{"min x \n st 2 x - 2 y = 1 \n bounds y <= 5 \n general x y", "inf", true},
		{"min x \n st 2 x = 1 \n general x", "inf", true},
		{"min -x \n st 3 x - 7 y = 0 \n general x y", "-inf", true},
		{"max 2 x + 3 y + z \n st x + y + z <= 4 \n y - z <= 1 \n [ x*y ] = 0", "9", true},
		{"max 3 a + 2 b + 2 c + x \n st a + b <= 1 \n a + c <= 1 \n x - a <= 0.5 \n binary a b c", "9/2", true},
		{"min T + [ -2 x^2 - 2 y^2 ]/2 \n st T - 3 x - y >= 0 \n bounds x <= 2 \n y <= 2", "-2", true},
		// Until k is fixed the cost has no tangent.
		{"min 3 x + [ -2 k*x ]/2 - k \n st x + k >= 2.5 \n bounds k <= 2 \n general k", "-3/2", true},
	} {
		p := model(t, c.text)
		r := solve(t, p, search.Options{Branch: c.branch})
		want, err := sdp.ParseNumber(c.want)
		if replayTree(t, p, r); err == nil && (!r.Optimal() || !r.Optimum.Lower.Equal(want)) || r.Infeasible() != (c.want == "inf") || r.Unbounded() != (c.want == "-inf") || r.Open > 0 {
			t.Errorf("%q: %v with %d open, not %s", c.text, r.Optimum, r.Open, c.want)
		}
	}
}

func TestThePointOfATightRelaxationIsFound(t *testing.T) {
	// The best point is far inside the inequality, and another local minimum lies on it.
	p := model(t, "min 29 k + 400 x + [ -32 k^2 ]/2 \n st 9 k + 1.4 x >= 5.36 \n bounds k >= -3 \n k <= 2 \n x >= 0.9 \n general k")
	if r := solve(t, p, search.Options{}); !r.Optimum.Upper.Equal(sdp.Float(354)) {
		t.Errorf("%v at %v", r.Optimum, r.Point)
	}
}

func TestALargerConvexProblemIsNotLifted(t *testing.T) {
	cost, rows := "min 0 x0", "\nst"
	for i := range 30 {
		cost, rows = cost+fmt.Sprintf(" + %d x%d", 3+i%5, i), rows+fmt.Sprintf("\n 2 x%d + 3 x%d >= %d", i, (i+1)%30, 7+i%4)
	}
	p := model(t, cost+rows)
	r := solve(t, p, search.Options{})
	if replayTree(t, p, r); !r.Optimal() || len(r.Relaxations) > 0 {
		t.Errorf("%v, by %v", r.Optimum, r.Relaxations)
	}
}

func TestLimitsAreDerived(t *testing.T) {
	// The constraints limit x and y only together, and T has a limit only through the cost.
	p := model(t, "min T + [ -2 x*y ]/2 \n st 2 x - y <= 4 \n -x + 2 y <= 4 \n T - x - y >= 0")
	for _, branch := range []bool{false, true} {
		r := solve(t, p, search.Options{Branch: branch})
		if replayTree(t, p, r); !r.Optimum.Upper.Equal(sdp.Float(-8)) || r.Optimum.Width() > map[bool]float64{false: 1e-2, true: 2e-6}[branch] || r.Limitless != "" {
			t.Errorf("%v, with %q", r.Optimum, r.Limitless)
		}
	}
	r := solve(t, model(t, "min x + y \n st x + 2 y >= 4 \n 3 x + y >= 6"), search.Options{Formulation: qop.Formulation{Relaxation: qop.DNN}})
	if r.Limitless != "x" {
		t.Errorf("%v blames %q", r.Optimum, r.Limitless)
	}
}

// withIntegers makes some of a problem's continuous variables whole.
func withIntegers(p *qop.Problem, share float64, seed uint64) (_ *qop.Problem, all bool) {
	s, random, all := p.Statement(), rand.New(rand.NewPCG(seed, 3)), true
	for j, v := range s.Variables {
		if whole := random.Float64() < share; v.Domain != qop.Binary {
			if all = all && whole; whole {
				s.Integers = append(s.Integers, j)
			}
		}
	}
	p, _ = qop.New(s)
	return p, all
}

func TestMixedBranchingAgreesWithBruteForce(t *testing.T) {
	for seed := range uint64(16) {
		p, whole := withIntegers(qoptest.Random("mixed", 320+seed), 0.6, 220+seed)
		r := grow(t.Context(), t, p, search.Options{Branch: true, Cuts: seed%2 == 0})
		_, values := qoptest.Points(p)
		best := map[bool]sdp.Number{false: values.Lower, true: values.Upper}[r.Maximize]
		if err := qoptest.Sound(p, r.Bounds); err != nil || !r.Infeasible() && (r.Optimum.Width() > 2e-6 || whole && (!r.Optimal() || !r.Optimum.Lower.Equal(best))) {
			t.Errorf("seed %d: %v against %v, %v", seed, r.Optimum, best, err)
		}
	}
}

func TestJobsHoldLimits(t *testing.T) {
	p := model(t, "max 131 a + 143 b + 157 c + 168 d \n st 130 a + 141 b + 153 c + 164 d <= 1111 \n 7 a + 2 b + 9 c + 3 d <= 40 \n general a b c d")
	whole, folder := grow(t.Context(), t, p, search.Options{Branch: true}), filepath.Join(t.TempDir(), "jobs")
	top := grow(t.Context(), t, p, search.Options{Branch: true, Jobs: folder, Split: 3})
	for job := range top.Jobs {
		if at, err := search.RunJob(t.Context(), p, filepath.Join(folder, fmt.Sprint(job+1, ".job")), search.Options{}); err != nil || at.Open > 0 {
			t.Fatal(at, err)
		}
	}
	merged, warnings, err := search.Merge(t.Context(), p, folder)
	if err != nil || top.Jobs < 3 || warnings != nil || !merged.Optimal() || merged.Optimum.String() != whole.Optimum.String() {
		t.Fatalf("%d jobs give %v, %v, %v", top.Jobs, merged, warnings, err)
	}
	replayTree(t, p, merged)
}
