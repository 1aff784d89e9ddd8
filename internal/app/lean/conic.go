package lean

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// coneNames has the cones that the library defines.
var coneNames = map[sdp.Cone]string{sdp.Free: "free", sdp.Nonnegative: "nonnegative", sdp.SecondOrder: "secondOrder", sdp.PSD: "semidefinite"}

// CheckConic returns an error if the library cannot state p.
func CheckConic(p *sdp.Problem) error {
	for k, b := range p.Blocks {
		if coneNames[b.Cone] == "" {
			return fmt.Errorf("block %d is in the %v cone, which the Lean library does not define", k+1, b.Cone)
		}
	}
	rough := func(e sdp.Entry) bool { return !e.Value.Exact() }
	if !p.Offset.Exact() || slices.ContainsFunc(p.Objective, rough) || slices.ContainsFunc(p.Constraints, func(c sdp.Constraint) bool {
		return !c.RHS.Exact() || slices.ContainsFunc(c.Entries, rough)
	}) {
		return errors.New("the problem has interval data, and a theorem in Lean is about exact data")
	}
	return nil
}

// finding is a theorem about a side: that every feasible point has a bound, or that some point has.
type finding struct {
	side  sdp.Side
	every bool
	by    *derivation
	gain  *big.Rat // at most that of the derivation, and nil if it is
}

