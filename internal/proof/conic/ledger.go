// Package conic is the way from a prover to the output. A [Ledger] runs the prover
// for a search and keeps its best bounds; a [Proved] presents them, and stores them
// as a certificate that [Replay] proves again. Neither takes a bound from a caller.
package conic

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"time"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// End is one end of the range of one side's optimal value.
type End int

// The ends.
const (
	StandardLower End = iota
	LMILower
	StandardUpper
	LMIUpper
)

func ends(b verify.Bounds) [4]*big.Float {
	return [...]*big.Float{StandardLower: b.Standard.Lower, LMILower: b.LMI.Lower, StandardUpper: b.Standard.Upper, LMIUpper: b.LMI.Upper}
}

// Finding is some witnesses, and the prover that accepted them.
type Finding struct {
	Prover    *verify.Prover
	Witnesses []witness.Witness
}

type entry struct {
	Finding
	bounds verify.Bounds
}

// Ledger keeps, for each end, the finding that gives the best bound.
type Ledger struct {
	problem *sdp.Problem
	assumed witness.Assumptions
	origin  *verify.Prover
	best    [4]*entry
	// sharpest holds the entry behind each end in sharp.
	sharp    sharpEnds
	sharpest [4]*entry
	changes  int
	spent    time.Duration
}

// NewLedger returns an empty ledger. Finders must not be given p itself, but the
// copy that Origin().Problem() returns.
func NewLedger(p *sdp.Problem, assumed witness.Assumptions) (*Ledger, error) {
	origin, err := verify.New(p)
	if err != nil {
		return nil, err
	}
	if err := checkAssumed(p, assumed); err != nil {
		return nil, err
	}
	assumed = witness.Assumptions{Trace: slices.Clone(assumed.Trace), Dual: slices.Clone(assumed.Dual)}
	return &Ledger{problem: p, assumed: assumed, origin: origin}, nil
}

// Origin returns the prover from which all that the ledger accepts must be derived.
func (l *Ledger) Origin() *verify.Prover { return l.origin }

// Changes counts the times that a bound has improved.
func (l *Ledger) Changes() int { return l.changes }

// Spent returns the time taken by checks.
func (l *Ledger) Spent() time.Duration { return l.spent }

var errForeign = errors.New("the prover holds another problem")

// enter runs a proof by v, and keeps its bounds where they are the best.
func (l *Ledger) enter(f Finding, prove func() (verify.Bounds, error)) (verify.Bounds, error) {
	if origin, _ := f.Prover.Path(); origin != l.origin {
		return verify.Trivial(), errForeign
	}
	start := time.Now()
	bounds, err := prove()
	if l.spent += time.Since(start); err != nil {
		return verify.Trivial(), err
	}
	e := &entry{f, clone(bounds)}
	l.keepSharp(e)
	for k, end := range ends(bounds) {
		best := ends(verify.Trivial())[k]
		if l.best[k] != nil {
			best = ends(l.best[k].bounds)[k]
		}
		if order := end.Cmp(best); End(k) < StandardUpper && order > 0 || End(k) >= StandardUpper && order < 0 {
			l.best[k] = e
			l.changes++
		}
	}
	return bounds, nil
}

// Note enters what the steps that led to v prove by themselves.
func (l *Ledger) Note(v *verify.Prover) {
	_, _ = l.enter(Finding{Prover: v}, func() (verify.Bounds, error) { return v.Known(), nil }) // a foreign prover adds nothing
}

// Check has v check a witness, under the ledger's assumptions, and enters the result.
func (l *Ledger) Check(ctx context.Context, v *verify.Prover, w witness.Witness) (verify.Bounds, error) {
	return l.enter(Finding{v, []witness.Witness{w}}, func() (verify.Bounds, error) { return v.Check(ctx, w, l.assumed) })
}

// CheckTogether is Check for witnesses that prove more together than apart.
func (l *Ledger) CheckTogether(ctx context.Context, v *verify.Prover, witnesses ...witness.Witness) (verify.Bounds, error) {
	return l.enter(Finding{v, witnesses}, func() (verify.Bounds, error) {
		_, steps := v.Path()
		return verify.Prove(ctx, l.problem, witness.Proof{Steps: steps, Witnesses: witnesses}, l.assumed)
	})
}

// Behind returns the finding that gives an end, if there is one.
func (l *Ledger) Behind(end End) (Finding, bool) {
	if l.best[end] == nil {
		return Finding{}, false
	}
	return l.best[end].Finding, true
}

func (l *Ledger) entries() (used []*entry) {
	for _, e := range append(l.best[:], l.sharpest[:]...) {
		if e != nil && !slices.Contains(used, e) {
			used = append(used, e)
		}
	}
	return used
}

// Findings lists those in use, each once.
func (l *Ledger) Findings() (used []Finding) {
	for _, e := range l.entries() {
		used = append(used, e.Finding)
	}
	return used
}

// Bounds returns all that is proved so far. They cross if an assumption is false.
func (l *Ledger) Bounds() verify.Bounds {
	b := verify.Trivial()
	for _, e := range l.entries() {
		b = b.Meet(e.bounds)
	}
	return clone(b)
}

// Proved returns the bounds so far, with one proof for each prover and those of the
// assumptions that they use.
func (l *Ledger) Proved() (*Proved, error) {
	var c certfile.Conic
	var provers []*verify.Prover
	for _, f := range l.Findings() {
		k := slices.Index(provers, f.Prover)
		if k < 0 {
			_, steps := f.Prover.Path()
			k, provers, c.Proofs = len(provers), append(provers, f.Prover), append(c.Proofs, witness.Proof{Steps: steps})
		}
		c.Proofs[k].Witnesses = append(c.Proofs[k].Witnesses, f.Witnesses...)
		for _, w := range f.Witnesses {
			if w.Kind == witness.Assisted && w.Side == sdp.Standard {
				c.Assumptions.Dual = l.assumed.Dual
			} else if w.Kind == witness.Assisted {
				c.Assumptions.Trace = l.assumed.Trace
			}
		}
	}
	return newProved(l.problem, l.Bounds(), l.sharp, c)
}

func clone(b verify.Bounds) verify.Bounds {
	own := func(r verify.Range) verify.Range {
		return verify.Range{Lower: new(big.Float).Copy(r.Lower), Upper: new(big.Float).Copy(r.Upper)}
	}
	return verify.Bounds{Standard: own(b.Standard), LMI: own(b.LMI)}
}
