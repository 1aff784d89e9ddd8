package proof

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

const (
	// FileKind is the kind in the header.
	FileKind = "qop"

	optimum        = "optimum" // the claim that is not about a relaxation
	maxConicProofs = 8
	maxName        = 200
)

// Hash identifies the statement of p, whatever its names and fixings.
func Hash(p *qop.Problem) string {
	s := p.Statement()
	return certfile.Hash(func(e *certfile.Encoder) {
		terms := func(terms []qop.Term) {
			certfile.WriteList(e, terms, func(t qop.Term) { e.Int(t.Variable); e.Number(t.Value) })
		}
		e.Bool(s.Maximize)
		certfile.WriteList(e, s.Variables, func(v qop.Variable) { e.Int(int(v.Domain)) })
		e.Number(s.Constant)
		terms(s.Linear)
		products := func(products []qop.Product) {
			certfile.WriteList(e, products, func(t qop.Product) { e.Int(t.I); e.Int(t.J); e.Number(t.Value) })
		}
		products(s.Quadratic)
		certfile.WriteList(e, s.Constraints, func(c qop.Constraint) { terms(c.Terms); e.Int(int(c.Relation)); e.Number(c.RHS) })
		certfile.WriteList(e, s.Complementary, func(pair [2]int) { e.Int(pair[0]); e.Int(pair[1]) })
		if len(s.Integers)+len(s.QuadraticEquations) > 0 {
			certfile.WriteList(e, s.Integers, e.Int)
		}
		if len(s.QuadraticEquations) > 0 {
			certfile.WriteList(e, s.QuadraticEquations, func(q qop.QuadraticEquation) { terms(q.Terms); products(q.Products); e.Number(q.RHS) })
		}
	})
}

// Header returns that of a certificate for p, with no claims yet.
func Header(p *qop.Problem) certfile.Header {
	h := certfile.Header{Kind: FileKind, Problem: Hash(p), Claims: map[string]certfile.Claim{}}
	if how := p.Reading(); how.Kind != "" {
		if h.Reading = map[string]string{"kind": string(how.Kind)}; how.Index > 0 {
			h.Reading["index"] = strconv.Itoa(how.Index)
		}
	}
	return h
}

// Write stores the ledger as a certificate.
func (l *Ledger) Write(w io.Writer) error {
	h, b := Header(l.problem), l.Bounds()
	h.Claims[optimum] = claim(b.Optimum)
	for _, r := range b.Relaxations {
		h.Claims[r.Formulation.String()] = claim(r.Range)
	}
	return certfile.Write(w, h, func(e *certfile.Encoder) {
		if s := l.problem.Statement(); len(s.Integers)+len(s.QuadraticEquations) > 0 || slices.ContainsFunc(l.entries, func(r *entry) bool { return extended(r.formulation) }) {
			e.Need(2)
		}
		certfile.WriteList(e, b.Fixings, func(f qop.Fixing) { e.Int(f.Variable); e.Bool(f.One) })
		certfile.WriteList(e, l.point, e.Number)
		certfile.WriteList(e, l.ray, e.Number)
		certfile.WriteList(e, l.entries, func(r *entry) {
			certfile.WriteList(e, []byte(r.formulation.String()), func(c byte) { e.Int(int(c)) })
			r.witness.Encode(e)
		})
	})
}

// extended reports whether f has a part that version 1 of the certificate lacks.
func extended(f qop.Formulation) bool {
	return f.Barycentre || f.Literal || f.PADM || f.Linear == qop.E0 || f.Integrality == qop.CSum
}

func claim(r qop.Range) (c certfile.Claim) {
	c.Lower, c.Upper = r.Decimal()
	return c
}

// Encode writes a witness that has been checked.
func (w Witness) Encode(e *certfile.Encoder) {
	certfile.WriteList(e, w.Multipliers, e.Float)
	var last sdp.Entry
	certfile.WriteList(e, w.Signs, func(at sdp.Entry) {
		if e.Int(at.Row - last.Row); at.Row > last.Row {
			last.Col = 0
		}
		e.Int(at.Col - last.Col)
		e.Float(at.Value.Float64())
		last = at
	})
	certfile.WriteList(e, w.Primal, e.Number)
	certfile.WriteList(e, w.Conic, e.Proof)
}

// Decode reads a witness for a relaxation of the ledger's problem. It sets the decoder's limit anew.
func (l *Ledger) Decode(ctx context.Context, d *certfile.Decoder, f qop.Formulation) (w Witness) {
	rows := min(2*len(l.standard.Rows), lift.MaxRows)
	most := rows * (rows + 2*len(l.standard.Equations) + 8)
	most += len(l.standard.Quadrics)
	if f.Relaxation == qop.Lasserre {
		m, err := lift.NewMoments(ctx, l.standard, f.Order)
		if err != nil {
			d.Fail(err)
			return w
		}
		most = certfile.ConicLimit(m.Problem)
	}
	d.Limit(most)
	w.Multipliers = certfile.ReadList(d, d.Float)
	var last sdp.Entry
	w.Signs = certfile.ReadList(d, func() sdp.Entry {
		if down := d.UpTo(rows); down > 0 {
			last.Row, last.Col = last.Row+down, 0
		}
		last.Col += d.UpTo(rows)
		last.Value = sdp.Float(d.Float())
		return last
	})
	w.Primal, w.Conic = certfile.ReadList(d, d.Number), certfile.ReadList(d, d.Proof)
	return w
}

