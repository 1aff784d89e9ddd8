package format

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound/sdp"
)

func TestPublicProblemsRead(t *testing.T) {
	refusals := map[string]string{
		"fortran-overflow.dat-s": ":7: .*Fortran",
		"output_sdpa.dat":        ":1: ", "output_sdpa2.dat": ":1: ", // solutions
	}
	for _, pattern := range []string{"sdplib/*.dat-s", "sdpa-wild/*/*.dat*", "sdpa-wild/*/*.sdpa", "cbf/*.cbf", "dimacs/*.gz", "illposed/*/*"} {
		for _, path := range publicFiles(t, pattern) {
			f, err := ReadFile(path, Options{})
			if want, refused := refusals[filepath.Base(path)]; refused {
				wantError(t, path, err, want)
				continue
			}
			must(t, err)
			if (f.Format == SparseSDPA || f.Format == DenseSDPA) && len(contents(t, path)) < 200_000 {
				wantRoundTrip(t, path, f.Problem)
			}
		}
	}
}

func publicProblem(t testing.TB, path string) *File {
	t.Helper()
	f, err := ReadFile(publicFiles(t, path)[0], Options{})
	must(t, err)
	return f
}

func TestPublicOptima(t *testing.T) {
	for path, want := range map[string]float64{
		"cbf/example_cbf_primal.cbf": 0.75, "cbf/example1.cbf": 0.70571, "cbf/example4.cbf": 984.0 / 193,
		"dimacs/truss5.mat.gz": 132.6357, "sdpa-wild/sdpa-manual/example1.dat": -41.9,
	} {
		wantOptimum(t, path, publicProblem(t, path).Problem, want)
	}
}

// objectives returns ⟨C,X⟩ and bᵀy, negated as for SDPA.
func objectives(p *sdp.Problem, point sdp.Point) (standard, lmi float64) {
	for _, e := range p.Objective {
		product := e.Value.Float64() * point.X[e.Block][p.Blocks[e.Block].Index(e.Row, e.Col)].Float64()
		if standard -= product; e.Row != e.Col {
			standard -= product
		}
	}
	var sum sdp.Number
	for i, c := range p.Constraints {
		sum = sum.Sub(c.RHS.Mul(point.Y[i]))
	}
	return standard, sum.Float64()
}

func TestPublicSolutionsGiveTheirStatedValues(t *testing.T) {
	pairs := map[string]string{
		"sdpa-manual/example1.dd.result": "sdpa-manual/example1.dat", "fortran-qkd/sdp.out": "fortran-qkd/sdp.dat",
		"su2-highprec/output_sdpa.dat": "su2-highprec/input_sdpa.dat", "su2-highprec/output_sdpa2.dat": "su2-highprec/input_sdpa.dat",
	}
	for name := range strings.FieldsSeq("control1 hinf1 infd1 infp1 qap5 theta1 truss1") {
		pairs["sdplib-gmp/"+name+".result"] = "sdplib-gmp/" + name + ".dat-s"
	}
	for result, problem := range pairs {
		f := publicProblem(t, "sdpa-wild/"+problem)
		s, err := solutionOf(f, contents(t, publicFiles(t, "sdpa-wild/"+result)[0]))
		must(t, err)
		standard, lmi := objectives(f.Problem, s.Point)
		tolerance := math.Pow10(2 - min(s.Digits, 12))
		if s.Status == "pFEAS" { // the run broke down, and its values are not quite those of its point
			tolerance = 1e-6
		}
		for got, stated := range map[float64]*Stated{standard: s.Standard, lmi: s.LMI} {
			if want := stated.Value.Float64(); math.Abs(got-want) > (1+math.Abs(want))*tolerance {
				t.Errorf("%s: the point gives %v, and the file states %v", result, got, want)
			}
		}
	}
}

func TestPublicProblemsOfOneShapeAreToldApart(t *testing.T) {
	for _, pair := range [][2]string{{"hinf1", ""}, {"hinf2", "hinf3"}, {"infp1", "infd1"}, {"mcp124-1", "mcp124-2"}} {
		path := publicFiles(t, "sdplib/"+pair[0]+".dat-s")[0]
		eachSolver(t, contents(t, path), 100, func(t *testing.T, solver, out string) {
			s, err := solutionOf(mustRead(t, contents(t, path)), out)
			must(t, err)
			if s.Solver != solver {
				t.Errorf("%s: taken for the output of %s", pair[0], s.Solver)
			}
			if pair[1] != "" {
				_, err = solutionOf(publicProblem(t, "sdplib/"+pair[1]+".dat-s"), out)
				wantError(t, pair[1], err, "another problem")
			}
		})
	}
}

func BenchmarkRead(b *testing.B) {
	path := publicFiles(b, "sdplib/control8.dat-s")[0]
	b.SetBytes(int64(len(contents(b, path))))
	for b.Loop() {
		_, err := ReadFile(path, Options{})
		must(b, err)
	}
}
