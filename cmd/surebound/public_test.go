package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestSDPLIB(t *testing.T) {
	quick := strings.Fields(`arch0 arch8 control1 control2 control3 gpp100 gpp124-1 gpp250-3 hinf2 hinf3 hinf6 hinf9
		mcp100 mcp124-1 mcp250-1 qap5 qap7 theta1 theta2 truss1 truss2 truss3 truss5 truss7`)
	for _, row := range table(t, public(t, "sdplib/reference.csv")[0]) {
		if slices.Contains(quick, row[0]) {
			t.Run(row[0], func(t *testing.T) {
				a := solveAndReplay(t, public(t, "sdplib/"+row[0]+".*")[0])
				limit := map[bool]float64{true: 1e-7, false: 1e-5}[row[3] == ""]
				if !a.bounds().covers(t, row[2], 1e-15) || a.bounds().width(t) > limit {
					t.Errorf("got %v, want %s", a.bounds(), row[2])
				}
			})
		}
	}
	for name, side := range map[string]string{"infp1": "lmi", "infd1": "standard"} {
		if a := solveAndReplay(t, public(t, "sdplib/"+name+".*")[0]); !slices.Equal(a.Infeasible, []string{side}) {
			t.Errorf("%s: %+v", name, a)
		}
	}
}

func TestNarrowWidths(t *testing.T) {
	for name, want := range map[string]string{"control1": "17.784626717523405", "truss1": "-8.9999963152868905", "qap5": "-436"} {
		a := solveAndReplay(t, public(t, "sdplib/"+name+".*")[0], "--width", "1e-25")
		if !a.bounds().covers(t, want, 1e-16) || a.bounds().width(t) > 1e-25 {
			t.Errorf("%s: %v", name, a.bounds())
		}
	}
}

func TestLiuPataki(t *testing.T) {
	for _, path := range public(t, "illposed/liu-pataki/*.mat") {
		if a := solveAndReplay(t, path); !slices.Contains(a.Infeasible, "standard") {
			t.Errorf("%s: %+v", path, a)
		}
	}
}

func TestFrlibReduces(t *testing.T) {
	for name, side := range map[string]string{"horn2": "standard", "hornD2": "lmi", "cprank_1": "lmi", "vamos_5_34": "standard", "wei_wagner_F7_minus_4": "standard"} {
		a := ask(t, exitProved, "reduce", public(t, "illposed/frlib/"+name+".mat")[0], "-o", filepath.Join(t.TempDir(), "r.cbf"))
		if a.Steps == 0 || !slices.Equal(a.Reduced, []string{side}) {
			t.Errorf("%s: %+v", name, a)
		}
	}
}

func TestDIMACS(t *testing.T) {
	for _, row := range table(t, public(t, "dimacs/reference.csv")[0]) {
		if slices.Contains([]string{"copo14", "minphase", "nb", "truss5"}, row[0]) {
			path := public(t, "dimacs/"+row[0]+".*")[0]
			a := ask(t, exitProved, "solve", path)
			if len(a.HoldsFor) != 2 || a.bounds().width(t) > 1e-9 || approximate(t, a.Upper) < approximate(t, row[2])-1e-4 {
				t.Errorf("%s: %+v", row[0], a)
			}
		}
	}
}

func TestCBFIsAnswered(t *testing.T) {
	for _, path := range public(t, "cbf/*.cbf") {
		solveAndReplay(t, path, "--relax-integers")
	}
}

func TestStoredSolutions(t *testing.T) {
	for _, name := range []string{"truss1", "control1", "theta1", "qap5", "infp1", "infd1"} {
		base := strings.TrimSuffix(public(t, "sdpa-wild/sdplib-gmp/"+name+".result")[0], "result")
		if a := ask(t, exitProved, "check", base+"dat-s", base+"result"); a.Verdict != "confirmed" {
			t.Errorf("%s: %+v", name, a)
		}
	}
	base := strings.TrimSuffix(public(t, "sdpa-wild/sdplib-gmp/hinf1.result")[0], "result")
	if a := ask(t, exitRefuted, "check", base+"dat-s", base+"result"); approximate(t, a.Given.Upper) > 3e-5 {
		t.Errorf("hinf1: %+v", a)
	}
}

// solveWith runs another solver, or skips the test, and returns the path of its output.
func solveWith(t *testing.T, solver, problem string) string {
	t.Helper()
	if _, err := exec.LookPath(solver); err != nil {
		t.Skipf("%s is not installed", solver)
	}
	input := temporary(t, "in.dat-s", contents(t, problem))
	args := map[string][]string{"csdp": {"out"}, "sdpa": {"out"}, "dsdp5": {"-save", "out"}}[solver]
	cmd := exec.Command(solver, append([]string{"in.dat-s"}, args...)...)
	cmd.Dir, cmd.Env = filepath.Dir(input), append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	_ = cmd.Run() // the exit code tells how the run ended
	return filepath.Join(cmd.Dir, "out")
}

func TestLiveSolvers(t *testing.T) {
	for _, solver := range []string{"csdp", "sdpa", "dsdp5"} {
		for name := range strings.FieldsSeq("arch0 control1 control2 mcp100 mcp124-1 theta1 theta2 truss1 truss3 truss5") {
			t.Run(solver+"/"+name, func(t *testing.T) {
				problem := public(t, "sdplib/"+name+".dat-s")[0]
				a := ask(t, exitProved, "check", problem, solveWith(t, solver, problem), "--tolerance", "1e-5")
				if !a.bounds().covers(t, a.Claimed, 1e-5) || solver == "sdpa" && !strings.Contains(a.Notes[0], "digits") {
					t.Errorf("got %+v", a)
				}
			})
		}
	}
}

func TestCSDPsInfeasibilityIsConfirmed(t *testing.T) {
	for name, claimed := range map[string]string{"infp1": "inf", "infd1": "-inf"} {
		problem := public(t, "sdplib/"+name+".dat-s")[0]
		if a := ask(t, exitProved, "check", problem, solveWith(t, "csdp", problem)); a.Claimed != claimed {
			t.Errorf("%s: %+v", name, a)
		}
	}
}

func TestBadScalingIsExposed(t *testing.T) {
	problem := awkward + "badly-scaled.dat-s"
	if a := ask(t, exitRefuted, "check", problem, solveWith(t, "csdp", problem)); !a.bounds().covers(t, "2", 0) {
		t.Errorf("got %+v", a)
	}
}
