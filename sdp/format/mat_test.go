package format

import (
	"context"
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
)

// hermitian states X₁₂ = 3 + 4i for a Hermitian X, through A and through its conjugate transpose.
// The objective is Re(conj(5i)·X₁₂).
func (m matFile) hermitian() []string {
	b, c, k := m.complex("b", 1, 1, 2i*(3+4i)), m.complex("c", 4, 1, 0, 0, 5i, 0), m.cones("s scomplex ycomplex", 2, 1, 1)
	return []string{m.file(m.complex("A", 1, 4, 0, 0, 2i, 0), b, c, k), m.file(m.complex("At", 4, 1, 0, 0, -2i, 0), b, c, k)}
}

func TestHermitianBlocksAreEmbedded(t *testing.T) {
	// Re X₁₂ is Y₁₂ + Y₃₄, and Im X₁₂ is Y₃₂ − Y₁₄.
	const want = "neither negated=false [{semidefinite 4}] | 0(0,3)-2.5 0(1,2)2.5 : 0 | 0(0,3)1 0(1,2)-1 : -8 | 0(0,1)1 0(2,3)1 : 6"
	for _, data := range (matFile{}).hermitian() {
		wantProblem(t, "hermitian", mustRead(t, data).Problem, want)
	}
}

// sdpt3 states one problem with its equations in svec form, and with a matrix for each.
func (m matFile) sdpt3() []string {
	blk := m.cells("blk", 2, 2, m.letter('s'), m.letter('q'), m.row("", 1, 2), m.row("", 2))
	c, b := m.cells("C", 2, 1, m.dense("", 3, 3, 1, 0, 0, 0, 2, 3, 0, 3, 4), m.dense("", 2, 1, 5, 6)), m.row("b", 7, 8)
	packed := m.cells("At", 2, 1, m.dense("", 4, 2, 1, 0, 0.1*math.Sqrt2, 0, 0, 0, 0, 2), m.dense("", 2, 2, 0, 0, 3, 0))
	full := m.cells("A", 2, 2, m.dense("", 3, 3, 1, 0, 0, 0, 0, 0.1, 0, 0.1, 0), m.row(""), m.dense("", 3, 3, 0, 0, 0, 0, 0, 0, 0, 0, 2), m.row("", 3, 0))
	return []string{m.file(blk, packed, c, b), m.file(blk, full, c, b)}
}

func TestSDPT3(t *testing.T) {
	const want = "neither negated=false [{semidefinite 1} {semidefinite 2} {second-order 2}]" +
		" | 0(0,0)1 1(0,0)2 1(0,1)3 1(1,1)4 2(0,0)5 2(1,1)6 : 0 | 0(0,0)1 1(0,1)0.1 : 7 | 1(1,1)2 2(0,0)3 : 8"
	for _, data := range (matFile{compressed: true}).sdpt3() {
		f, err := Read(strings.NewReader(data), "f", Options{Rationalize: true})
		must(t, err)
		wantProblem(t, "SDPT3", f.Problem, want)
	}
	// As stored, the coefficient is irrational: twice its square is that of the stored number.
	f := mustRead(t, matFile{}.sdpt3()[0])
	x, stored := f.Problem.Constraints[0].Entries[1].Value, sdp.Float(0.1*math.Sqrt2)
	if misfit := x.Mul(x).Mul(sdp.Float(2)).Sub(stored.Mul(stored)); misfit.Sign() != 0 || misfit.Radius().Cmp(big.NewRat(1, 1e18)) > 0 || len(f.Warnings) != 1 {
		t.Errorf("got %v, with the warnings %q", x, f.Warnings)
	}
}

func TestSDPT3WarnsOfATriangleAlone(t *testing.T) {
	m := matFile{}
	for lower, warnings := range map[float64]int{3: 0, 0: 1} {
		blk, a := m.cells("blk", 1, 2, m.letter('s'), m.row("", 2)), m.dense("At", 3, 1, 1, 0, 1)
		if f := mustRead(t, m.file(blk, a, m.dense("C", 2, 2, 1, lower, 3, 1), m.row("b", 1))); len(f.Warnings) != warnings {
			t.Errorf("with %v below the diagonal, the warnings are %q", lower, f.Warnings)
		}
	}
}

func TestSDPT3TakesALoneMatrixWithOneRow(t *testing.T) {
	m := matFile{}
	f := mustRead(t, m.file(m.cells("blk", 1, 2, m.letter('l'), m.row("", 1)), m.row("At", 1, 2), m.row("C", 5), m.row("b", 3, 6)))
	wantProblem(t, "SDPT3", f.Problem, "neither negated=false [{nonnegative 1}] | 0(0,0)5 : 0 | 0(0,0)1 : 3 | 0(0,0)2 : 6")
}

func TestPartsThatAreShortInTheFileCountAgainstTheBudget(t *testing.T) {
	for _, text := range []string{
		`{"constraints":[` + strings.Repeat("{},", 5000) + "{}]}",
		`{"version":{"major":1},"variables":[{"name":"x"}],"objective":{"sense":"feasibility"},"constraints":[{"set":{"type":"NormOneCone","dimension":3000},` +
			`"function":{"type":"VectorOfVariables","variables":[` + strings.Repeat(`"x",`, 2999) + `"x"]}}]}`,
		"20000\n1\n1\n" + strings.Repeat("1 ", 20000),
		"1\n1\n-5000\n1\n" + strings.Repeat("{"+strings.Repeat("1 ", 5000)+"}\n", 2),
		"min " + strings.Repeat("+x", 10000) + "\nend\n",
		"min x\nst\n" + strings.Repeat("x>1\n", 3000) + "end\n",
		"VER\n1\nOBJSENSE\nMIN\nVAR\n50000 1\nL+ 50000\nCON\n50000 1\nL+ 50000\n",
	} {
		if _, err := ReadContext(limit.WithMemory(t.Context(), 2<<20), strings.NewReader(text), "f", Options{}); !errors.Is(err, limit.ErrMemory) {
			t.Errorf("%.30q: got %v", text, err)
		}
	}
}

func TestOnlyTheVariablesInUseCountAgainstTheBudget(t *testing.T) {
	m := matFile{compressed: true}
	ctx, large := limit.WithMemory(context.Background(), 1<<20), make([]float64, 1<<18)
	a, c, k := m.row("A", 1, 2), m.row("c", 1, 2), m.cones("l", 2)
	_, err := ReadContext(ctx, strings.NewReader(m.file(m.row("notes", large...), a, m.row("b", 1), c, k)), "f", Options{})
	must(t, err)
	if _, err = ReadContext(ctx, strings.NewReader(m.file(a, m.row("b", large...), c, k)), "f", Options{}); !errors.Is(err, limit.ErrMemory) {
		t.Errorf("got %v", err)
	}
}
