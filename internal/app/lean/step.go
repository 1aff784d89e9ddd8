package lean

import (
	"context"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
)

// piece is the library's Piece: a gram, a weighted square, or else a vector.
type piece struct {
	block  int
	gram   *gram
	weight *big.Rat
	square []term
	vector []*big.Rat
}

// shift is what a block's assumption lets a step add to the slack.
type shift struct {
	block  int
	size   *big.Rat
	vector []*big.Rat
}

// step is the library's Step.
type step struct {
	pieces    []piece
	multiples []term
	y         []*big.Rat
	shifts    []shift
}

// rule is a form that is known to be zero, and so removes its pivot from any other.
type rule struct {
	index int // among the zeros that the library lists
	pivot cell
	form  form
}

// face holds what the steps so far show of the cone variable of one side: X, or the slack of y.
type face struct {
	blocks []sdp.Block
	side   sdp.Side
	bits   int // the most in a factor
	rules  []rule
	zeros  int
	gone   map[cell]bool // the diagonal cells of the rows that the rules remove
}

// write returns the step whose form is f, which it uses up. If f is known to be zero, expose narrows the face.
func (a *face) write(ctx context.Context, f form, expose bool) (s step, err error) {
	for _, r := range a.rules {
		if f[r.pivot] != nil {
			x := quo(f[r.pivot], r.form[r.pivot])
			s.multiples = append(s.multiples, term{r.index, x})
			f.addMultiple(neg(x), r.form)
		}
	}
	for k, part := range f.split(len(a.blocks)) {
		var pieces []piece
		switch {
		case len(part) == 0:
		case a.blocks[k].Cone != sdp.PSD:
			pieces, err = a.vector(k, part, expose)
		case expose:
			pieces, err = a.squares(ctx, k, part)
		default:
			pieces = []piece{{block: k}}
			pieces[0].gram, err = newGram(ctx, part, a.bits)
		}
		if s.pieces = append(s.pieces, pieces...); err != nil {
			break
		}
	}
	return s, err
}

// squares writes m as a sum of squares (vᵀSv), and notes that each Sv is zero.
func (a *face) squares(ctx context.Context, k int, m form) (pieces []piece, err error) {
	n := a.blocks[k].Size
	for p := range n {
		d, v := m.get(at(k, p, p)), []term(nil)
		if err := limit.Err(ctx); err != nil {
			return nil, err
		} else if d.Sign() <= 0 {
			continue
		}
		for i := range n {
			if c := at(k, p, i); m[c] != nil {
				v = append(v, term{i, quo(m.entry(c), d)})
			}
		}
		m.addProduct(k, neg(d), v, v)
		for j := range n {
			if i := (p + j) % n; !a.gone[at(k, i, i)] { // row p comes first, as it holds the others' pivots
				r := rule{a.zeros + i, at(k, p, i), form{}}
				r.form.addProduct(k, one, v, []term{{i, one}})
				a.rules = append(a.rules, r)
			}
		}
		pieces, a.gone[at(k, p, p)] = append(pieces, piece{block: k, weight: d, square: v}), true
		a.zeros += n
	}
	if len(m) > 0 {
		return nil, errOutside
	}
	return pieces, nil
}

func (a *face) vector(k int, part form, expose bool) ([]piece, error) {
	b := a.blocks[k]
	z := make([]*big.Rat, b.Size)
	for i := range z {
		z[i] = part.get(at(k, i, i))
	}
	pieces := []piece{{block: k, vector: z}}
	depth := sub(mul(two, mul(z[0], z[0])), part.dot(part))
	switch {
	case b.Cone == sdp.Free && a.side == sdp.LMI:
	case b.Cone == sdp.Nonnegative && !slices.ContainsFunc(z, func(x *big.Rat) bool { return x.Sign() < 0 }):
		for i := 0; expose && i < b.Size; i++ {
			if c := at(k, i, i); z[i].Sign() > 0 {
				a.rules = append(a.rules, rule{a.zeros, c, form{c: z[i]}})
			}
			a.zeros++
		}
	case b.Cone != sdp.SecondOrder || z[0].Sign() < 0 || depth.Sign() < 0:
		return nil, errOutside
	case expose:
		if depth.Sign() > 0 { // a multiple of the axis can be split off, and shows that the block is zero
			axis := slices.Repeat([]*big.Rat{zero}, b.Size)
			axis[0] = quo(depth, mul(two, z[0]))
			z[0], z, pieces = sub(z[0], axis[0]), axis, []piece{{block: k, vector: axis}, pieces[0]}
		}
		for i := 1; i < b.Size; i++ {
			r := rule{a.zeros + i, at(k, i, i), form{at(k, i, i): z[0]}}
			r.form.add(at(k, 0, 0), z[i])
			a.rules = append(a.rules, r)
		}
		if depth.Sign() > 0 {
			a.rules = append(a.rules, rule{a.zeros, at(k, 0, 0), form{at(k, 0, 0): z[0]}})
		}
		a.zeros += len(pieces) * b.Size
	}
	return pieces, nil
}
