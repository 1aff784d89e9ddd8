package branch

import "slices"

// sumID names a sum in the same way at every node. The variables come first,
// and then the sums of each group.
type sumID int32

// nothing is the empty sum.
const nothing sumID = -1

// term is a sum with a sign: twice its place, counted from [nothing], and 1 more if it is negative.
type term int32

func plus(id sumID) term  { return term(2 * (id - nothing)) }
func minus(id sumID) term { return plus(id) + 1 }

func (t term) sum() sumID    { return sumID(t/2) + nothing }
func (t term) sign() float64 { return float64(1 - 2*(t%2)) }

// mostTerms is the length of the longest cuts that are looked for.
const mostTerms = 7

// inequality is a [leaf.Cut]. Its terms are in descending order, the first is positive, and no two cancel.
type inequality struct {
	count int32
	list  [mostTerms]term
}

func newInequality(terms ...term) (t inequality) {
	for _, x := range terms {
		if at := slices.Index(t.terms(), x^1); at >= 0 {
			t.count--
			t.list[at], t.list[t.count] = t.list[t.count], 0
		} else {
			t.list[t.count], t.count = x, t.count+1
		}
	}
	slices.Sort(t.terms())
	slices.Reverse(t.terms())
	for i, flip := 0, t.list[0]%2; i < int(t.count); i++ {
		t.list[i] ^= flip
	}
	return t
}

func (t *inequality) terms() []term { return t.list[:t.count] }

// total returns the sum B of the signs. The cut is (B² − 1)/8 + Σ (1 − Bbᵢ)sᵢ/2 + Σ bᵢbⱼsᵢsⱼ over i < j.
func (t *inequality) total() (total float64) {
	for _, x := range t.terms() {
		total += x.sign()
	}
	return total
}

func (t *inequality) constant() float64 { return (t.total()*t.total() - 1) / 8 }

// cut has the multiplier of an inequality, as total states it.
type cut struct {
	inequality
	multiplier float64
}

// pool holds the cuts of a node.
type pool struct {
	// sets has the rows of each sum, and groups the sums that have rows. Group 0 holds single variables.
	sets    [][]int
	groups  [][]sumID
	weights []float64
	group   []int // of each sum
	cuts    []cut
}

// newPool restricts the sums, and the cuts of an ancestor, to a node.
func newPool(node Node, variables int, groups []SumGroup, inherited []cut) *pool {
	p := &pool{sets: make([][]int, variables), group: make([]int, variables), groups: make([][]sumID, 1+len(groups)), weights: []float64{1}}
	for row, v := range node.Variables() {
		if v >= 0 {
			p.sets[v], p.groups[0] = []int{row}, append(p.groups[0], sumID(v))
		}
	}
	if !node.Products() { // they are the triangle inequalities with an empty sum
		p.groups[0] = append(p.groups[0], nothing)
	}
	used := make([]bool, variables)
	for v := range used {
		used[v] = p.sets[v] == nil && node.Used(v)
	}
	for g, group := range groups {
		p.weights = append(p.weights, group.Weight)
		for _, sum := range group.Sums {
			var rows []int
			for _, v := range sum {
				rows = append(rows, p.sets[v]...)
			}
			if slices.Sort(rows); rows != nil {
				p.groups[g+1] = append(p.groups[g+1], sumID(len(p.sets)))
			}
			p.sets, p.group = append(p.sets, rows), append(p.group, g+1)
			used = append(used, slices.ContainsFunc(sum, func(v int) bool { return used[v] }))
		}
	}
	places := map[inequality]int{}
	for _, c := range inherited {
		if int(c.list[0].sum()) >= len(p.sets) { // from a checkpoint with other sums
			continue
		}
		if t, ok := p.restrict(c.inequality, used); !ok {
			continue
		} else if at, ok := places[t]; ok {
			p.cuts[at].multiplier += c.multiplier
		} else {
			places[t], p.cuts = len(p.cuts), append(p.cuts, cut{t, c.multiplier})
		}
	}
	return p
}

// restrict puts in the values of the sums that have no rows, and reports whether two others are left.
func (p *pool) restrict(t inequality, used []bool) (inequality, bool) {
	for i, x := range t.terms() {
		switch id := x.sum(); {
		case id == nothing || p.sets[id] != nil:
		case used[id]: // 2s − 1 is 1, where for the empty sum it is −1
			t.list[i] = x%2 ^ 1
		default:
			t.list[i] = x % 2
		}
	}
	t = newInequality(t.terms()...)
	return t, t.count >= 3 && t.count%2 == 1 && t.list[1].sum() != nothing
}
