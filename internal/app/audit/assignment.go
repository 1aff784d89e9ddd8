package audit

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/internal/app/discrete"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/exact"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/sdp"
)

var assignmentKind = kind{extensions: []string{".dat", ".qap"}, complete: completeAssignment, read: readAssignment}

var (
	// fixedRelaxations are defined by the instance alone.
	fixedRelaxations = []qap.Relaxation{qap.GilmoreLawler, qap.Eigenvalue, qap.DNN}
)

const (
	topLevel = 2
	// projectedBound is the name that can only mean our eigenvalue bound.
	projectedBound = "pb"
)

func tuned(model claims.Model) bool {
	return slices.Contains(discrete.LangeRelaxations, qap.Relaxation(model.Name))
}

// completeAssignment also reads a level that is written into the name, as in MS2.
func completeAssignment(c *claims.Claim) error {
	m := &c.Model
	if name := strings.TrimRight(m.Name, "012_ "); name != m.Name && m.Level == claims.NoLevel && tuned(claims.Model{Name: name}) {
		if level, err := strconv.Atoi(strings.Trim(m.Name[len(name):], "_ ")); err == nil {
			m.Name, m.Level = name, level
		}
	}
	// Some authors mean by evb the plain eigenvalue bound, and others the projected one, which is ours.
	ambiguous := m.Name == string(qap.Eigenvalue)
	if m.Name == projectedBound {
		m.Name = string(qap.Eigenvalue)
	}
	switch fixed := slices.Contains(fixedRelaxations, qap.Relaxation(m.Name)); {
	case tuned(*m):
		return cmp.Or(completeTuned(c), onlyColumns(c))
	case m.Formulation != "":
		return errors.Join(onlyColumns(c), completeQuadratic(c))
	case fixed && c.Form == claims.Relaxation && m.Level > 0:
		return fmt.Errorf("the relaxation %s has no levels", m.Name)
	case fixed:
		*m = claims.Model{Name: m.Name, Loose: ambiguous || m.Level > 0}
	case c.Form == claims.Relaxation:
		if err := completeQuadratic(c); err != nil {
			return fmt.Errorf("the relaxation is none of glb, evb, pb, dnn, vl, es, esc, ml, mlx, ms and iims, nor a formulation: %w", err)
		}
	default:
		return cmp.Or(onlyColumns(c), completeQuadratic(c))
	}
	return onlyColumns(c)
}

// completeTuned takes the formulation for flags of the relaxation.
func completeTuned(c *claims.Claim) error {
	m := &c.Model
	if m.Loose = true; m.Level == claims.NoLevel {
		m.Level = topLevel
	} else if m.Level > topLevel {
		return errors.New("the level must be 0, 1 or 2")
	}
	if _, err := settingsOf(*m); err != nil && c.Form == claims.Relaxation {
		return fmt.Errorf("the formulation does not list flags of %s: %w", m.Name, err)
	} else if err != nil { // a bound may come from anywhere
		*m = claims.Model{}
	}
	return nil
}

func settingsOf(m claims.Model) (qap.Settings, error) {
	return discrete.ParseSettings(qap.Relaxation(m.Name), m.Level, m.Formulation)
}

// assignment is a quadratic assignment problem.
type assignment struct {
	*qap.Instance
	// best is the cheapest permutation so far, or nil.
	best     []int
	integral bool
}

func readAssignment(ctx context.Context, r io.Reader, path string, _ claims.Instance) (subject, error) {
	q, err := qap.ReadContext(ctx, r, path)
	if err != nil {
		return nil, err
	}
	a := &assignment{Instance: q, integral: integralCosts(q)}
	// A solution beside the instance is only a start, so one that cannot be read is no fault.
	name := strings.TrimSuffix(path, ".gz")
	if f, err := os.Open(strings.TrimSuffix(name, filepath.Ext(name)) + ".sln"); err == nil {
		defer f.Close()
		if solution, err := q.ReadSolution(f, f.Name()); err == nil {
			a.best = solution.Permutation
		}
	}
	return a, nil
}

// integralCosts reports whether the lattice of the costs has integers only. It does if a point p
// and the first from p + ¼ on are integers: a step below ¼ would put that below p + ½.
func integralCosts(q *qap.Instance) bool {
	first := q.RoundUp(sdp.Number{})
	return first.Rat().IsInt() && q.RoundUp(first.Add(sdp.Fraction(1, 4))).Rat().IsInt()
}

// asQuadratic returns the problem in the form that formulations apply to.
func (a *assignment) asQuadratic(ctx context.Context) (*quadratic, error) {
	p, err := qop.FromAssignmentContext(ctx, a.Instance)
	general := &quadratic{Problem: p, integral: a.integral}
	if n := a.Size(); a.best != nil {
		general.best = make([]sdp.Number, n*n)
		for i, k := range a.best {
			general.best[i*n+k] = sdp.Float(1)
		}
	}
	return general, err
}

func (a *assignment) warnings() []string { return nil }

func (a *assignment) unproved() claims.Evidence {
	return claims.Evidence{Sides: []claims.Side{{Integral: a.integral, Optimum: claims.Everything()}}}
}

// evidence returns a certificate's claims. It does not state a level, so a tuned
// relaxation counts only as the model that was asked for.
func (a *assignment) evidence(b qap.Bounds, asked claims.Model) claims.Evidence {
	e := a.unproved()
	e.Sides[0].Optimum, _ = claims.ParseRange(b.Optimum.Decimal()) // everything, if it fails
	e.Relaxations = map[claims.Model]claims.Range{}
	for name, r := range b.Relaxations {
		value, _ := claims.ParseRange(r.Decimal())
		if slices.Contains(fixedRelaxations, name) {
			e.Relaxations[claims.Model{Name: string(name)}] = value
			e.Relaxations[claims.Model{Name: string(name), Loose: true}] = value
		} else if string(name) == asked.Name && asked.Loose {
			e.Relaxations[asked] = value
		}
	}
	return e
}

func (a *assignment) replay(ctx context.Context, certificate []byte, model claims.Model, exactly bool) (claims.Evidence, error) {
	if header, _, err := certfile.Open(bytes.NewReader(certificate)); err == nil && header.Kind == quadraticCertificate {
		general, err := a.asQuadratic(ctx)
		if err != nil {
			return claims.Evidence{}, err
		}
		return general.replay(ctx, certificate, model, exactly)
	}
	replay := relax.Replay
	if exactly {
		replay = exact.Replay
	}
	b, err := replay(ctx, a.Instance, bytes.NewReader(certificate))
	if err == nil && len(b.Restrictions) > 0 {
		err = errAssumptions
	}
	return a.evidence(b, model), err
}