// Replay proves the claims of a stored certificate for p, and returns them. They
// hold under the fixings that they list, which start with those of p.
func Replay(ctx context.Context, p *qop.Problem, r io.Reader, check Checker) (qop.Bounds, error) {
	b, err := replayAny(ctx, p, limit.Reader(ctx, r), check)
	if err != nil && ctx.Err() != nil {
		err = limit.Err(ctx)
	}
	if err != nil {
		return qop.Bounds{Maximize: p.Statement().Maximize, Optimum: Everything()}, err
	}
	return b, nil
}

func replay(ctx context.Context, p *qop.Problem, r io.Reader, check Checker) (b qop.Bounds, l *Ledger, err error) {
	h, d, err := certfile.Open(r)
	switch {
	case err != nil:
		return b, nil, err
	case h.Kind != FileKind:
		return b, nil, errors.New("it is not for a quadratic problem")
	case h.Problem != Hash(p):
		return b, nil, errors.New("it is for another problem")
	}
	n := len(p.Statement().Variables)
	d.Obey(ctx)
	d.Limit(4 * n)
	fixings := certfile.ReadList(d, func() qop.Fixing { return qop.Fixing{Variable: d.UpTo(n - 1), One: d.Bool()} })
	point, ray := certfile.ReadList(d, d.Number), certfile.ReadList(d, d.Number)
	count := d.UpTo(maxRelaxations)
	if err := d.Err(); err != nil {
		return b, nil, err
	}
	if given := p.Fixings(); !slices.Equal(given, fixings[:min(len(given), len(fixings))]) {
		return b, nil, errors.New("it lacks a fixing of the problem")
	}
	if p, err = p.Fix(fixings...); err != nil {
		return b, nil, err
	}
	if l, err = NewLedger(ctx, p, check); err != nil {
		return b, nil, err
	}
	if ray != nil {
		err = l.AddRay(point, ray)
	} else if point != nil {
		err = l.AddPoint(point)
	}
	for ; count > 0 && err == nil; count-- {
		err = l.replayRelaxation(ctx, d)
	}
	if err != nil {
		return b, nil, err
	}
	if err := d.Close(); err != nil {
		return b, nil, err
	}
	b, err = follow(h.Claims, l.bounds(func(e *entry) qop.Range { return e.value }))
	return b, l, err
}

func (l *Ledger) replayRelaxation(ctx context.Context, d *certfile.Decoder) error {
	d.Limit(maxName)
	name := string(certfile.ReadList(d, func() byte { return byte(d.UpTo(127)) }))
	f, err := qop.ParseFormulation(name)
	if complete, _ := f.Complete(); d.Err() == nil && (err != nil || complete.String() != name) {
		return fmt.Errorf("its relaxation %.60q is unknown", name)
	}
	w := l.Decode(ctx, d, f)
	if err := d.Err(); err != nil {
		return err
	}
	if err := l.Add(ctx, f, w); err != nil {
		return fmt.Errorf("the witness for %s: %w", name, err)
	}
	return nil
}

// follow returns b with the claimed ranges in place of its own, unless one of them does not follow.
func follow(claims map[string]certfile.Claim, b qop.Bounds) (qop.Bounds, error) {
	proved := map[string]*qop.Range{optimum: &b.Optimum}
	for k, r := range b.Relaxations {
		proved[r.Formulation.String()] = &b.Relaxations[k].Range
	}
	names := slices.Sorted(maps.Keys(proved))
	if !slices.Equal(names, slices.Sorted(maps.Keys(claims))) {
		return b, errors.New("it must make one claim about the optimum, and one for each witness")
	}
	for _, name := range names {
		lower, errLower := parseEnd(claims[name].Lower)
		upper, errUpper := parseEnd(claims[name].Upper)
		if err := errors.Join(errLower, errUpper); err != nil {
			return b, fmt.Errorf("its claim for %s: %w", name, err)
		}
		known, claimed := proved[name], qop.Range{Lower: lower, Upper: upper}
		if !atLeast(known.Lower, lower) || !atLeast(upper, known.Upper) {
			return b, fmt.Errorf("it claims %v for %s, but proves only %v", claimed, name, *known)
		}
		switch { // the point's value stays exact, as it may have no decimal
		case name != optimum:
			*known = claimed
		case b.Optimal():
		case b.Maximize:
			known.Upper = upper
		default:
			known.Lower = lower
		}
	}
	return b, nil
}

func parseEnd(text string) (sdp.Number, error) {
	switch text {
	case "-inf":
		return infinity.Neg(), nil
	case "inf":
		return infinity, nil
	}
	return sdp.ParseNumber(text)
}
