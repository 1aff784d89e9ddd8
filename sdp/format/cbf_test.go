package format

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

const cbfHead = "VER|3|OBJSENSE|MIN|"

func TestCBFProblems(t *testing.T) {
	for text, want := range map[string]string{
		contents(t, testdata+"disc.cbf"):                        "standard negated=true [{second-order 3}] | 0(1,1)-3 0(2,2)-4 : -0.5 | 0(0,0)-1 : -1",
		sideComment + "lmi|" + contents(t, testdata+"disc.cbf"): "lmi negated=false [{second-order 3}] | 0(0,0)1 : 0.5 | 0(1,1)1 : -3 | 0(2,2)1 : -4",
		// A matrix variable with an equation.
		cbfHead + "PSDVAR|1|2|CON|1 1|L= 1|OBJFCOORD|1|0 1 0 0.1|FCOORD|2|0 0 0 0 1|0 0 1 1 1|BCOORD|1|0 -3|OBJBCOORD|7": "standard negated=false" +
			" [{semidefinite 2}] | 0(0,1)0.1 : 7 | 0(0,0)1 0(1,1)1 : 3",
		// A matrix inequality.
		cbfHead + "VAR|1 1|F 1|PSDCON|1|2|OBJACOORD|1|0 2|HCOORD|2|0 0 0 0 1|0 0 1 1 1|DCOORD|1|0 1 0 3|OBJBCOORD|7": "lmi negated=true" +
			" [{semidefinite 2}] | 0(0,1)3 : -7 | 0(0,0)1 0(1,1)1 : 2",
		// A rotated variable, one that is nonpositive and one that is zero.
		cbfHead + "VAR|5 3|QR 3|L- 1|L= 1|OBJACOORD|5|0 1|1 3|2 5|3 7|4 9": "standard negated=false" +
			" [{second-order 3} {nonnegative 1}] | 0(0,0)3.5 0(1,1)-2.5 0(2,2)5 1(0,0)-7 : 0",
		// Bounds x₀ ≥ 2 and x₁ ≤ 0 on free variables leave none free.
		cbfHead + "VAR|2 1|F 2|CON|3 3|L+ 1|L- 1|L= 1|OBJACOORD|1|0 5|ACOORD|4|0 0 1|1 1 1|2 0 3|2 1 4|BCOORD|2|0 -2|2 -10": "standard negated=false" +
			" [{nonnegative 1} {nonnegative 1}] | 0(0,0)5 : 10 | 0(0,0)3 1(0,0)-4 : 4",
	} {
		text = lines(text)
		wantProblem(t, text, mustRead(t, text).Problem, want)
	}
	if got := mustRead(t, lines(cbfHead+"VAR|1 1|L+ 1|INT|1|0")).Warnings; len(got) != 1 || !strings.HasPrefix(got[0], "f:8: integer") {
		t.Errorf("got warnings %q", got)
	}
}

func TestCBFRefusals(t *testing.T) {
	const head = cbfHead + "VAR|1 1|F 1|"
	for text, want := range map[string]string{
		"OBJSENSE|MIN":                 "f:1: .*begin with VER",
		"VER|5":                        "f:2: the CBF version",
		"VER|3":                        "no OBJSENSE",
		"VER|3|OBJSENSE|BEST":          "f:4: .*MIN or MAX",
		cbfHead + "VAR|3 1|SVECPSD 3":  `f:7: the cone "SVECPSD"`,
		cbfHead + "VAR|6 1|EXP 6":      "f:7: .*size of the cone",
		cbfHead + "VAR|3 1|POW 3":      `f:7: the cone "POW"`,
		cbfHead + "VAR|3 1|@0:POW 3":   "f:7: .*not in a POWCONES section",
		cbfHead + "POWCONES|1 2|2|1|0": "f:9: .*must be positive",
		cbfHead + "POWCONES|1 2|2|1|1|VAR|1 1|@0:POW 1": "f:12: .*size of the cone",
		cbfHead + "POWCONES|1 3|2|1|1":                  "f:9: .*declares 3",
		cbfHead + "VAR|3 1|F 2":                         "f:7: .*add up to 2",
		cbfHead + "VAR|1 1|QR 1":                        "f:7: the size of the cone",
		cbfHead + "OBJACOORD|1|0 1":                     "f:7: .*none is declared",
		head + "VAR|1 1|F 1":                            "f:8: a second VAR",
		head + "CHANGE":                                 "f:8: CHANGE",
		head + "QCOORD":                                 "f:8: unknown keyword",
		head + "OBJACOORD|1|1 1":                        "f:10: the variable is 1",
		head + "OBJACOORD|2|0 1":                        "f:10: the file ends",
		head + "OBJACOORD|0|0 1":                        "f:10: .*too small",
		head + "OBJACOORD|2|0 1|0 1":                    "f:11: lines 10 and 11",
		head + "PSDCON|1|2|DCOORD|1|0 2 0 1":            "f:13: the row is 2",
		head + "PSDCON|1|2|DCOORD|2|0 1 0 1|0 0 1 1":    "f:14: lines 13 and 14",
	} {
		_, err := readString(lines(text))
		wantError(t, text, err, want)
	}
}

