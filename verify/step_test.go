package verify_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

const std, lmi = sdp.Standard, sdp.LMI

// keep restricts block 0 to the kept rows; rest is column 0 of the basis, from row 1 on.
func keep(side sdp.Side, exposer *witness.Exposer, rest string, kept ...int) witness.Step {
	f := witness.Face{Kept: kept}
	for i, x := range numbers(rest) {
		f.Rest = append(f.Rest, witness.BasisEntry{Row: i + 1, Value: x})
	}
	return witness.Step{Side: side, Faces: []witness.Face{f}, Exposer: exposer}
}

// drop says that an equation is the given combination of those from 0 on; zeros are left out.
func drop(side sdp.Side, index int, combination string) witness.Step {
	d := witness.Dependency{Index: index}
	for i, x := range numbers(combination) {
		if !x.IsZero() {
			d.Terms = append(d.Terms, witness.Term{Index: i, Value: x})
		}
	}
	return witness.Step{Side: side, Dependencies: []witness.Dependency{d}}
}

func byU(u string) *witness.Exposer { return &witness.Exposer{U: numbers(u)} }

func byS(blocks, s string) *witness.Exposer {
	return &witness.Exposer{X: planted.Entries(shape(blocks), vector(s))}
}

type (
	steps    = []witness.Step
	points   = []witness.Witness
	stepCase struct {
		name  string
		p     *sdp.Problem
		steps steps
		w     points
		want  string
	}
)

func runSteps(t *testing.T, cases []stepCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			proof := witness.Proof{Steps: c.steps, Witnesses: c.w}
			assumed := witness.Assumptions{Trace: numbers("9"), Dual: numbers("9 9")}
			b, err := verify.Prove(t.Context(), c.p, proof, assumed)
			if !strings.HasPrefix(c.name, "interval") {
				b, err = prove(t, c.p, proof, assumed)
				if _, second := exact.Prove(t.Context(), c.p, proof, assumed); err != nil && second == nil {
					t.Error("only exact accepts it")
				}
			}
			if show(b, err) != c.want {
				t.Errorf("got %s (%v), want %s", show(b, err), err, c.want)
			}
		})
	}
}

func TestDependencies(t *testing.T) {
	twice := func(b string) *sdp.Problem { return problem("L1", "3", "0.125 = 0.125", "0.375 = "+b) }
	free := func(c string) *sdp.Problem {
		return problem("F1 L1 F2", "1 | 5 | "+c+" 0", "1 | 1 | 2 0 = 4", "0 | 1 | 0 1 = 0")
	}
	both := points{atX(feasible, "1", "0"), atY(feasible, "24", "0", "")}
	circular, repeated, mixed := drop(std, 1, "3"), drop(std, 1, "3"), drop(std, 1, "3")
	circular.Dependencies = append(circular.Dependencies, drop(std, 0, "0 1/3").Dependencies...)
	repeated.Dependencies = slices.Repeat(repeated.Dependencies, 2)
	mixed.Exposer = byU("0 0")
	runSteps(t, []stepCase{
		{"consistent", twice("0.375"), steps{drop(std, 1, "3")}, both, "3 3 3 3"},
		{"inconsistent", twice("0.37500000000000000000000000000000000000001"), steps{drop(std, 1, "3")}, nil, "inf inf -inf inf"},
		{"a witness after the end", twice("1"), steps{drop(std, 1, "3")}, points{atY(feasible, "0 0", "0", "")}, rejected},
		{"a step after the end", twice("1"), steps{drop(std, 1, "3"), drop(std, 1, "3")}, nil, rejected},
		{"nearly dependent", problem("L1", "1", "1 = 1", above+" = 2"), steps{drop(std, 1, "1")}, nil, rejected},
		{"an extra unknown", problem("L2", "1 1", "1 1 = 1", "1 0 = 2"), steps{drop(std, 1, "1")}, nil, rejected},
		{"itself", twice("0.375"), steps{drop(std, 0, "1")}, nil, rejected},
		{"circular", twice("0.375"), steps{circular}, nil, rejected},
		{"repeated", twice("0.375"), steps{repeated}, nil, rejected},
		{"with an exposer", twice("0.375"), steps{mixed}, nil, rejected},
		{"no such equation", twice("0.375"), steps{drop(std, 2, "3")}, nil, rejected},
		{"no such term", twice("0.375"), steps{drop(std, 1, "3 0 1")}, nil, rejected},
		{"not a number", twice("0.375"), steps{drop(std, 1, "?")}, nil, rejected},
		{"a term is an interval", problem("L1", "1", "0 = 0", "0 = 0"), steps{drop(std, 1, "1±1")}, nil, rejected},
		{"no side", twice("0.375"), steps{drop(sdp.Both, 1, "3")}, nil, rejected},
		{"interval right side", twice("0.375±0.1"), steps{drop(std, 1, "3")}, nil, rejected},
		{"interval right side, apart", twice("0.5±0.1"), steps{drop(std, 1, "3")}, nil, "inf inf -inf inf"},
		{"interval rows", problem("L1", "1", "1±0.1 = 1", "1±0.1 = 1"), steps{drop(std, 1, "1")}, nil, rejected},
		{"free coordinate", free("2"), steps{drop(lmi, 1, "2")}, points{atX(feasible, "4 | 0 | 0", "0"), atY(feasible, "1 0", "0", "")}, "4 4 4 4"},
		{"free block", free("2"), steps{drop(lmi, 0, "0 0.5")}, points{atX(feasible, "0 | 2 0", "0")}, "-inf 4 -inf 4"},
		{"free, inconsistent", free("3"), steps{drop(lmi, 1, "2")}, nil, "-inf inf -inf -inf"},
	})
}

