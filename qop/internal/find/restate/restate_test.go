package restate_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/app/lean"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/internal/testkit/lake"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/find/restate"
	"github.com/surebound/surebound/qop/internal/node"
	"github.com/surebound/surebound/qop/internal/qoptest"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/qop/search"
)

// The exporter drops a witness unless its identity is exact, so a claim that is reached shows that it is.
// If Lean is there, it also checks one export of each kind.
func TestIdentitiesReachTheClaims(t *testing.T) {
	folder, exports := t.TempDir(), 0
	build := lake.Builder(t, folder)
	formulations := qoptest.Formulations()
	for k, kind := range qoptest.Kinds[:len(qoptest.Kinds)-1] {
		all := []search.Options{{Formulation: qop.Formulation{Relaxation: qop.DNN}}, {Formulation: qop.Formulation{Relaxation: qop.SDP}, Branch: true}, {}}
		for i := k; i < len(formulations); i += 23 {
			all = append(all, search.Options{Formulation: formulations[i]})
		}
		for seed, options := range all {
			p := qoptest.Random(kind, uint64(seed+k))
			if !options.Branch {
				options.Tolerance = 1e-2
			}
			r, err := search.Solve(t.Context(), p, options)
			var certificate bytes.Buffer
			if err != nil || r.Formulation.Relaxation == qop.Lasserre || r.Point == nil || r.Certificate.Write(&certificate) != nil {
				continue // the formulation does not suit the problem, or that is infeasible
			}
			project, err := lean.Quadratic(t.Context(), p, &certificate, r.Bounds, lean.Options{Checker: lean.Native})
			if exports++; err != nil || len(project.Missing) > 0 || len(project.Theorems) != 2 {
				t.Errorf("%s %d, %v: %v, %v, for %v", kind, seed+k, r.Formulation, project != nil && len(project.Missing) > 0, err, r.Optimum)
			} else if build != nil && seed == k%3 {
				if project.Write(folder) != nil {
					t.Fatal("the project is not written")
				}
				if out, err := build(); err != nil {
					t.Errorf("%s: %v\n%.3000s", kind, err, out)
				}
			}
		}
	}
	if t.Log(exports, "exports"); exports < 20 {
		t.Error("that is too few")
	}
}

func TestStepsForMixedProblemsAreRefusedByName(t *testing.T) {
	p := qoptest.Random("bqp", 0)
	tangent, _ := (&node.Tangent{Empty: true}).Encode()
	for name, steps := range map[string]tree.Steps{"tangent": tree.Steps{}.Bound(tangent).Leaf(), "division": tree.Steps{}.Divide(0, 0).Leaf().Leaf()} {
		read, err := restate.Identities(t.Context(), p, withTree(t, p, steps))
		if err == nil {
			_, err = read.Root.Witnesses[len(read.Root.Witnesses)-1](t.Context())
		}
		if err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("a %s gives %v", name, err)
		}
	}
}

// The gap inequality on all its vertices bounds the cuts of an odd complete graph, as no triangle does.
func TestIdentitiesTakeLongCuts(t *testing.T) {
	folder := t.TempDir()
	build := lake.Builder(t, folder)
	for _, n := range []int{5, 7} {
		graph := fmt.Sprintln(n, n*(n-1)/2)
		w := &leaf.Witness{Cuts: make([]leaf.Cut, 1), Weights: []int64{1}}
		for i := range n {
			w.Sums, w.Cuts[0].Plus = append(w.Sums, []int{i + 1}), append(w.Cuts[0].Plus, i)
			for j := range i {
				graph += fmt.Sprintln(j+1, i+1, 1)
			}
		}
		p, err := qop.Read(strings.NewReader(graph), "complete", qop.Reading{Kind: qop.MaxCut})
		data, unwritten := w.Encode()
		if err := errors.Join(err, unwritten); err != nil {
			t.Fatal(err)
		}
		file := withTree(t, p, tree.Steps{}.Bound(data).Leaf())
		b, err := relax.Replay(t.Context(), p, bytes.NewReader(file.Bytes()))
		if err != nil {
			t.Fatal(err)
		}
		project, err := lean.Quadratic(t.Context(), p, file, b, lean.Options{Checker: lean.Native})
		if err != nil || project.Upper != fmt.Sprint(n*n/4) || project.Write(folder) != nil {
			t.Fatalf("%d vertices: %v, %v", n, project, err)
		}
		if build != nil {
			if out, err := build(); err != nil {
				t.Errorf("%d vertices: %v\n%.3000s", n, err, out)
			}
		}
	}
}

// withTree returns a certificate that has the tree alone.
func withTree(t *testing.T, p *qop.Problem, steps tree.Steps) *bytes.Buffer {
	t.Helper()
	root, _ := node.NewRoot(t.Context(), p)
	grown, c, file := tree.New(node.Prover{Root: root}, tree.Part{}), relax.NewCertificate(p), new(bytes.Buffer)
	g, err := grown.Try(t.Context(), grown.Open()[0], certfile.Decode(steps), tree.Infinity(1))
	if err == nil {
		err = errors.Join(grown.Commit(g), c.AddTree(grown), c.Write(file)) //nolint:staticcheck // only this module can make a tree
	}
	if err != nil {
		t.Fatal(err)
	}
	return file
}
