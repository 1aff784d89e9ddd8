package gram

import "github.com/surebound/surebound/sdp"

// Term is a coefficient of an equation.
type Term struct {
	Unknown int
	Value   sdp.Number
}

// System is the equations Σ Weights[t.Unknown]·t.Value·x[t.Unknown] = RHS[i],
// summed over the terms t of Rows[i]. Its norm is ‖x‖² = Σ Weights[k]·x[k]².
type System struct {
	Rows    [][]Term
	RHS     []sdp.Number
	Weights []uint8
	// Places gives the block and coordinate of each unknown of the standard side.
	Places []Place

	numbers []numbering
}

// Place is a coordinate of an sdp.Vector.
type Place struct {
	Block, Index int
	Row, Col     int32
}

// numbering gives each coordinate of a block its unknown, from 1, or 0 if it has none.
// It is a table, or a map if most of a table would be empty.
type numbering struct {
	table []int32
	few   map[int]int32
}

func (n numbering) at(index int) int32 {
	if n.few != nil {
		return n.few[index]
	}
	return n.table[index]
}

func (n numbering) set(index int, number int32) {
	if n.few != nil {
		n.few[index] = number
	} else {
		n.table[index] = number
	}
}

// Equations returns the equations of one side of a valid problem. On the
// standard side they are the constraints, in those coordinates of X that they
// use, and the norm is Frobenius's. On the lmi side they say that the slack is
// zero in each free coordinate, and the unknowns are y.
func Equations(p *sdp.Problem, side sdp.Side) *System {
	if side == sdp.Standard {
		return constraints(p)
	}
	first, count := make([]int, len(p.Blocks)), 0
	for k, b := range p.Blocks {
		if first[k] = count; b.Cone == sdp.Free {
			count += b.Size
		}
	}
	s := &System{Rows: make([][]Term, count), RHS: make([]sdp.Number, count), Weights: make([]uint8, len(p.Constraints))}
	for i, c := range p.Constraints {
		s.Weights[i] = 1
		for _, e := range c.Entries {
			if p.Blocks[e.Block].Cone == sdp.Free {
				s.Rows[first[e.Block]+e.Row] = append(s.Rows[first[e.Block]+e.Row], Term{i, e.Value})
			}
		}
	}
	for _, e := range p.Objective {
		if p.Blocks[e.Block].Cone == sdp.Free {
			s.RHS[first[e.Block]+e.Row] = e.Value
		}
	}
	return s
}

func constraints(p *sdp.Problem) *System {
	s := &System{Rows: make([][]Term, len(p.Constraints)), RHS: make([]sdp.Number, len(p.Constraints))}
	s.numbers = make([]numbering, len(p.Blocks))
	used := make([]int, len(p.Blocks))
	for _, c := range p.Constraints {
		for _, e := range c.Entries {
			used[e.Block]++
		}
	}
	for k, b := range p.Blocks {
		if b.Len() > 64*(used[k]+16) {
			s.numbers[k].few = make(map[int]int32, used[k])
		} else {
			s.numbers[k].table = make([]int32, b.Len())
		}
	}
	for i, c := range p.Constraints {
		s.Rows[i], s.RHS[i] = make([]Term, len(c.Entries)), c.RHS
		for k, e := range c.Entries {
			index := p.Blocks[e.Block].Index(e.Row, e.Col)
			number := s.numbers[e.Block].at(index)
			if number == 0 {
				s.Places = append(s.Places, Place{e.Block, index, int32(e.Row), int32(e.Col)})
				s.Weights = append(s.Weights, uint8(1+min(1, e.Col-e.Row)))
				number = int32(len(s.Places))
				s.numbers[e.Block].set(index, number)
			}
			s.Rows[i][k] = Term{int(number) - 1, e.Value}
		}
	}
	return s
}

// Unknowns picks the unknowns of the standard side out of x.
func (s *System) Unknowns(x sdp.Vector) []sdp.Number {
	picked := make([]sdp.Number, len(s.Places))
	for k, at := range s.Places {
		picked[k] = x[at.Block][at.Index]
	}
	return picked
}

// components groups the rows that are linked by shared unknowns, each group in increasing order.
func (s *System) components() [][]int {
	parent := make([]int, len(s.Rows))
	find := func(i int) int {
		for ; parent[i] != i; i = parent[i] {
			parent[i] = parent[parent[i]]
		}
		return i
	}
	user := make([]int, len(s.Weights)) // a row that uses each unknown, from 1
	for i, row := range s.Rows {
		parent[i] = i
		for _, t := range row {
			if user[t.Unknown] != 0 {
				parent[find(user[t.Unknown]-1)] = i
			}
			user[t.Unknown] = i + 1
		}
	}
	var groups [][]int
	number := make([]int, len(s.Rows)) // of each root's group, from 1
	for i := range s.Rows {
		root := find(i)
		if number[root] == 0 {
			groups = append(groups, nil)
			number[root] = len(groups)
		}
		groups[number[root]-1] = append(groups[number[root]-1], i)
	}
	return groups
}