func TestFacesOfTheStandardSide(t *testing.T) {
	thin := problem("S2", "1 0 2", "1 1 1 = 0", "1 0 0 = 1") // X = (1,−1)(1,−1)ᵀ
	shifted := func(b string) *sdp.Problem { return problem("S2", "1 0 2", "1 1 1 = "+b, "1 0 0 = 1") }
	both := points{atX(feasible, "1", "0"), atY(feasible, "0 3", "0", "")}
	lorentz := problem("Q3", "2 1 0.5", "1 -0.6 -0.8 = 0", "1 0 0 = 1")
	linear := problem("L3", "3 -1 -1", "0 1 2 = 0", "1 1 1 = 1")
	weak := problem("S2", "0 0 0", "0 0 1 = 0", "0 1 0 = 1")
	// p* = 0 and d* = −1.
	gap := problem("S3", "0 0 0 0 0 1", "1 0 0 0 0 0 = 0", "0 1 0 0 0 1 = 1")
	gap.Offset = one.Neg()
	exposed, disordered := keep(std, byU("1 0"), "-1", 0), keep(std, nil, "", 0)
	disordered.Faces = slices.Repeat(disordered.Faces, 2)
	runSteps(t, []stepCase{
		{"exposed", thin, steps{exposed}, both, "3 3 -inf 3"},
		{"not exposed", thin, steps{keep(std, nil, "-1", 0)}, both, "-inf 3 -inf 3"},
		{"duality gap", gap, steps{keep(std, byU("1 0"), "", 1, 2)}, points{atX(feasible, "1 0 1", "0"), atY(feasible, "0 1", "0", "")}, "0 0 -inf 0"},
		{"wrong face", thin, steps{keep(std, byU("1 0"), "-"+above, 0)}, nil, rejected},
		{"face too small", thin, steps{keep(std, byU("1 0"), "")}, nil, rejected},
		{"negative exposer", thin, steps{keep(std, byU("-1 0"), "-1", 0)}, nil, rejected},
		{"zero exposer", thin, steps{keep(std, byU("0 0"), "-1", 0)}, nil, rejected},
		{"short exposer", thin, steps{keep(std, byU("1"), "-1", 0)}, nil, rejected},
		{"exposer is no number", thin, steps{keep(std, byU("1 ?"), "-1", 0)}, nil, rejected},
		{"exposer without a face", shifted("-1"), steps{{Side: std, Exposer: byU("1 0")}}, nil, rejected},
		{"exposer in a free block", problem("L1 F1", "0 | 0", "1 | 1 = 0"), steps{keep(std, byU("1"), "")}, nil, rejected},
		{"barely definite exposer", problem("S2", "0 0 0", "1 1 "+above+" = -1"), steps{keep(std, byU("1"), "")}, nil, "inf inf -inf inf"},
		{"barely indefinite exposer", problem("S2", "0 0 0", "1 1 "+below+" = -1"), steps{keep(std, byU("1"), "")}, nil, rejected},
		{"shifted inside", shifted("1e-20"), steps{exposed}, nil, rejected},
		{"shifted outside", shifted("-1e-20"), steps{exposed}, nil, "inf inf -inf inf"},
		{"interval shift", shifted("-1±1"), steps{exposed}, nil, rejected},
		{"interval exposer", problem("S2", "0 0 0", "1 1±1e-9 1 = 0"), steps{keep(std, byU("1"), "-1", 0)}, nil, rejected},
		{"weakly infeasible", weak, steps{keep(std, byU("1 0"), "", 0)}, points{atY(ray, "0 1", "0", "")}, "inf inf -inf inf"},
		{"a ray against a guessed face", thin, steps{keep(std, nil, "", 0)}, points{atY(ray, "-1 1", "0", "")}, "-inf inf -inf inf"},
		{"a ray in a guessed face", problem("L2", "-1 0"), steps{keep(std, nil, "", 0)}, points{atX(ray, "1", "0")}, "-inf inf -inf -inf"},
		{"a contradiction in a guessed face", thin, steps{keep(std, nil, "1", 0), drop(std, 0, "0 4")}, nil, "-inf inf -inf inf"},
		{"assisted", thin, steps{exposed}, points{atX(assisted, "1", "0")}, rejected},
		{"second-order", lorentz, steps{keep(std, byU("1 0"), "0.6 0.8", 0)}, both, "3 3 -inf 3"},
		{"second-order, mirrored", lorentz, steps{keep(std, byU("-1 0"), "0.6 0.8", 0)}, nil, rejected},
		{"second-order, not the apex", lorentz, steps{keep(std, byU("1 0"), "")}, nil, rejected},
		{"second-order apex", problem("Q2", "-1 0", "2 1 = 0"), steps{keep(std, byU("1"), "")}, points{atY(feasible, "0", "0", "")}, "0 inf -inf inf"},
		{"second-order, exposer outside", problem("Q2", "0 0", "1 -2 = 0"), steps{keep(std, byU("1"), "0.5", 0)}, nil, rejected},
		{"second-order, ray outside", lorentz, steps{keep(std, nil, above, 0)}, nil, rejected},
		{"nonnegative", linear, steps{keep(std, byU("1 0"), "", 0)}, both, "3 3 -inf 3"},
		{"nonnegative, too small", linear, steps{keep(std, byU("1 0"), "")}, nil, rejected},
		{"faces out of order", thin, steps{disordered}, nil, rejected},
		{"no such block", thin, steps{{Side: std, Faces: []witness.Face{{Block: 1}}}}, nil, rejected},
	})
}

