package audit

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

var conicKind = kind{
	extensions: []string{".dat-s", ".dat", ".sdpa", ".cbf", ".mat"},
	complete:   completeConic,
	read:       readConic,
}

var duplicatesNames = map[string]format.Duplicates{"": format.RefuseDuplicates, "sum": format.SumDuplicates, "last": format.LastDuplicate}

// completeConic takes a claim about a relaxation for one about the file's own conic problem.
func completeConic(c *claims.Claim) error {
	if _, ok := duplicatesNames[c.Instance.Duplicates]; !ok {
		return errors.New("duplicates must be sum or last")
	}
	if c.Form == claims.Relaxation && !slices.Contains([]string{"", "sdp", "continuous"}, c.Model.Name) {
		return fmt.Errorf("a conic problem has no relaxation %.40q; to claim the file's own value, write optimum", c.Model.Name)
	}
	if c.Form == claims.Relaxation && (c.Model.Formulation != "" || c.Model.Level > 0) {
		return errors.New("the relaxation of a conic problem has no level and no formulation")
	}
	c.Model = claims.Model{}
	return onlyColumns(c, "side", "duplicates")
}

// conic is a conic problem.
type conic struct {
	*format.File
	reading format.Options
}

func readConic(ctx context.Context, r io.Reader, path string, instance claims.Instance) (subject, error) {
	// The relaxation is enclosed, and each row takes from that what holds for the file.
	reading := format.Options{Duplicates: duplicatesNames[instance.Duplicates], RelaxIntegers: true}
	file, err := format.ReadContext(ctx, r, path, reading)
	return &conic{file, reading}, err
}

func (c *conic) warnings() []string { return c.Warnings }

var conicSides = [...]sdp.Side{sdp.Standard, sdp.LMI}

// evidence describes the sides in the order of conicSides, given ranges in the author's sign.
func (c *conic) evidence(standard, lmi claims.Range) (e claims.Evidence) {
	p := c.Problem
	primal := sdp.Standard
	if c.Format == format.SparseSDPA || c.Format == format.DenseSDPA {
		primal = sdp.LMI
	}
	for i, value := range []claims.Range{standard, lmi} {
		which := conicSides[i]
		side := claims.Side{Maximises: (which == sdp.LMI) != p.Negated, Optimum: value, Continuous: &value}
		switch {
		case p.Stated == which:
			side.Names = []string{"stated", "primal"}
		case p.Stated != 0:
			side.Names, side.Derived = []string{"dual"}, true
		case which == primal:
			side.Names = []string{which.String(), "primal"}
		default:
			side.Names = []string{which.String(), "dual"}
		}
		// Integer constraints belong to the primal. The dual of what is left without them is another problem.
		if c.Relaxed && p.Stated == 0 && which != primal {
			side.Derived = true
		}
		// Without its integer constraints, a problem bounds its optimum on one side only.
		if c.Relaxed && !side.Derived && side.Maximises {
			side.Optimum.Lower = claims.Everything().Lower
		} else if c.Relaxed && !side.Derived {
			side.Optimum.Upper = claims.Everything().Upper
		}
		e.Sides = append(e.Sides, side)
	}
	return e
}

func (c *conic) unproved() claims.Evidence {
	return c.evidence(claims.Everything(), claims.Everything())
}

// claimed returns the evidence of a certificate for these ranges, which states them as decimals.
func (c *conic) claimed(standard, lmi surebound.Range) claims.Evidence {
	first, _ := claims.ParseRange(standard.Decimal()) // everything, if it fails
	second, _ := claims.ParseRange(lmi.Decimal())
	return c.evidence(first, second)
}

