package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// These tests hold results to what a reader would take them to mean.

func TestOwnSolutionsAreConfirmed(t *testing.T) {
	for _, problem := range []string{
		awkward + "duality-gap.dat-s",
		temporary(t, "bisection", call(t, "", "generate", "bisection", "12").stdout),
		temporary(t, "infeasible", "1\n1\n-2\n1\n0 1 1 1 1\n0 1 2 2 1\n1 1 1 1 1\n1 1 2 2 -1\n"),
		temporary(t, "like a ray", "1\n1\n1\n1e-8\n0 1 1 1 1e8\n1 1 1 1 1\n"),
	} {
		solution := filepath.Join(t.TempDir(), "out.sol")
		ask(t, exitProved, "solve", problem, "--write-solution", solution)
		ask(t, exitProved, "check", problem, solution)
	}
}

func TestRelaxationIsNamedInTheResult(t *testing.T) {
	// The least whole x with 2x ≥ 1.
	path := temporary(t, "p", "VER\n1\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nINT\n1\n0\nCON\n1 1\nL+ 1\nOBJACOORD\n1\n0 1\nACOORD\n1\n0 0 2\nBCOORD\n1\n0 -1\n")
	if a := solveAndReplay(t, path, "--quiet", "--relax-integers"); !a.bounds().covers(t, "0.5", 0) || !strings.Contains(a.Notes[0], "relaxation") {
		t.Errorf("got %+v", a)
	}
}

func TestInfeasibleDualAloneSettlesNothing(t *testing.T) {
	// The lmi side has the value 0, and its dual is infeasible.
	cbf := filepath.Join(t.TempDir(), "p.cbf")
	call(t, "", "convert", awkward+"weakly-infeasible.dat-s", cbf)
	if a := solveAndReplay(t, cbf); a.Status != "enclosed" || !a.bounds().covers(t, "0", 0) {
		t.Errorf("got %+v", a)
	}
}

func TestDifferentValuesAreExplained(t *testing.T) {
	if a := ask(t, exitPartial, "solve", awkward+"duality-gap.dat-s", "--side", "both", "--width", "1e-6"); !strings.Contains(a.Reason, "differ") {
		t.Errorf("got %+v", a)
	}
}

func TestReducedFileHoldsTheReducedSide(t *testing.T) {
	problem, folder := awkward+"duality-gap.dat-s", t.TempDir()
	for side, want := range map[string]string{"standard": "-1", "lmi": "0"} {
		reduced, cert := filepath.Join(folder, side+".cbf"), filepath.Join(folder, "cert")
		if a := ask(t, exitProved, "reduce", problem, "-o", reduced, "--side", side, "--cert", cert); !slices.Equal(a.HoldsFor, []string{side}) {
			t.Errorf("got %+v", a)
		}
		ask(t, exitProved, "replay", problem, cert, "--exact")
		if a := ask(t, exitProved, "solve", reduced); !a.bounds().covers(t, want, 0) || a.bounds().width(t) > 1e-7 {
			t.Errorf("%s: got %+v", side, a)
		}
	}
}

func TestExtremeCoefficients(t *testing.T) {
	for _, size := range []string{"1e300", "1e-300"} { // the largest eigenvalue of [0 size; size 0]
		a := solveAndReplay(t, temporary(t, "p", "1\n1\n2\n1\n0 1 1 2 "+size+"\n1 1 1 1 1\n1 1 2 2 1\n"))
		if !a.bounds().covers(t, size, 0) || a.bounds().width(t) > 1e-7 {
			t.Errorf("%s: got %v", size, a.bounds())
		}
	}
}