func TestFacesOfTheLMISide(t *testing.T) {
	flat := problem("S2", "1 1 1", "1 1 1 = 2", "1 0 -1 = 0") // Z is a multiple of (1,1)(1,1)ᵀ
	both := points{atY(feasible, "1 0", "0", ""), atX(feasible, "2 | 2 0", "0")}
	weak := problem("S2", "0 1 0", "1 0 0 = 0")
	unsorted := byS("S2", "1 -1 1")
	slices.Reverse(unsorted.X)
	runSteps(t, []stepCase{
		{"exposed", flat, steps{keep(lmi, byS("S2", "1 -1 1"), "1", 0)}, both, "2 inf 2 2"},
		{"not exposed", flat, steps{keep(lmi, nil, "1", 0)}, both, "2 inf 2 inf"},
		{"off the face", flat, steps{keep(lmi, nil, "1", 0)}, points{atY(feasible, "2 -1", "0", "")}, rejected},
		{"not orthogonal to A", problem("S2", "0 0 0", "0 0 -1 = 1"), steps{keep(lmi, byS("S2", "0 0 1"), "", 0)}, nil, rejected},
		{"interval, perhaps not orthogonal", problem("L1", "0", "0±1 = 1"), steps{keep(lmi, byS("L1", "1"), "")}, nil, rejected},
		{"not orthogonal to C", problem("S2", "0 0 1e-20"), steps{keep(lmi, byS("S2", "0 0 1"), "", 0)}, nil, rejected},
		{"contradiction", problem("S2", "0 0 -1e-20"), steps{keep(lmi, byS("S2", "0 0 1"), "", 0)}, nil, "-inf inf -inf -inf"},
		{"exposer unsorted", flat, steps{keep(lmi, unsorted, "1", 0)}, nil, rejected},
		{"exposer is an interval", problem("L1", "0"), steps{keep(lmi, byS("L1", "2±1"), "")}, nil, rejected},
		{"exposer in a free block", problem("L1 F1", "1 | 2", "1 | 1 = 0"), steps{keep(lmi, byS("L1 F1", "1 | -1"), "")}, nil, "-inf inf -inf -inf"},
		{"exposer in a whole block", problem("L1 L1", "1 | 2", "1 | 1 = 0"), steps{keep(lmi, byS("L1 L1", "1 | -1"), "")}, nil, rejected},
		{"weakly infeasible", weak, steps{keep(lmi, byS("S2", "0 0 1"), "", 0), drop(lmi, 0, "")}, nil, "-inf inf -inf -inf"},
		{"a ray against a guessed face", problem("L2", "1 1"), steps{keep(lmi, nil, "", 0)}, points{atX(ray, "0 | -1", "0")}, "-inf inf -inf inf"},
		{"a ray in a guessed face", problem("L2", "0 0", "1 0 = -1"), steps{keep(lmi, nil, "", 0)}, points{atY(ray, "-1", "0", "")}, "inf inf -inf inf"},
		{"nothing kept", problem("L1 L1", "1 | 3", "1 | 1 = 2"), steps{keep(lmi, nil, "")}, points{atY(feasible, "1", "0", "")}, "2 inf 2 inf"},
		{"second-order", problem("Q2", "1 1", "1 1 = 1"), steps{keep(lmi, byS("Q2", "1 -1"), "1", 0)}, points{atY(feasible, "1", "0", ""), atX(feasible, "1 | 7", "0")}, "1 inf 1 1"},
		{"then the other side", flat, steps{keep(lmi, byS("S2", "1 -1 1"), "1", 0), keep(std, nil, "", 0)}, both, "-inf inf -inf 2"},
	})
}