// Conic exports a certificate that a replay has passed for p. The theorems call p by the name.
func Conic(ctx context.Context, p *sdp.Problem, certificate io.Reader, name string, opt Options) (*Project, error) {
	if err := CheckConic(p); err != nil {
		return nil, err
	}
	h, body, err := certfile.Open(certificate)
	if err != nil {
		return nil, err
	}
	body.Limit(certfile.ConicLimit(p))
	evidence := body.Conic()
	if err := body.Close(); err != nil {
		return nil, err
	}
	q, all := newPair(p, evidence.Assumptions), []*derivation(nil)
	for _, proof := range evidence.Proofs {
		if slices.ContainsFunc(proof.Witnesses, func(w witness.Witness) bool { return w.Sharp != nil && w.Sharp.Field != nil }) {
			return nil, errors.New("the certificate has a point in a number field, and the Lean library takes rational points only")
		}
		found, err := q.derivations(ctx, proof)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	t := &theory{pair: q, name: name}
	for _, side := range []sdp.Side{sdp.Standard, sdp.LMI} {
		if p.Stated == 0 || p.Stated == side {
			t.find(all, side, true, h.Claims[side.String()])
			t.find(all, side, false, h.Claims[side.String()])
		}
	}
	if len(t.findings) == 0 {
		return nil, errors.New("the certificate claims nothing that its points prove, so there is no theorem to state")
	}
	return newProject(opt, "Conic", t.write), nil
}

// theory holds the theorems about a problem.
type theory struct {
	*pair
	name     string
	findings []finding
	missing  []string
}

// lower reports whether a theorem gives a lower bound, in the file's sign.
func (t *theory) lower(side sdp.Side, every bool) bool {
	return (side == sdp.Standard) == every != t.Negated
}

// bound returns the number that a gain stands for, in the file's sign, or the gain for a number.
func (t *theory) bound(side sdp.Side, every bool, x *big.Rat) *big.Rat {
	if t.lower(side, every) {
		return x
	}
	return neg(x)
}

// find adds the theorem for one end of a claim or, failing that, the best that the derivations give.
func (t *theory) find(all []*derivation, side sdp.Side, every bool, claim certfile.Claim) {
	end, text, nothing := "upper", claim.Upper, "inf"
	if t.lower(side, every) {
		end, text, nothing = "lower", claim.Lower, "-inf"
	}
	if text == nothing || !every && t.Relaxed == side {
		return
	}
	wanted, finite := new(big.Rat).SetString(text)
	if finite {
		wanted = t.bound(side, every, wanted)
	}
	var best *derivation
	enough := func(d *derivation) bool { return d != nil && (d.gain == nil || finite && d.gain.Cmp(wanted) >= 0) }
	for _, d := range all {
		switch {
		case (d.side == side) != every, !every && !d.plain():
		case best == nil, enough(d) && (!enough(best) || len(d.assumed) < len(best.assumed)), !enough(best) && d.gain.Cmp(best.gain) > 0:
			best = d
		}
	}
	if !enough(best) {
		what := fmt.Sprintf("the %v side's %s bound %s, since no exact point was found for it", side, end, text)
		if !finite && !every {
			what = fmt.Sprintf("that the %v side is unbounded", side)
		}
		t.missing = append(t.missing, what)
	}
	switch {
	case best == nil:
		return
	case best.gain == nil:
		wanted = nil
	case !enough(best):
		wanted, _ = new(big.Rat).SetString(interval.FormatDown(new(big.Float).SetPrec(128).SetMode(big.ToNegativeInf).SetRat(best.gain), 17))
	}
	t.findings = append(t.findings, finding{side, every, best, wanted})
}

// first returns the side whose theorems have the plain names: an infeasible one, or
// the one of which most is known, or else the minimisation.
func (t *theory) first() sdp.Side {
	score := map[sdp.Side]int{sdp.Standard: 1}
	if t.Negated {
		score = map[sdp.Side]int{sdp.LMI: 1}
	}
	for _, f := range t.findings {
		if score[f.side] += 2; f.gain == nil {
			score[f.side] += 4
		}
	}
	if score[sdp.LMI] > score[sdp.Standard] {
		return sdp.LMI
	}
	return sdp.Standard
}

// words has the library's names for each side.
var words = map[sdp.Side]struct{ point, feasible, value, within, check string }{
	sdp.Standard: {"X : Blocks K", ".Feasible X", ".value X", "%s.TracesWithin %s X", "Standard"},
	sdp.LMI:      {"y : Nat → K", ".LmiFeasible y", ".lmiValue y", "Conic.Within %[2]s y", "Lmi"},
}

func (t *theory) write(p *Project, bound, witness *source) {
	p.Missing = t.missing
	t.writeProblem(bound)
	witnesses, checks := map[*derivation]string{}, map[string]string{}
	findings := slices.Clone(t.findings)
	slices.SortStableFunc(findings, func(f, g finding) int { return int(f.side^t.first()) - int(g.side^t.first()) })
	for _, f := range findings {
		d, w := f.by, words[f.side]
		if witnesses[d] == "" {
			faces := listOf(witness, "Step", d.faces, func(s step) string { return t.writeStep(witness, s) })
			witnesses[d] = fmt.Sprintf("Witness.%s Witness.%s", witness.define("List Step", faces), t.writeStep(witness, d.last))
		}
		name, statement, lemma := "infeasible", fmt.Sprintf("¬∃ %s, %s%s", w.point, t.name, w.feasible), "no_"+f.side.String()
		check, value := fmt.Sprintf("%s.refutes%s %s", t.name, w.check, witnesses[d]), ""
		if f.gain != nil {
			assumed := listOf(bound, "Nat × Rat", d.assumed, func(a term) string { return fmt.Sprintf("(%d, %s)", a.index+1, number(a.value)) })
			value = number(t.bound(f.side, f.every, f.gain))
			check = fmt.Sprintf("%s.check%s %s %s (%s)", t.name, words[d.side].check, assumed, witnesses[d], value)
			name, statement = "upper", fmt.Sprintf("%s%s ≤ ofRat (%s)", t.name, w.value, value)
			if t.lower(f.side, f.every) {
				name, statement = "lower", fmt.Sprintf("ofRat (%s) ≤ %s%s", value, t.name, w.value)
			}
			if lemma = "every_" + f.side.String(); len(d.assumed) > 0 {
				p.Hypotheses = append(p.Hypotheses, fmt.Sprintf(w.within, t.name, assumed))
				lemma, statement = lemma+"_within", p.Hypotheses[len(p.Hypotheses)-1]+" → "+statement
			}
			if f.every {
				statement = fmt.Sprintf("∀ %s, %s%s → %s", w.point, t.name, w.feasible, statement)
			} else {
				lemma, statement = "some_"+f.side.String(), fmt.Sprintf("∃ %s, %s%s ∧ %s", w.point, t.name, w.feasible, statement)
			}
		}
		switch p.Infeasible = p.Infeasible || f.gain == nil; {
		case f.side != t.first():
			name += "_" + f.side.String()
		case f.gain == nil && t.lower(f.side, true):
			p.Lower = "inf"
		case f.gain == nil:
			p.Upper = "-inf"
		case name == "lower":
			p.Lower = value
		default:
			p.Upper = value
		}
		if checks[check] == "" {
			checks[check] = "checked_" + name
			p.evaluate(bound, checks[check], check)
		}
		p.state(bound, name, overFields, statement, fmt.Sprintf("Conic.%s %s", lemma, checks[check]))
	}
}

// signed turns C, the offset or y into the file's.
func (t *theory) signed(x *big.Rat) *big.Rat {
	if t.Negated {
		return neg(x)
	}
	return x
}

func (t *theory) writeProblem(s *source) {
	var entries, rhs []string
	entry := func(m int, e sdp.Entry, x *big.Rat) {
		entries = append(entries, fmt.Sprintf("\n    ⟨%d, %d, %d, %d, %s⟩", m, e.Block+1, e.Row+1, e.Col+1, number(x)))
	}
	for _, e := range t.Objective {
		entry(0, e, t.signed(e.Value.Rat()))
	}
	for i, c := range t.Constraints {
		rhs = append(rhs, number(c.RHS.Rat()))
		for _, e := range c.Entries {
			entry(i+1, e, e.Value.Rat())
		}
	}
	s.work += 5 * len(entries)
	s.comment("An entry is ⟨matrix, block, row, column, value⟩. Surebound/Statement/Conic.lean says what the problem means.")
	blocks := listOf(s, "Block", t.Blocks, func(b sdp.Block) string { return fmt.Sprintf("⟨.%s, %d⟩", coneNames[b.Cone], b.Size) })
	s.printf("def %s : Conic where\n  maximize := %t\n  blocks := %s\n  rhs := List.toArray %s\n  offset := %s\n  entries := %s\n\n",
		t.name, t.Negated, blocks, s.list("Rat", rhs), number(t.signed(t.Offset.Rat())), s.list("Entry", entries))
}

func (t *theory) writeStep(s *source, a step) string {
	pieces := listOf(s, "Piece", a.pieces, func(p piece) string {
		switch {
		case p.gram != nil:
			return fmt.Sprintf(".gram %d %s", p.block+1, s.gram(p.gram, 1))
		case p.square != nil:
			return fmt.Sprintf(".square %d (%s) %s", p.block+1, p.weight.RatString(), s.sparse(p.square, 1))
		}
		return fmt.Sprintf(".vector %d %s", p.block+1, s.rats(p.vector))
	})
	y := make([]*big.Rat, len(a.y))
	for i, x := range a.y {
		y[i] = t.signed(x)
	}
	shifts := listOf(s, "Nat × Rat × Array Rat", a.shifts, func(h shift) string {
		return fmt.Sprintf("(%d, %s, %s)", h.block+1, h.size.RatString(), s.rats(h.vector))
	})
	return s.define("Step", fmt.Sprintf("⟨%s, %s, %s, %s⟩", pieces, s.sparse(a.multiples, 0), s.rats(y), shifts))
}
