package relax

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/round"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/record"
	"github.com/surebound/surebound/sdp"
)

// Witness is the data from which a bound on a relaxation's value is proved. Only
// the types of this package are witnesses.
type Witness interface {
	// prove is called for feasible instances only.
	prove(ctx context.Context, q *qap.Instance) (finding, error)
	// stored is called only after prove has succeeded.
	stored(q *qap.Instance) record.Witness
}

// finding says that a relaxation's value, which is at most the optimum, lies in
// an interval. room is what a claim should give away on each side.
type finding struct {
	relaxation qap.Relaxation
	value      interval.Interval
	room       float64
}

// proof is a witness with what it proved.
type proof struct {
	witness Witness
	finding
}

// Certificate holds proved bounds for an instance, and all that they rest on.
type Certificate struct {
	q           *qap.Instance
	permutation []int
	cost        sdp.Number
	proofs      [record.Kinds]proof // the best of each kind
	tree        *tree.Tree          // may be nil
}

// NewCertificate returns a certificate with no permutation and no witness.
func NewCertificate(q *qap.Instance) *Certificate {
	return &Certificate{q: q, cost: sdp.Float(inf)}
}

// AddPermutation keeps a copy of p if it is the cheapest so far. It fails unless
// p is a permutation that obeys the restrictions.
func (c *Certificate) AddPermutation(p []int) error {
	cost, err := c.q.Cost(p)
	if err == nil && !record.AtLeast(cost, c.cost) {
		c.permutation, c.cost = slices.Clone(p), cost
	}
	return err
}

// Add proves what w allows, and keeps w unless an earlier witness of its type
// did better. The caller must not change w afterwards. With an error the
// certificate is as it was.
func (c *Certificate) Add(ctx context.Context, w Witness) error {
	if !c.q.Feasible() {
		return errors.New("no permutation obeys the restrictions")
	}
	var kind record.Kind
	switch w.(type) {
	case GilmoreLawler:
		kind = record.GilmoreLawler
	case Eigenvalue:
		kind = record.Eigenvalue
	case *Dual:
		kind = record.Dual
	case *Primal:
		kind = record.Primal
	case conic:
		kind = record.Lange
	default:
		return errors.New("the witness is of no known type")
	}
	f, err := w.prove(ctx, c.q)
	if err != nil {
		return err
	}
	if f.value.IsEmpty() || !(f.room >= 0) {
		return errors.New("the witness proves nothing")
	}
	if old := c.proofs[kind]; old.witness == nil || f.value.Inf() > old.value.Inf() || f.value.Inf() == old.value.Inf() && f.value.Sup() < old.value.Sup() {
		c.proofs[kind] = proof{w, f}
	}
	return nil
}

// Bounds returns what the certificate claims. That is slightly less than was
// proved, so that it replays on any processor.
func (c *Certificate) Bounds() qap.Bounds {
	b := c.rootClaims()
	if c.tree != nil {
		b.Optimum.Lower = tree.Greatest(b.Optimum.Lower, c.tree.Lower())
	}
	return b
}

// rootClaims are those that do not rest on the tree.
func (c *Certificate) rootClaims() qap.Bounds {
	b := c.bounds(true)
	for name, r := range b.Relaxations {
		b.Relaxations[name] = qap.Range{
			Lower: shorten(r.Lower, interval.FormatDown),
			Upper: record.Meet(qap.Range{Upper: shorten(r.Upper, interval.FormatUp)}, b.Optimum).Upper,
		}
	}
	return b
}

// bounds combines the findings. Each relaxation's value is at most the optimum,
// which is at most the permutation's cost, and is itself a cost.
func (c *Certificate) bounds(leaveRoom bool) qap.Bounds {
	b := qap.Bounds{Relaxations: map[qap.Relaxation]qap.Range{}, Permutation: slices.Clone(c.permutation), Restrictions: c.q.Restrictions()}
	if !c.q.Feasible() {
		b.Optimum = qap.Range{Lower: sdp.Float(inf), Upper: sdp.Float(inf)}
		return b
	}
	lower := -inf
	for _, p := range c.proofs {
		if p.witness == nil {
			continue
		}
		lo, hi := p.value.Inf(), p.value.Sup()
		if leaveRoom {
			lo, hi = round.SubDown(lo, p.room), round.AddUp(hi, p.room)
		}
		known, ok := b.Relaxations[p.relaxation]
		if !ok {
			known = qap.Range{Lower: sdp.Float(-inf), Upper: c.cost}
		}
		b.Relaxations[p.relaxation] = record.Meet(known, qap.Range{Lower: sdp.Float(lo), Upper: sdp.Float(hi)})
		lower = max(lower, lo)
	}
	b.Optimum = qap.Range{Lower: c.q.RoundUp(sdp.Float(lower)), Upper: c.cost}
	return b
}

// shorten rounds a binary64 number to 13 digits with format, and leaves any other alone.
func shorten(x sdp.Number, format func(*big.Float, int) string) sdp.Number {
	if head, tail, err := x.Parts(); tail == 0 && err == 0 {
		if short, err := sdp.ParseNumber(format(big.NewFloat(head), 13)); err == nil {
			return short
		}
	}
	return x
}

// Write stores the certificate, for [Replay].
func (c *Certificate) Write(w io.Writer) error {
	if c.tree != nil {
		return record.WriteTree(w, c.q, c.Bounds().Optimum, c.writeRoot, c.tree)
	}
	return c.writeRoot(w)
}

func (c *Certificate) writeRoot(w io.Writer) error {
	f := record.File{Claims: c.rootClaims()}
	for _, p := range c.proofs {
		if p.witness != nil {
			f.Witnesses = append(f.Witnesses, p.witness.stored(c.q))
		}
	}
	return f.Write(w, c.q)
}

// Replay proves the claims of a stored certificate for the matrices of q, and
// returns them. They hold under the restrictions that they list, which start
// with those of q. Any error but that of ctx means that the certificate is
// rejected.
func Replay(ctx context.Context, q *qap.Instance, r io.Reader) (qap.Bounds, error) {
	return checker.Replay(ctx, q, r)
}

// load adds the permutation and the witnesses of f.
func (c *Certificate) load(ctx context.Context, f *record.File) error {
	if p := f.Claims.Permutation; p != nil {
		if err := c.AddPermutation(p); err != nil {
			return err
		}
	}
	for i, s := range f.Witnesses {
		var w Witness
		switch s.Kind {
		case record.GilmoreLawler:
			w = GilmoreLawler{}
		case record.Eigenvalue:
			w = Eigenvalue{}
		case record.Dual:
			w = loadDual(s)
		case record.Primal:
			w = &Primal{s.Denominator, s.Numerators}
		case record.Lange:
			w = conic{proof: s.Lange}
		}
		if err := c.Add(ctx, w); err != nil {
			return fmt.Errorf("witness %d: %w", i+1, err)
		}
	}
	return nil
}