func TestUnboundedSides(t *testing.T) {
	down, up := problem("L2", "-1 0", "0 1 = 1"), problem("L2", "0 1", "1 0 = -1")
	x, y := points{atX(feasible, "0 1", "0"), atX(ray, "1 0", "0")}, points{atY(feasible, "0", "0", ""), atY(ray, "-1", "0", "")}
	runSteps(t, []stepCase{
		{"standard", down, nil, x, "-inf -inf -inf -inf"},
		{"lmi", up, nil, y, "inf inf inf inf"},
		{"standard, in its own face", down, steps{keep(std, nil, "", 0, 1)}, x, "-inf -inf -inf -inf"},
		{"standard, in a face of the other side", down, steps{keep(lmi, nil, "", 0, 1)}, x, "-inf inf -inf inf"},
		{"lmi, in a face of the other side", up, steps{keep(std, nil, "", 0, 1)}, y, "-inf inf -inf inf"},
		{"an assisted point is not feasible", problem("L2", "-1 0", "0 1 = -1", "0 0 = 0"), nil, points{atX(assisted, "0 0", "0"), x[1]}, "-inf inf -inf -inf"},
	})
}

// hidden is a planted problem with one PSD block, placed in a face of a larger one.
type hidden struct {
	problem *sdp.Problem
	step    witness.Step
}

