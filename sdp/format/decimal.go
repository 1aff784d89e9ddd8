package format

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/surebound/surebound/sdp"
)

// draft is a problem on its way to a file. Its steps keep both optimal values,
// and never write to the lists of the problem that it came from.
type draft struct {
	sdp.Problem
	notes []string
}

func newDraft(p *sdp.Problem) (*draft, error) {
	if err := p.ValidateSparse(); err != nil {
		return nil, err
	}
	d := &draft{Problem: *p}
	d.Blocks, d.Constraints = slices.Clone(p.Blocks), slices.Clone(p.Constraints)
	return d, nil
}

func (d *draft) notef(format string, args ...any) {
	d.notes = append(d.notes, fmt.Sprintf(format, args...))
}

// absorbOffset makes the offset the cost of a new variable t ≥ 0 with t = 1. The
// lmi side gains max{y : y ≤ offset}.
func (d *draft) absorbOffset() {
	k := len(d.Blocks)
	d.Blocks = append(d.Blocks, sdp.Block{Cone: sdp.Nonnegative, Size: 1})
	why := "the file needs a block and an equation, so it has"
	if !d.Offset.IsZero() {
		why = "the objective's constant is carried by"
		d.Objective = append(slices.Clip(d.Objective), sdp.Entry{Block: k, Value: d.Offset})
	}
	d.Constraints = append(d.Constraints, sdp.Constraint{Entries: []sdp.Entry{{Block: k, Value: sdp.Float(1)}}, RHS: sdp.Float(1)})
	d.Offset = sdp.Number{}
	d.notef("%s one more block and one more equation, which come last", why)
}

// makeDecimal clears the fractions that have no decimal form. Those of C go by
// the change of variable X = kX′, which multiplies C and every Aᵢ by k. Then
// each equation is multiplied by an integer of its own.
func (d *draft) makeDecimal() error {
	k, err := multiplier(d.Objective, sdp.Number{})
	if err != nil {
		return fmt.Errorf("the objective cannot be written exactly: %w", err)
	}
	if k != nil {
		rewrite(&d.Problem, func(entries []sdp.Entry) []sdp.Entry { return scaled(entries, *k) })
		d.notef("the objective has fractions with no decimal form, so the cone variable is divided by %v; the optimal values are unchanged", k)
	}
	count := 0
	for i := range d.Constraints {
		c := &d.Constraints[i]
		k, err := multiplier(c.Entries, c.RHS)
		if err != nil {
			return fmt.Errorf("constraint %d cannot be written exactly: %w", i+1, err)
		}
		if k != nil {
			c.Entries, c.RHS = scaled(c.Entries, *k), c.RHS.Mul(*k)
			count++
		}
	}
	if count > 0 {
		d.notef("equations with fractions that have no decimal form are multiplied by integers (%d of %d)", count, len(d.Constraints))
	}
	err = readable(d.Objective, d.Offset)
	for _, c := range d.Constraints {
		if err == nil {
			err = readable(c.Entries, c.RHS)
		}
	}
	return err
}

func scaled(entries []sdp.Entry, k sdp.Number) []sdp.Entry {
	entries = slices.Clone(entries)
	for i := range entries {
		entries[i].Value = entries[i].Value.Mul(k)
	}
	return entries
}

// eachValue calls f on extra and on the entries' values, until it fails. It
// skips sums of two binary64 numbers, which are always short enough decimals.
func eachValue(entries []sdp.Entry, extra sdp.Number, f func(sdp.Number) error) error {
	for i := range len(entries) + 1 {
		n := extra
		if i < len(entries) {
			n = entries[i].Value
		}
		if _, _, radius := n.Parts(); radius != 0 {
			if err := f(n); err != nil {
				return err
			}
		}
	}
	return nil
}

// multiplier returns the least positive integer that makes all the values
// decimals, or nil if they are.
func multiplier(entries []sdp.Entry, extra sdp.Number) (*sdp.Number, error) {
	k := big.NewInt(1)
	err := eachValue(entries, extra, func(n sdp.Number) error {
		if !n.Exact() {
			return fmt.Errorf("%v is an interval", n)
		}
		if _, ok := n.Decimal(); ok {
			return nil
		}
		q := n.Rat().Denom()
		tens := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(q.BitLen())), q)
		q.Quo(q, tens.GCD(nil, nil, q, tens)) // without its factors 2 and 5
		k.Mul(k, q.Quo(q, tens.GCD(nil, nil, q, k)))
		if k.BitLen() > 4*sdp.MaxDigits {
			return errors.New("the common denominator has too many digits")
		}
		return nil
	})
	if err != nil || k.BitLen() == 1 {
		return nil, err
	}
	n := sdp.Rational(new(big.Rat).SetInt(k))
	return &n, nil
}

// readable returns an error if a value is beyond the limits of the readers.
func readable(entries []sdp.Entry, extra sdp.Number) error {
	return eachValue(entries, extra, func(n sdp.Number) error {
		if _, err := sdp.ParseNumber(n.String()); err != nil {
			return fmt.Errorf("a coefficient cannot be written exactly: %w", err)
		}
		return nil
	})
}
