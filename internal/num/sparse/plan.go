package sparse

import (
	"cmp"
	"context"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
)

// Plan is the shape of the factorisation of a matrix
//
//	⎡ M   F ⎤
//	⎣ Fᵀ  0 ⎦
//
// with M positive definite. F may have no columns.
type Plan struct {
	graph    Graph
	definite int // the order of M
	// order lists the rows as they are eliminated, and place is its inverse.
	order, place []int32
	nodes        []supernode
	owner        []int32 // the supernode of each place
	// Entries is the number that the factor stores, and Flops the work of computing it.
	Entries int
	Flops   float64
}

// supernode is a run of places whose rows in the factor share one pattern.
type supernode struct {
	first, width int
	border       []int32 // the later places in that pattern, ascending
	negative     bool    // its pivots belong to columns of F
	offset       int     // of its entries
}

// Analyze plans the factorisation, given the pattern of M and the rows of each
// column of F. The rows of a column must form a clique of M.
//
// A column is eliminated after all its rows. Each leading submatrix then has the
// form of the whole, so no pivoting is needed.
func Analyze(g Graph, columns [][]int32) *Plan { return AnalyzeUntil(context.Background(), g, columns) }

// AnalyzeUntil is Analyze, but returns nil if ctx ends.
func AnalyzeUntil(ctx context.Context, g Graph, columns [][]int32) *Plan {
	order := minimumDegree(ctx, g)
	parent, count := eliminationTree(ctx, g, order)
	if ctx.Err() != nil {
		return nil
	}
	return newPlan(g, columns, order, parent, count)
}

// AnalyzeWithin is Analyze without F. It fails if ctx ends, or has not the memory for the factor.
func AnalyzeWithin(ctx context.Context, g Graph) (*Plan, error) {
	order := minimumDegree(ctx, g)
	parent, count := eliminationTree(ctx, g, order)
	entries := 0.0
	for _, c := range count {
		entries += float64(c)
	}
	if err := cmp.Or(limit.Err(ctx), limit.Afford(ctx, "a sparse factor", 8*entries)); err != nil {
		return nil, err
	}
	return newPlan(g, nil, order, parent, count), nil
}

// Panel is some consecutive rows of a factor with their common pattern.
type Panel struct {
	Rows int
	// Columns holds ascending places, of which the first are those rows.
	Columns []int32
}

// Panels returns the supernodes, in order.
func (p *Plan) Panels() []Panel {
	panels := make([]Panel, len(p.nodes))
	for k, s := range p.nodes {
		columns := make([]int32, s.width, s.width+len(s.border))
		for c := range columns {
			columns[c] = int32(s.first + c)
		}
		panels[k] = Panel{s.width, append(columns, s.border...)}
	}
	return panels
}

func newPlan(g Graph, columns [][]int32, order, parent []int32, count []int) *Plan {
	order, widths := supernodes(g, order, parent, count)
	n := len(g)
	p := &Plan{graph: append(slices.Clone(g), columns...), definite: n}
	owner, first := make([]int, n), 0
	for k, width := range widths {
		for _, i := range order[first : first+width] {
			owner[i] = k
		}
		first += width
	}
	after := make([][]int32, len(widths)+1) // the columns that follow none, or each supernode
	for c, rows := range columns {
		last := 0
		for _, i := range rows {
			last, p.graph[i] = max(last, owner[i]+1), append(slices.Clip(p.graph[i]), int32(n+c))
		}
		after[last] = append(after[last], int32(n+c))
	}
	for _, c := range after[0] {
		p.add([]int32{c}, true)
	}
	for k, width := range widths {
		p.add(order[:width], false)
		p.add(after[k+1], true)
		order = order[width:]
	}
	p.place = inverse(p.order)
	p.findBorders()
	return p
}

func (p *Plan) add(rows []int32, negative bool) {
	if len(rows) > 0 {
		p.owner = append(p.owner, slices.Repeat([]int32{int32(len(p.nodes))}, len(rows))...)
		p.nodes = append(p.nodes, supernode{first: len(p.order), width: len(rows), negative: negative})
		p.order = append(p.order, rows...)
	}
}

