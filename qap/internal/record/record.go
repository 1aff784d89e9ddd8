// Package record reads and writes certificates of kind "qap", as docs/proofs/certificates-qap.md
// specifies them, and compares their claims with what a checker has proved. It
// proves nothing itself.
package record

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/sdp"
)

const (
	// FileKind is the kind in the header.
	FileKind = "qap"
	// MaxDNNSize is the largest instance that may have a Dual or a Primal witness.
	MaxDNNSize = 256
	// MaxDenominator is the largest denominator of a Primal witness.
	MaxDenominator = 1 << 52

	optimum = "optimum" // the claim that is not about a relaxation
)

// Kind is the type of a witness.
type Kind int

// The kinds, and their number.
const (
	GilmoreLawler Kind = iota
	Eigenvalue
	Dual
	Primal
	Lange
	Kinds
)

// Witness has the fields that its kind needs, for size n and N allowed pairs.
type Witness struct {
	Kind Kind
	// Eigenvalue: n − 1 vectors of length n for each of A and B.
	Vectors [2][]float64
	// Dual: at most N rows of the factor, each from its diagonal on, and N rows of 2n multipliers.
	Factor, Multipliers [][]float64
	// Primal: the upper triangle of a matrix of order N, by rows.
	Denominator int64
	Numerators  []int64
	// Lange: the parameters of a model, and the witnesses for it.
	Lange *lange.Proof
}

// File is a certificate. Its witnesses are in ascending order of kind.
type File struct {
	Claims    qap.Bounds
	Witnesses []Witness
}

// Hash identifies the matrices of q, whatever its restrictions.
func Hash(q *qap.Instance) string {
	return certfile.Hash(func(e *certfile.Encoder) {
		n := q.Size()
		e.Int(n)
		for _, m := range []func(i, j int) sdp.Number{q.A, q.B, q.C} {
			for k := range n * n {
				e.Number(m(k/n, k%n))
			}
		}
	})
}

// Write writes the certificate for the matrices of q.
func (f *File) Write(w io.Writer, q *qap.Instance) error {
	h := certfile.Header{Kind: FileKind, Problem: Hash(q), Claims: map[string]certfile.Claim{optimum: claim(f.Claims.Optimum)}}
	for name, r := range f.Claims.Relaxations {
		h.Claims[string(name)] = claim(r)
	}
	return certfile.Write(w, h, func(e *certfile.Encoder) {
		certfile.WriteList(e, f.Claims.Restrictions, func(r qap.Restriction) {
			e.Int(r.Facility)
			e.Int(r.Location)
			e.Bool(r.Forbid)
		})
		certfile.WriteList(e, f.Claims.Permutation, e.Int)
		certfile.WriteList(e, f.Witnesses, func(w Witness) { w.encode(e) })
	})
}

func claim(r qap.Range) (c certfile.Claim) {
	c.Lower, c.Upper = r.Decimal()
	return c
}

// Read reads a certificate for the matrices of q. It also returns q with the
// certificate's restrictions, which must start with those that q has.
func Read(ctx context.Context, r io.Reader, q *qap.Instance) (*File, *qap.Instance, error) {
	h, d, err := certfile.Open(r)
	switch {
	case err != nil:
		return nil, nil, err
	case h.Kind != FileKind || len(h.Reading) > 0:
		return nil, nil, errors.New("it is not for an assignment problem")
	case h.Problem != Hash(q):
		return nil, nil, errors.New("it is for another instance")
	}
	d.Obey(ctx)
	f, n := &File{}, q.Size()
	if f.Claims, err = parseClaims(h.Claims); err != nil {
		return nil, nil, err
	}
	d.Limit(2*n*n + n + int(Kinds))
	f.Claims.Restrictions = certfile.ReadList(d, func() qap.Restriction {
		return qap.Restriction{Facility: d.UpTo(n - 1), Location: d.UpTo(n - 1), Forbid: d.Bool()}
	})
	f.Claims.Permutation = certfile.ReadList(d, d.Int)
	if err = d.Err(); err != nil {
		return nil, nil, err
	}
	given := q.Restrictions()
	for k, r := range given {
		if k >= len(f.Claims.Restrictions) || f.Claims.Restrictions[k] != r {
			return nil, nil, fmt.Errorf("it lacks the restriction that %v", r)
		}
	}
	if q, err = q.Restrict(f.Claims.Restrictions[len(given):]...); err != nil {
		return nil, nil, err
	}
	next := Kind(0)
	f.Witnesses = certfile.ReadList(d, func() Witness {
		w := Witness{Kind: Kind(d.UpTo(int(Kinds) - 1))}
		if w.Kind < next || !q.Feasible() {
			d.Fail(errors.New("a witness is out of place"))
		}
		w.decode(d, q)
		next = w.Kind + 1
		return w
	})
	return f, q, d.Close()
}

func parseClaims(claims map[string]certfile.Claim) (b qap.Bounds, err error) {
	if _, ok := claims[optimum]; !ok {
		return b, errors.New("it makes no claim about the optimum")
	}
	b.Relaxations = map[qap.Relaxation]qap.Range{}
	for name, c := range claims {
		lower, errLower := parseEnd(c.Lower)
		upper, errUpper := parseEnd(c.Upper)
		if err := errors.Join(errLower, errUpper); err != nil {
			return b, fmt.Errorf("its claim %.20q: %w", name, err)
		}
		if r := (qap.Range{Lower: lower, Upper: upper}); name == optimum {
			b.Optimum = r
		} else {
			b.Relaxations[qap.Relaxation(name)] = r
		}
	}
	return b, nil
}

func parseEnd(text string) (sdp.Number, error) {
	switch text {
	case "-inf":
		return sdp.Float(math.Inf(-1)), nil
	case "inf":
		return sdp.Float(math.Inf(1)), nil
	}
	return sdp.ParseNumber(text)
}