// outer returns the symmetric part of UMVᵀ, for U and V by columns. An entry of M
// off its diagonal counts twice.
func outer(u, v [][]sdp.Number, m []sdp.Entry) (entries []sdp.Entry) {
	for _, e := range m {
		for i, a := range u[e.Row] {
			for j, b := range v[e.Col] {
				x := a.Mul(b).Mul(e.Value)
				if i != j {
					x = x.Mul(sdp.Float(0.5))
				}
				if e.Row != e.Col {
					x = x.Add(x)
				}
				entries = append(entries, sdp.Entry{Row: i, Col: j, Value: x})
			}
		}
	}
	return sdp.Canonical(entries)
}

// hide puts one side of p in a random face of a block with two more rows.
func hide(rng *rand.Rand, p *sdp.Problem, side sdp.Side) hidden {
	rank := p.Blocks[0].Size
	rows := rng.Perm(rank + 2)
	kept, others := slices.Sorted(slices.Values(rows[:rank])), slices.Sorted(slices.Values(rows[rank:]))
	units := func(rows []int) (columns [][]sdp.Number) {
		for c, i := range rows {
			columns = append(columns, make([]sdp.Number, rank+2))
			columns[c][i] = one
		}
		return columns
	}
	face, w, null := witness.Face{Kept: kept}, units(kept), units(others)
	for o, i := range others {
		for c, j := range kept {
			x := sdp.Fraction(rng.Int64N(9)-4, 3)
			face.Rest, w[c][i], null[o][j] = append(face.Rest, witness.BasisEntry{Row: i, Col: c, Value: x}), x, x.Neg()
		}
	}
	exposer := outer(null, null, planted.Entries(shape("S2"), vector("2 1 3")))
	lift := func(a []sdp.Entry) []sdp.Entry {
		if side == sdp.LMI {
			return outer(w, w, a)
		}
		noise := outer(null, units(rows), []sdp.Entry{{Row: rng.IntN(2), Col: rng.IntN(rank + 2), Value: number("0.7")}})
		return sdp.Canonical(append(outer(units(kept), units(kept), a), noise...))
	}
	q := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: rank + 2}}, Objective: lift(p.Objective), Offset: p.Offset}
	for _, c := range p.Constraints {
		q.Constraints = append(q.Constraints, sdp.Constraint{Entries: lift(c.Entries), RHS: c.RHS})
	}
	step := witness.Step{Side: side, Faces: []witness.Face{face}, Exposer: &witness.Exposer{X: exposer}}
	if side == sdp.Standard {
		q.Constraints = append(q.Constraints, sdp.Constraint{Entries: exposer})
		step.Exposer = &witness.Exposer{U: append(make([]sdp.Number, len(p.Constraints)), one)}
	}
	return hidden{q, step}
}

func TestPlantedFaces(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for seed := range 12 {
		in, bits, side := planted.New(uint64(seed), shape("S3"), 3), precisions[seed%3], sdp.Side(1+seed%2)
		h, list := hide(rng, in.Problem, side), found(in, bits)
		proof := witness.Proof{Steps: steps{h.step}, Witnesses: list}
		if side == sdp.Standard {
			proof.Steps = append(proof.Steps, drop(std, 3, ""))
		} else {
			list[0].X = append(list[0].X, make([]sdp.Number, 15-6))
		}
		b, err := prove(t, h.problem, proof, nothing)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		own, other := b.Standard, b.LMI.Lower
		if side == sdp.LMI {
			own, other = b.LMI, b.Standard.Upper
		}
		if encloses(t, own, in.Value, power(32-int(bits))); !other.IsInf() {
			t.Fatalf("seed %d: the other side is enclosed too: %s", seed, show(b, nil))
		}

		entry := &h.step.Faces[0].Rest[rng.IntN(6)]
		entry.Value = entry.Value.Add(power(-400))
		if _, err := prove(t, h.problem, witness.Proof{Steps: steps{h.step}}, nothing); err == nil {
			t.Fatalf("seed %d: a tilted face passed", seed)
		}
	}
}