func inverse(order []int32) []int32 {
	place := make([]int32, len(order))
	for k, i := range order {
		place[i] = int32(k)
	}
	return place
}

// findBorders gives each supernode its neighbours and what its children leave it.
func (p *Plan) findBorders() {
	children, seenBy := make([][]int, len(p.nodes)), make([]int, len(p.order))
	for k := range p.nodes {
		s := &p.nodes[k]
		note := func(place int32) {
			if int(place) >= s.first+s.width && seenBy[place] != k+1 {
				s.border, seenBy[place] = append(s.border, place), k+1
			}
		}
		for _, i := range p.order[s.first:][:s.width] {
			for _, j := range p.graph[i] {
				note(p.place[j])
			}
		}
		for _, child := range children[k] {
			for _, place := range p.nodes[child].border {
				note(place)
			}
		}
		if slices.Sort(s.border); len(s.border) > 0 {
			parent := p.owner[s.border[0]]
			children[parent] = append(children[parent], k)
		}
		s.offset = p.Entries
		p.Entries += s.width * (s.width + len(s.border))
		w, b := float64(s.width), float64(len(s.border))
		p.Flops += w * (w*w/3 + w*b + b*b)
	}
}

// supernodes rearranges an order, without changing its fill, so that rows with
// nearly the same pattern in the factor are adjacent. It returns the runs' lengths.
func supernodes(g Graph, order, parent []int32, count []int) (arranged []int32, widths []int) {
	children := make([][]int32, len(g)+1)
	for k, up := range parent {
		children[up] = append(children[up], int32(k))
	}
	// A depth-first walk, reversed, puts each row right after its fullest child.
	var walk []int32
	for stack := children[len(g)]; len(stack) > 0; {
		k := stack[len(stack)-1]
		slices.SortStableFunc(children[k], func(a, b int32) int { return cmp.Compare(count[a], count[b]) })
		walk, stack = append(walk, k), append(stack[:len(stack)-1], children[k]...)
	}
	slices.Reverse(walk)
	width, needed := 0, 0
	for at, k := range walk {
		stored := (width+1)*width/2 + (width+1)*count[k]
		if at > 0 && (parent[walk[at-1]] != k || 8*stored > 9*(needed+count[k])+64) {
			widths, width, needed = append(widths, width), 0, 0
		}
		arranged, width, needed = append(arranged, order[k]), width+1, needed+count[k]
	}
	if width > 0 {
		widths = append(widths, width)
	}
	return arranged, widths
}

// eliminationTree returns, by places, the first later row that each row of the
// factor touches, or len(g) if none, and the number of entries in that row.
func eliminationTree(ctx context.Context, g Graph, order []int32) (parent []int32, count []int) {
	n, place := int32(len(g)), inverse(order)
	parent, count = slices.Repeat([]int32{n}, len(g)), slices.Repeat([]int{1}, len(g))
	seenBy := slices.Repeat([]int32{-1}, len(g))
	for k := int32(0); k < n && ctx.Err() == nil; k++ {
		for _, j := range g[order[k]] {
			for at := place[j]; at < k && seenBy[at] != k; at = parent[at] {
				seenBy[at], parent[at] = k, min(parent[at], k)
				count[at]++
			}
		}
	}
	return parent, count
}

// slowdown is about how much longer a sparse factorisation takes than a dense one
// of as many operations, and overhead the cost of a row in those operations.
const slowdown, overhead = 5, 1e5

// Pays reports whether the plan is faster than a dense factorisation.
func (p *Plan) Pays() bool {
	n := float64(len(p.order))
	return slowdown*p.Flops+overhead*n < n*n*n/3
}

// Long reports whether a clique of the given size, among n rows, is better kept out of the factor.
func Long(size, n int) bool { return size > 100 && size*size > 25*n }

// Promising returns the most entries that a graph on n rows can have if its plan
// is to pay, and its analysis to stay cheap. It is negative if none can.
func Promising(n int) int {
	if n*n < 3*overhead {
		return -1
	}
	return min(n*n/8, 1<<22+200*n)
}
