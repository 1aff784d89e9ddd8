package lean

import (
	"cmp"
	"maps"
	"math/big"
	"slices"
	"strings"
)

// system is what the library knows of a discrete problem's vector t, in which t₀ = 1.
// A polynomial is a form in block 0, and an affine one has row 0 alone.
type system struct {
	variables int
	index     func(variable int) int // in t
	cost      form
	costIndex int
	// Each row of the problem has a place in both lists, and is empty in one or both.
	nonneg, equations []form
	pairs             map[cell]int // the places of the complementary pairs
	// size is that of an assignment problem, whose first equations are those of the facilities and then of the locations.
	size int
}

func entryOf(i int) cell { return cell{0, 0, i} }

func single(i int) []term { return []term{{i, one}} }

func termsOf(affine form) (u []term) {
	for _, c := range affine.cells() {
		u = append(u, term{c.col, affine[c]})
	}
	return u
}

// state is a node: the problem's equations, and then one for each fixed entry.
type state struct {
	*system
	equations []form
	fixed     map[int]*big.Rat
}

func (s state) with(i int, value *big.Rat) state {
	k := form{entryOf(i): one}
	k.add(entryOf(0), neg(value))
	s.equations, s.fixed = append(slices.Clip(s.equations), k), maps.Clone(s.fixed)
	s.fixed[i] = value
	return s
}

// substituted returns an affine form with the fixed values put in.
func (s state) substituted(u form) form {
	v := form{}
	for c, x := range u {
		if value := s.fixed[c.col]; value != nil {
			c, x = entryOf(0), mul(x, value)
		}
		v.add(c, x)
	}
	return v
}

// sum is the library's Identity, being built. Each term that is added to it comes off rest.
type sum struct {
	state
	rest                form
	gram                *gram
	products, multiples form
	cuts                []cut
	zeros               []term
	rays                map[string]int // the place of each inequality
}

type cut struct {
	weight *big.Rat
	z      []term
}

func (s state) newSum(rest form) *sum {
	return &sum{state: s, rest: rest, gram: &gram{}, products: form{}, multiples: form{}}
}

// Facts are numbered as by the library's Known.fact.
func listed(i int) int     { return 3 * i }
func itself(i int) int     { return 3*i + 1 }
func complement(i int) int { return 3*i + 2 }

func (s *sum) fact(n int) []term {
	switch i := n / 3; n {
	case listed(i):
		return termsOf(s.nonneg[i])
	case itself(i):
		return single(i)
	default:
		return []term{{0, one}, {i, neg(one)}}
	}
}

func (s *sum) addProduct(x *big.Rat, first, second int) {
	s.products.add(at(0, first, second), x)
	s.rest.addProduct(0, neg(x), s.fact(first), s.fact(second))
}

// addMultiple adds x·tᵢ times an equation.
func (s *sum) addMultiple(x *big.Rat, equation, i int) {
	s.multiples.add(cell{0, equation, i}, x)
	for c, y := range s.equations[equation] {
		s.rest.add(at(0, i, c.col), neg(mul(x, y)))
	}
}

// least returns the least value of an affine form in free binary entries, and the facts whose sum is the rest.
func least(u form) (value *big.Rat, facts []term) {
	value = zero
	for _, t := range termsOf(u) {
		switch {
		case t.index == 0:
			value = add(value, t.value)
		case t.value.Sign() > 0:
			facts = append(facts, term{itself(t.index), t.value})
		default:
			value, facts = add(value, t.value), append(facts, term{complement(t.index), neg(t.value)})
		}
	}
	return value, facts
}

// ray returns a text that only the positive multiples of u share, and the size of u among those.
func ray(u form) (string, *big.Rat) {
	var text strings.Builder
	var size *big.Rat
	for _, t := range termsOf(u) {
		size = cmp.Or(size, abs(t.value))
		text.WriteString(whole(int64(t.index)).RatString() + ":" + quo(t.value, size).RatString() + " ")
	}
	return text.String(), size
}

// facts writes an affine form, at the fixed values, as a sum of facts.
func (s *sum) facts(u form) (facts []term, ok bool) {
	u = s.substituted(u)
	value, facts := least(u)
	if value.Sign() > 0 {
		facts = append(facts, term{itself(0), value})
	}
	if value.Sign() >= 0 {
		return facts, true
	}
	if s.rays == nil {
		s.rays = map[string]int{}
		for i, row := range s.nonneg {
			text, _ := ray(s.substituted(row))
			s.rays[text] = i
		}
	}
	text, size := ray(u)
	i, ok := s.rays[text]
	if !ok {
		return nil, false
	}
	_, own := ray(s.substituted(s.nonneg[i]))
	return []term{{listed(i), quo(size, own)}}, true
}

// eliminate adds the multiples of the equations that take their last entries out of rest. Unless all is set it uses only those of the fixed entries.
func (s *sum) eliminate(all bool) {
	type row struct{ left, of form } // of has the multiple of each equation
	rows, first := map[int]row{}, len(s.system.equations)
	if all {
		first = 0
	}
	for e := len(s.equations) - 1; e >= first; e-- {
		for r := (row{maps.Clone(s.equations[e]), form{entryOf(e): one}}); len(r.left) > 0; {
			cells := r.left.cells()
			c := cells[len(cells)-1]
			pivot, known := rows[c.col]
			if !known {
				rows[c.col] = r
				break
			}
			x := neg(quo(r.left[c], pivot.left[c]))
			r.left.addMultiple(x, pivot.left)
			r.of.addMultiple(x, pivot.of)
		}
	}
	for _, i := range slices.Backward(slices.Sorted(maps.Keys(rows))) {
		for r := rows[i]; ; {
			var factor []term
			for c, x := range s.rest {
				if c.row == i || c.col == i {
					factor = append(factor, term{c.row + c.col - i, quo(x, r.left[entryOf(i)])})
				}
			}
			if len(factor) == 0 {
				break
			}
			s.rest.addProduct(0, neg(one), termsOf(r.left), factor)
			for e, x := range r.of {
				for _, t := range factor {
					s.multiples.add(cell{0, e.col, t.index}, mul(x, t.value))
				}
			}
		}
	}
}

// linearize puts tᵢ for tᵢ², as the library does for binary entries.
func (f form) linearize() {
	for c, x := range f {
		if c.row == c.col && c.row > 0 {
			delete(f, c)
			f.add(entryOf(c.col), x)
		}
	}
}

// addLeast adds all of an affine rest but its least value, which stays.
func (s *sum) addLeast() *big.Rat {
	s.eliminate(false)
	value, facts := least(s.rest)
	for _, t := range facts {
		s.addProduct(t.value, itself(0), t.index)
	}
	return value
}

// scale multiplies a sum that has no gram and no cuts by x > 0.
func (s *sum) scale(x *big.Rat) *sum {
	for _, f := range []form{s.products, s.multiples} {
		for c, y := range f {
			f[c] = mul(x, y)
		}
	}
	s.zeros = scaled(x, s.zeros)
	return s
}