// planted is a coordinate of a random CBF problem, with its value at the optimum
// and its multiplier there.
type planted struct {
	index       string // as the file writes it
	row, col    int    // in a matrix
	psd         bool
	value, dual int
}

func (c planted) weight() int {
	if c.row != c.col {
		return 2
	}
	return 1
}

func (c planted) position() string {
	if !c.psd {
		return ""
	}
	return fmt.Sprintf(" %d %d", c.row, c.col)
}

// plantDomain declares every kind of cone, in random order, with complementary
// pairs of points in them.
func plantDomain(rng *rand.Rand, out *strings.Builder, keyword string) (coords []planted) {
	type cone struct {
		name        string
		value, dual []int
	}
	cones := []cone{
		{"F", []int{2, -1, 3}, []int{0, 0, 0}}, {"L=", []int{0, 0}, []int{1, -2}},
		{"L+", []int{1, 0}, []int{0, 2}}, {"L-", []int{0, -2}, []int{-1, 0}},
		{"Q", []int{5, 3, 4}, []int{5, -3, -4}}, {"QR", []int{1, 2, 2}, []int{2, 1, -2}},
	}
	rng.Shuffle(len(cones), func(i, j int) { cones[i], cones[j] = cones[j], cones[i] })
	fmt.Fprintf(out, "PSD%s\n1\n2\n%[1]s\n15 6\n", keyword)
	for _, c := range cones {
		fmt.Fprintln(out, c.name, len(c.value))
		for i := range c.value {
			coords = append(coords, planted{index: fmt.Sprint(len(coords)), value: c.value[i], dual: c.dual[i]})
		}
	}
	return append(coords, planted{"0", 0, 0, true, 1, 4}, planted{"0", 1, 0, true, 2, -2}, planted{"0", 1, 1, true, 4, 1})
}

// plantCBF returns a problem whose optimum is known from complementarity. Some of
// its rows and columns hold a single ±1, which the reader eliminates.
func plantCBF(rng *rand.Rand, sign int) (text string, optimum int) {
	var out strings.Builder
	fmt.Fprintf(&out, "VER\n3\nOBJSENSE\n%s\n", map[int]string{1: "MIN", -1: "MAX"}[sign])
	variables, rows := plantDomain(rng, &out, "VAR"), plantDomain(rng, &out, "CON")
	single := func() (only [18]int) {
		for i := range only {
			only[i] = rng.IntN(45) - 30 // none if negative
		}
		return only
	}
	onlyVariable, onlyRow := single(), single()
	sections := map[string][]string{}
	add := func(keyword string, value int, indices string) {
		if value != 0 {
			sections[keyword] = append(sections[keyword], fmt.Sprintln(indices, value))
		}
	}
	var costs [18]int
	for i, r := range rows {
		constant := r.value
		for j, v := range variables {
			a := rng.IntN(7) - 3
			switch {
			case r.psd && v.psd, onlyVariable[i] >= 0 && onlyVariable[i] != j, onlyRow[j] >= 0 && onlyRow[j] != i:
				continue
			case onlyVariable[i] == j || onlyRow[j] == i:
				a = 2*rng.IntN(2) - 1
			}
			keyword := map[[2]bool]string{{false, false}: "ACOORD", {false, true}: "FCOORD", {true, false}: "HCOORD"}[[2]bool{r.psd, v.psd}]
			add(keyword, a, r.index+" "+v.index+r.position()+v.position())
			constant -= a * v.weight() * v.value
			costs[j] += a * r.weight() * r.dual
		}
		add(map[bool]string{false: "BCOORD", true: "DCOORD"}[r.psd], constant, r.index+r.position())
	}
	for j, v := range variables {
		cost := sign * (costs[j] + v.dual)
		add(map[bool]string{false: "OBJACOORD", true: "OBJFCOORD"}[v.psd], cost, v.index+v.position())
		optimum += cost * v.weight() * v.value
	}
	out.WriteString("OBJBCOORD\n11\n")
	for _, s := range cbfSections {
		if entries := sections[s.keyword]; entries != nil {
			fmt.Fprintf(&out, "%s\n%d\n%s", s.keyword, len(entries), strings.Join(entries, ""))
		}
	}
	return out.String(), optimum + 11
}

func TestCBFPlantedOptimumOnBothSides(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 20 {
		text, optimum := plantCBF(rng, 1-2*(trial%2))
		for _, side := range []string{"standard", "lmi"} {
			p := mustRead(t, sideComment+side+"\n"+text).Problem
			if p.Stated.String() != side {
				t.Fatalf("the stated side is %v, want %s", p.Stated, side)
			}
			wantProblem(t, "through CBF", mustRead(t, written(t, WriteCBF, p)).Problem, describe(p))
			wantOptimum(t, fmt.Sprint("trial ", trial, " as ", side), p, float64(optimum))
		}
	}
}
