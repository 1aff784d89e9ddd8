package ipm

import "github.com/surebound/surebound/sdp"

// splitting cuts PSD blocks into the parts that no entry of the data connects.
// The slack is zero between those parts, and X may as well be.
type splitting struct {
	original *sdp.Problem
	blocks   []sdp.Block
	// first is the new number of a block that stays whole. For one that is cut,
	// places gives the new block and row of each row.
	first  []int
	places [][]place
}

type place struct{ block, row int }

// split returns p with its blocks cut, and the way back for a point.
func split(p *sdp.Problem) (*sdp.Problem, func(sdp.Point) sdp.Point) {
	s := &splitting{original: p, first: make([]int, len(p.Blocks)), places: make([][]place, len(p.Blocks))}
	for k, leaders := range connect(p) {
		s.first[k] = len(s.blocks)
		parts := map[int]int{}
		for i := range leaders {
			part, ok := parts[leader(leaders, i)]
			if !ok {
				part, s.blocks = len(s.blocks), append(s.blocks, sdp.Block{Cone: sdp.PSD})
				parts[leader(leaders, i)] = part
			}
			s.places[k] = append(s.places[k], place{part, s.blocks[part].Size})
			s.blocks[part].Size++
		}
		if len(parts) <= 1 {
			s.blocks, s.places[k] = append(s.blocks[:s.first[k]], p.Blocks[k]), nil
		}
	}
	if len(s.blocks) == len(p.Blocks) {
		return p, func(point sdp.Point) sdp.Point { return point }
	}
	q := *p
	q.Blocks, q.Objective, q.Constraints = s.blocks, s.move(p.Objective), make([]sdp.Constraint, len(p.Constraints))
	for i, c := range p.Constraints {
		q.Constraints[i] = sdp.Constraint{Entries: s.move(c.Entries), RHS: c.RHS}
	}
	return &q, s.join
}

// connect returns a union-find forest over the rows of each PSD block.
func connect(p *sdp.Problem) [][]int {
	forests := make([][]int, len(p.Blocks))
	for k, b := range p.Blocks {
		for i := 0; i < b.Size && b.Cone == sdp.PSD; i++ {
			forests[k] = append(forests[k], i)
		}
	}
	unite := func(entries []sdp.Entry) {
		for _, e := range entries {
			if forest := forests[e.Block]; e.Row != e.Col {
				forest[leader(forest, e.Col)] = leader(forest, e.Row)
			}
		}
	}
	unite(p.Objective)
	for _, c := range p.Constraints {
		unite(c.Entries)
	}
	return forests
}

func leader(forest []int, i int) int {
	for forest[i] != i {
		forest[i] = forest[forest[i]]
		i = forest[i]
	}
	return i
}

func (s *splitting) move(entries []sdp.Entry) []sdp.Entry {
	moved := make([]sdp.Entry, len(entries))
	for k, e := range entries {
		if places := s.places[e.Block]; places != nil {
			e.Block, e.Row, e.Col = places[e.Row].block, places[e.Row].row, places[e.Col].row
		} else {
			e.Block = s.first[e.Block]
		}
		moved[k] = e
	}
	return sdp.Canonical(moved)
}

func (s *splitting) join(point sdp.Point) sdp.Point {
	x := make(sdp.Vector, len(s.original.Blocks))
	for k, b := range s.original.Blocks {
		if s.places[k] == nil {
			x[k] = point.X[s.first[k]]
			continue
		}
		x[k] = make([]sdp.Number, b.Len())
		for i, from := range s.places[k] {
			for j := i; j < b.Size; j++ {
				if to := s.places[k][j]; to.block == from.block {
					x[k][b.Index(i, j)] = point.X[from.block][s.blocks[from.block].Index(from.row, to.row)]
				}
			}
		}
	}
	return sdp.Point{X: x, Y: point.Y}
}
