package audit

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/exact"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/sdp"
)

// quadraticCertificate is the kind in the header of a certificate.
const quadraticCertificate = "qop"

func quadraticKind(extensions ...string) kind {
	return kind{extensions: extensions, complete: completeQuadratic, read: readQuadratic}
}

// completeQuadratic puts the whole formulation, with its defaults, in the model.
func completeQuadratic(c *claims.Claim) error {
	stated, err := statedFormulation(c.Model)
	whole, _ := stated.Complete() // ParseFormulation has tried that
	switch {
	case err == nil:
		c.Model = claims.Model{Name: string(whole.Relaxation), Formulation: whole.String(), Loose: !definite(stated, qop.Kind(c.Instance.Kind))}
	case c.Form == claims.Relaxation:
		return err
	default: // a bound may come from anywhere
		c.Model = claims.Model{}
	}
	return onlyColumns(c, "index")
}

func statedFormulation(m claims.Model) (qop.Formulation, error) {
	parts := []string{m.Name, m.Formulation}
	if m.Level > 0 || m.Level == 0 && m.Name == string(qop.Lasserre) {
		parts = append(parts, fmt.Sprintf("order=%d", m.Level))
	}
	f, err := qop.ParseFormulation(strings.Join(parts, ","))
	if err == nil && f == (qop.Formulation{}) {
		err = errors.New("the claim names no relaxation")
	}
	return f, err
}

// definite reports whether these parts leave no doubt about the relaxation's value.
// Authors differ in what "dnn" alone means, in how they scale a penalty, and in how
// they lift linear constraints.
func definite(stated qop.Formulation, k qop.Kind) bool {
	unconstrained := slices.Contains([]qop.Kind{qop.BQP, qop.MaxCut, qop.Stable, qop.Clique}, k)
	switch {
	case stated.Penalised():
		return false
	case stated.Order != 0:
		return unconstrained
	case stated.Shape != "" || stated.Integrality != "":
		return stated.Relaxation != "" && (unconstrained || stated.Shape != "" || stated.Linear != "")
	}
	return stated.Relaxation == qop.SDP && unconstrained
}

// quadratic is a problem of package qop.
type quadratic struct {
	*qop.Problem
	// best is the best feasible point so far, or nil.
	best     []sdp.Number
	integral bool
}

func readQuadratic(ctx context.Context, r io.Reader, path string, instance claims.Instance) (subject, error) {
	p, err := qop.ReadContext(ctx, r, path, qop.Reading{Kind: qop.Kind(instance.Kind), Index: instance.Index})
	if err != nil {
		return nil, err
	}
	return &quadratic{Problem: p, integral: integralObjective(p.Statement())}, nil
}

// integralObjective reports whether the objective is an integer wherever the variables are. For a·x² + b·x
// that takes a whole a + b and, unless x is binary, a whole 2a.
func integralObjective(s qop.Statement) bool {
	binary := func(j int) bool { return s.Variables[j].Domain == qop.Binary }
	whole := func(j int) bool {
		_, listed := slices.BinarySearch(s.Integers, j)
		return listed || binary(j)
	}
	alone := map[int]sdp.Number{} // with the squares
	for _, term := range s.Linear {
		alone[term.Variable] = term.Value
	}
	for _, p := range s.Quadratic {
		if p.I == p.J && (binary(p.I) || p.Value.Add(p.Value).Rat().IsInt()) {
			alone[p.I] = alone[p.I].Add(p.Value)
		} else if !whole(p.I) || !whole(p.J) || !p.Value.Rat().IsInt() {
			return false
		}
	}
	for j, value := range alone {
		if !whole(j) || !value.Rat().IsInt() {
			return false
		}
	}
	return s.Constant.Rat().IsInt()
}

func (q *quadratic) warnings() []string { return q.Warnings() }

func (q *quadratic) unproved() claims.Evidence {
	return claims.Evidence{Sides: []claims.Side{{Maximises: q.Statement().Maximize, Integral: q.integral, Optimum: claims.Everything()}}}
}

// evidence returns a certificate's claims about the optimum, and about the model that was asked for.
func (q *quadratic) evidence(b qop.Bounds, asked claims.Model) claims.Evidence {
	e := q.unproved()
	e.Sides[0].Optimum, _ = claims.ParseRange(b.Optimum.Decimal()) // everything, if it fails
	if b.Optimal() {                                               // a certificate then claims the value itself, which may be a fraction
		e.Sides[0].Optimum = claims.Range(b.Optimum)
	}
	wanted, err := qop.ParseFormulation(asked.Formulation)
	for _, r := range slices.Backward(b.Relaxations) {
		got := r.Formulation
		// What the search fills in.
		if wanted.Penalty == 0 {
			got.Penalty = 0
		}
		if wanted.Relaxation == qop.Lagrangian && wanted.Shape == "" {
			got.Shape = ""
		}
		if err == nil && got == wanted {
			value, _ := claims.ParseRange(r.Decimal())
			e.Relaxations = map[claims.Model]claims.Range{asked: value}
		}
	}
	return e
}

func (q *quadratic) replay(ctx context.Context, certificate []byte, model claims.Model, exactly bool) (claims.Evidence, error) {
	replay := relax.Replay
	if exactly {
		replay = exact.Replay
	}
	b, err := replay(ctx, q.Problem, bytes.NewReader(certificate))
	if err == nil && len(b.Fixings) > 0 {
		err = errAssumptions
	}
	return q.evidence(b, model), err
}
