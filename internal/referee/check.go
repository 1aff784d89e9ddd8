package referee

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// Claim is a range as a certificate writes it, in the sign of the problem's author.
type Claim struct{ Lower, Upper string }

// Verdict is what a certificate proves, if Assumed holds.
type Verdict struct {
	Standard, LMI Claim
	Assumed       Assumptions
}

// ErrOtherProblem reports a certificate whose hash is not that of the problem.
var ErrOtherProblem = errors.New("it is about another problem: the hashes differ")

// Check returns a certificate's claims only if it proves them about p.
func Check(ctx context.Context, p *Problem, certificate io.Reader) (Verdict, error) {
	return await(ctx, func() (Verdict, error) { return p.check(ctx, certificate) })
}

var headerFields = []string{"kind", "problem", "claims/standard/lower", "claims/standard/upper", "claims/lmi/lower", "claims/lmi/upper"}

func (p *Problem) check(ctx context.Context, certificate io.Reader) (Verdict, error) {
	header, d, err := open(ctx, certificate)
	switch {
	case err != nil:
		return Verdict{}, err
	case header["kind"] != "conic":
		return Verdict{}, fmt.Errorf("it is of kind %.20q, not about a conic problem: %w", header["kind"], ErrUnsupported)
	case header["problem"] != p.Hash():
		return Verdict{}, ErrOtherProblem
	}
	// How the author's input was read is of no account: the proofs are checked on p.
	for name := range header {
		if !slices.Contains(headerFields, name) && !strings.HasPrefix(name, "reading/") {
			return Verdict{}, fmt.Errorf("its header has the unknown field %.40q", name)
		}
	}
	assumed, proofs, err := d.body(p)
	if err != nil {
		return Verdict{}, fmt.Errorf("its body cannot be read: %w", err)
	}
	b := Unknown()
	for i, proof := range proofs {
		c, err := p.prove(ctx, proof, assumed)
		if err != nil {
			return Verdict{}, fmt.Errorf("proof %d: %w", i+1, err)
		}
		b = b.meet(c)
	}
	if b = b.closed(); b.crossed() {
		return Verdict{}, errCrossed
	}
	claim := func(side string) Claim {
		return Claim{header["claims/"+side+"/lower"], header["claims/"+side+"/upper"]}
	}
	v := Verdict{claim("standard"), claim("lmi"), assumed}
	if err := cmp.Or(p.implies(b.Standard, v.Standard), p.implies(b.LMI, v.LMI)); err != nil {
		return Verdict{}, err
	}
	return v, nil
}

// implies returns nil only if the proved range lies within the claimed one.
func (p *Problem) implies(proved Range, c Claim) error {
	lower, errLower := p.parseEnd(c.Lower)
	upper, errUpper := p.parseEnd(c.Upper)
	if err := cmp.Or(errLower, errUpper); err != nil {
		return fmt.Errorf("a claim is damaged: %w", err)
	}
	if p.Negated {
		lower, upper = upper, lower
	}
	if proved.Lower.less(lower) || upper.less(proved.Upper) {
		return fmt.Errorf("the proofs do not give the claim [%.60s, %.60s]", c.Lower, c.Upper)
	}
	return nil
}

// parseEnd reads an end of a claim, and gives it the pair's sign.
func (p *Problem) parseEnd(text string) (Value, error) {
	if text == "inf" || text == "-inf" {
		if (text == "inf") == p.Negated {
			return Value{Inf: -1}, nil
		}
		return Value{Inf: +1}, nil
	}
	x, err := parseNumber(text)
	if err != nil {
		return Value{}, err
	}
	return Value{Rat: p.signed(x)}, nil
}

// Hash returns the name by which a certificate knows p. It only tells a user of a wrong
// file early: no proof depends on it.
func (p *Problem) Hash() string {
	hash, negated := sha256.New(), 0
	if p.Negated {
		negated = 1
	}
	out := appendInts(appendNumber(appendInts(nil, negated, int(p.Stated)), p.Offset), len(p.Blocks))
	for _, b := range p.Blocks {
		out = appendInts(out, int(b.Cone), b.Size)
	}
	hash.Write(appendInts(appendVector(out, p.Objective), len(p.Constraints)))
	for _, e := range p.Constraints {
		hash.Write(appendNumber(appendVector(nil, e.Left), e.Right))
	}
	return fmt.Sprintf("sha256:%x", hash.Sum(nil))
}

func appendVector(out []byte, v Vector) []byte {
	out = appendInts(out, len(v))
	for _, c := range slices.SortedFunc(maps.Keys(v), func(c, d Cell) int { return cmp.Or(c.Block-d.Block, c.Row-d.Row, c.Col-d.Col) }) {
		out = appendNumber(appendInts(out, c.Block, c.Row, c.Col), v[c])
	}
	return out
}
