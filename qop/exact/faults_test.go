package exact_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/exact"
	"github.com/surebound/surebound/qop/internal/confirm"
	"github.com/surebound/surebound/qop/internal/qoptest"
	"github.com/surebound/surebound/qop/search"
)

// faults are changes to one line of a builder.
var faults = []struct{ name, file, line, faulty string }{
	{"cost range", "lift/cost.go", "both || e.Value.Sign() < 0", "both"},
	{"lattice", "lift/cost.go", "numerator.GCD(nil, nil, numerator, r.Num())", "numerator.Abs(r.Num())"},
	{"cost", "lift/standard.go", "sign.Mul(t.Value), s.Values[t.I], s.Values[t.J]", "sign.Mul(t.Value), s.Values[t.I], s.Values[t.I]"},
	{"relation", "lift/standard.go", "sum.Take(), row.Relation == qop.Equal", "sum.Take(), row.Relation != qop.AtLeast"},
	{"slack", "lift/standard.go", "Reach: offset.Neg()}", "Reach: offset.Neg().Mul(half)}"},
	{"presolve", "lift/presolve.go", "room.Sub(a.Mul(far.Sub(*near))).Sign() < 0", "room.Sub(a.Mul(far.Sub(*near))).Sign() <= 0"},
	{"signs", "lift/model.go", "m.signs[a*n+b] = Nonnegative", "m.signs[a*n+b] = Zero"},
	{"integrality", "lift/model.go", "Value: c.Mul(half).Neg()}", "Value: c.Mul(half).Mul(half).Neg()}"},
	{"moments", "lift/moments.go", "m.moment(term.set).RHS = term.value.Neg()", "m.moment(term.set).RHS = term.value.Mul(half).Neg()"},
	{"node", "node/node.go", "e.Value.Mul(sdp.Float(n.Scales[e.Row] * n.Scales[e.Col]))", "e.Value.Mul(sdp.Float(n.Scales[e.Row] / 2))"},
}

// TestSeededFaults builds the prover with each fault, so it runs only if SUREBOUND_FAULTS is set.
func TestSeededFaults(t *testing.T) {
	if os.Getenv("SUREBOUND_FAULTS") == "" {
		t.Skip("SUREBOUND_FAULTS is not set")
	}
	for _, f := range faults {
		t.Run(f.name, func(t *testing.T) {
			path, err := filepath.Abs(filepath.Join("../internal", f.file))
			text, unread := os.ReadFile(path)
			if err := errors.Join(err, unread); err != nil || strings.Count(string(text), f.line) != 1 {
				t.Fatalf("%s does not hold the line once: %v", f.file, err)
			}
			faulty, overlay := filepath.Join(t.TempDir(), "faulty.go"), filepath.Join(t.TempDir(), "overlay.json")
			replacements, err := json.Marshal(map[string]map[string]string{"Replace": {path: faulty}})
			if err := errors.Join(err, os.WriteFile(overlay, replacements, 0o666),
				os.WriteFile(faulty, []byte(strings.Replace(string(text), f.line, f.faulty, 1)), 0o666)); err != nil {
				t.Fatal(err)
			}
			child := exec.Command("go", "test", "-vet=off", "-count=1", "-v", "-overlay", overlay, "-run", "^TestExactReplayIsTrueOrRefuses$", ".")
			child.Env = append(os.Environ(), "SUREBOUND_FAULTY=1")
			out, err := child.CombinedOutput()
			if err != nil {
				t.Fatalf("%v\n%s", err, out)
			}
			t.Logf("%s", out)
		})
	}
}

// With sound builders every replay passes. With a fault each is refused or true, and the fault must show:
// the prover itself gives a false bound, or a model is not confirmed.
func TestExactReplayIsTrueOrRefuses(t *testing.T) {
	faulty := os.Getenv("SUREBOUND_FAULTY") != ""
	var runs, wrong, unconfirmed int
	// The root of three triangles has a gap, so that their tree has nodes.
	triangles, err := qop.Read(strings.NewReader("7 9\n1 2 4\n1 3 4\n2 3 4\n3 4 5\n3 5 5\n4 5 5\n5 6 3\n5 7 3\n6 7 3\n"), "triangles", qop.Reading{Kind: qop.MaxCut})
	if err != nil {
		t.Fatal(err)
	}
	problems := []*qop.Problem{triangles}
	for seed := range uint64(3) {
		for _, kind := range []string{"maxcut", "stable", "knapsack", "binary", "mixed"} {
			problems = append(problems, qoptest.Random(kind, seed))
		}
	}
	for k, p := range problems {
		for _, options := range []search.Options{
			{Formulation: qop.Formulation{Relaxation: qop.DNN}},
			{Formulation: qop.Formulation{Relaxation: qop.Lasserre, Order: 1}},
			{Formulation: qop.Formulation{Relaxation: qop.Lagrangian}, Branch: true},
		} {
			ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second) // a fault may keep a tree from closing
			if !options.Branch {
				options.Tolerance = 1e-2
			}
			r, err := search.Solve(ctx, p, options)
			var certificate bytes.Buffer
			if cancel(); err != nil || r.Certificate.Write(&certificate) != nil {
				continue // the formulation does not suit the problem
			}
			if runs++; qoptest.Sound(p, r.Bounds) != nil {
				wrong++
			}
			b, err := exact.Replay(t.Context(), p, &certificate)
			if errors.Is(err, confirm.ErrModel) {
				unconfirmed++
			}
			if err == nil {
				err = qoptest.Sound(p, b)
			} else if faulty {
				continue
			}
			if err != nil {
				t.Errorf("problem %d, %v: %v", k, options.Formulation, err)
			}
		}
	}
	if t.Logf("%d runs: %d false bounds from the prover, %d models not confirmed", runs, wrong, unconfirmed); runs <= 2*len(problems) || faulty != (wrong+unconfirmed > 0) {
		t.Error("that is not as it should be")
	}
}