// work solves as the solve command does. If that is not enough it asks for every side
// that a claim can mean, first to a thousandth of the last claimed digit and then far beyond.
func (c *conic) work(ctx context.Context, b *bench) ending {
	options := surebound.Options{
		Precision: b.options.Precision,
		MaxMemory: b.options.MaxMemory,
		Progress:  func(at surebound.Progress) { b.report(at.Stage) },
	}
	options.Proved = func(standard, lmi surebound.Range) bool {
		e := c.claimed(standard, lmi)
		return b.decidedBy(e) && (options.Width > 0 || !lacksCorrection(b.open(), e))
	}
	if slices.ContainsFunc(b.open(), func(claim claims.Claim) bool { return claim.Side != "" }) {
		options.Sides = c.meant(b.open())
	}
	sharpened := false
	fine := min(1e-12, finestUnit(b.open())/1000)
	for _, next := range []float64{fine, min(1e-40, fine*1e-20), 0} {
		start := time.Now()
		r, err := surebound.Enclose(ctx, c.Problem, options)
		if err != nil {
			return ending{obstacle: err}
		}
		if b.offer(c.proof(r)); !sharpened && r.Infeasible == 0 && (options.Width > 0 || r.Status == surebound.Partial) {
			sharpened = true
			c.sharpen(ctx, b, options)
		}
		switch short := r.Status == surebound.Partial; {
		case c.Relaxed && r.Status == surebound.Enclosed && !c.onTheEdge(b.open(), r):
			return ending{obstacle: errors.New("the file's integer or rank constraints are dropped, so its optimum is bounded on one side only")}
		case short && strings.Contains(r.Reason, "--max-memory"):
			return ending{obstacle: errors.New("a higher precision does not fit the memory")}
		case short && options.Width > 0: // a finer width would fare no better
			return ending{outOfTime: strings.Contains(r.Reason, "--effort") || strings.Contains(r.Reason, "time limit")}
		case next > 0 && (b.done(ctx) || timeLeft(ctx) < time.Since(start)):
			return ending{outOfTime: true}
		}
		options.Sides, options.Width, options.Effort = c.meant(b.open()), max(next, surebound.MinWidth), timeLeft(ctx)
	}
	return ending{}
}

// lacksCorrection reports whether a claimed optimum is refuted by one bound alone.
// The first solve then goes on, since a reader will want the right value.
func lacksCorrection(open []claims.Claim, e claims.Evidence) bool {
	return slices.ContainsFunc(open, func(c claims.Claim) bool {
		f := c.Judge(e)
		return c.Form == claims.Optimum && f.Verdict == claims.Refuted && f.Range.Lower.Finite() != f.Range.Upper.Finite()
	})
}

// onTheEdge reports whether a claim is still open as a claim about the continuous problem.
func (c *conic) onTheEdge(open []claims.Claim, r *surebound.Result) bool {
	return slices.ContainsFunc(open, func(claim claims.Claim) bool {
		claim.Form = claims.Relaxation
		return claim.Judge(c.claimed(r.Standard, r.LMI)).Verdict == claims.Undecided
	})
}

// meant returns the sides that the claims can be about.
func (c *conic) meant(open []claims.Claim) (sides sdp.Side) {
	for i, side := range c.unproved().Sides {
		for _, claim := range open {
			if len(claim.Meant(claims.Evidence{Sides: []claims.Side{side}})) > 0 {
				sides |= conicSides[i]
			}
		}
	}
	return sides
}

// finestUnit returns about the least relative size of a last claimed digit.
func finestUnit(open []claims.Claim) float64 {
	finest := 1.0
	for _, c := range open {
		if unit := c.Figure.Unit.Float64() / max(1, math.Abs(c.Figure.Value.Float64())); !c.Figure.Unit.IsZero() && unit < finest {
			finest = unit
		}
	}
	return finest
}

var precisionNote = regexp.MustCompile(`\d+ bits`)

func (c *conic) proof(r *surebound.Result) proof {
	method, notes := "ipm", strings.Join(r.Notes, "\n")
	if strings.Contains(notes, "to a face") {
		method += ", face"
	}
	if bits := precisionNote.FindString(notes); bits != "" {
		method += ", " + bits
	}
	if r.AtLeast != nil || r.AtMost != nil {
		method += ", exact"
	}
	write := func(w io.Writer) error { return r.WriteCertificate(w, c.reading) }
	return proof{evidence: c.withSharpEnds(c.claimed(r.Standard, r.LMI), r), method: method, notes: r.Notes, write: write}
}

func (c *conic) replay(ctx context.Context, certificate []byte, _ claims.Model, exact bool) (claims.Evidence, error) {
	r, err := surebound.Replay(ctx, c.Problem, bytes.NewReader(certificate), surebound.ReplayOptions{Exact: exact})
	if err != nil {
		return claims.Evidence{}, err
	}
	if len(r.Assumptions) > 0 {
		return claims.Evidence{}, errAssumptions
	}
	// The replay has proved the header's claims, and unlike its own bounds they are the same on every processor.
	header, _, err := certfile.Open(bytes.NewReader(certificate))
	if err != nil {
		return claims.Evidence{}, err
	}
	ranges := map[string]claims.Range{}
	for name, proved := range map[string]surebound.Range{sdp.Standard.String(): r.Standard, sdp.LMI.String(): r.LMI} {
		if ranges[name], err = claims.ParseRange(inDecimals(header.Claims[name], proved)); err != nil {
			return claims.Evidence{}, err
		}
	}
	return c.withSharpEnds(c.evidence(ranges[sdp.Standard.String()], ranges[sdp.LMI.String()]), r), nil
}

var errAssumptions = errors.New("it rests on assumptions that the claim does not make")
