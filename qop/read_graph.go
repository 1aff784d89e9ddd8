package qop

import (
	"math"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// maxClique is the most vertices in a clique problem, whose missing edges are listed.
const maxClique = 8192

// graph has weights on its vertices and on its edges, which are distinct and have I ≤ J.
type graph struct {
	weights []sdp.Number
	edges   []Product
	// edgeAt has each edge in the directions in which it is listed.
	edgeAt map[[2]int]int
	// parallel is the first edge that is listed twice in one direction, or nil.
	parallel *Product
}

// join adds an edge. It may be repeated with the same weight, as in files that list both directions.
func (g *graph) join(t *tokens, e Product) {
	if g.edgeAt == nil {
		g.edgeAt = map[[2]int]int{}
	}
	at, listed := g.edgeAt[[2]int{e.I, e.J}]
	if !listed {
		if at, listed = g.edgeAt[[2]int{e.J, e.I}]; !listed {
			at, g.edges = len(g.edges), append(g.edges, Product{min(e.I, e.J), max(e.I, e.J), e.Value})
		}
		g.edgeAt[[2]int{e.I, e.J}] = at
	} else if g.parallel == nil {
		g.parallel = &g.edges[at]
	}
	if first := g.edges[at]; !first.Value.Equal(e.Value) {
		t.fail("the edge %d %d has had another weight", first.I+1, first.J+1)
	}
}

func readGraphProblem(t *tokens, kind Kind) (Statement, error) {
	var g graph
	lines := t.lines
	if isMarket(*lines) {
		g = readMarketGraph(t)
	} else if isDIMACS(*lines) {
		g = readDIMACS(t)
	} else {
		var n int
		n, g.edges = readTriples(t, 2)
		g.weights = slices.Repeat([]sdp.Number{one}, n)
	}
	if err := t.end("the last edge that the header announces"); err != nil {
		return Statement{}, err
	}
	n := len(g.weights)
	if at := slices.IndexFunc(g.edges, func(e Product) bool { return e.I == e.J }); at >= 0 {
		return Statement{}, textio.Errorf(lines.Name(), 0, "vertex %d has an edge to itself; if the file is a matrix, give --kind bqp", g.edges[at].I+1)
	}
	if kind == Clique && n > maxClique {
		return Statement{}, textio.Errorf(lines.Name(), 0, "a clique problem has at most %d vertices", maxClique)
	}
	if kind == MaxCut {
		if slices.ContainsFunc(g.weights, func(w sdp.Number) bool { return !w.Equal(one) }) {
			t.warn("the weights of the vertices play no part in a cut")
		}
		if e := g.parallel; e != nil {
			t.warn("the edge %d %d is listed twice in one direction, and counts once; for parallel edges, list it once with the sum of their weights", e.I+1, e.J+1)
		}
		return g.cut(), nil
	}
	if slices.ContainsFunc(g.edges, func(e Product) bool { return !e.Value.Equal(one) }) {
		t.warn("the weights of the edges play no part in a %s problem: each edge that is listed counts", kind)
	}
	if missing := n*(n-1)/2 - len(g.edges); kind == Clique {
		if err := affordPairs(lines.Context(), "listing the missing edges", float64(missing)); err != nil {
			return Statement{}, textio.Errorf(lines.Name(), 0, "%w", err)
		}
	}
	return g.stableSet(kind == Clique), nil
}

// cut maximises Σ w·(xᵢ + xⱼ − 2xᵢxⱼ).
func (g graph) cut() Statement {
	s := Statement{Maximize: true, Variables: make([]Variable, len(g.weights))}
	for _, e := range g.edges {
		s.Linear = append(s.Linear, Term{e.I, e.Value}, Term{e.J, e.Value})
		s.Quadratic = append(s.Quadratic, Product{e.I, e.J, e.Value.Add(e.Value).Neg()})
	}
	return s
}

// stableSet maximises the weight of a set with no edge of the graph, or of its complement.
func (g graph) stableSet(ofComplement bool) Statement {
	n := len(g.weights)
	s := Statement{Maximize: true, Variables: make([]Variable, n)}
	for j, w := range g.weights {
		s.Linear = append(s.Linear, Term{j, w})
	}
	if !ofComplement {
		for _, e := range g.edges {
			s.Complementary = append(s.Complementary, [2]int{e.I, e.J})
		}
		return s
	}
	s.Complementary = make([][2]int, 0, n*(n-1)/2-len(g.edges))
	joined := make([]bool, n*n)
	for _, e := range g.edges {
		joined[e.I*n+e.J] = true
	}
	for at, edge := range joined {
		if i, j := at/n, at%n; i < j && !edge {
			s.Complementary = append(s.Complementary, [2]int{i, j})
		}
	}
	return s
}

// isDIMACS reports whether the first line after the comments is a problem line.
func isDIMACS(lines textio.Scanner) bool {
	t := &tokens{lines: &lines}
	fields := t.line()
	for fields != nil && isDIMACSComment(fields) {
		fields = t.line()
	}
	return len(fields) > 2 && strings.EqualFold(fields[0], "p")
}

func isDIMACSComment(fields []string) bool { return fields[0][0]|' ' == 'c' }

// readDIMACS reads the lines "p edge n m", "e i j [weight]" and "n i weight". It
// skips the lines d, v and x, which say how a geometric graph was made.
func readDIMACS(t *tokens) (g graph) {
	var stated, listed int
	weighed := map[int]bool{}
	for fields := t.peek(); fields != nil; fields = t.peek() {
		switch tag := strings.ToLower(fields[0]); {
		case isDIMACSComment(fields), tag == "d", tag == "v", tag == "x":
			t.line()
		case tag == "p" && g.weights == nil:
			fields = t.record("p, a format, and the numbers of vertices and of edges", 4, 4)
			if !slices.Contains([]string{"edge", "edges", "col", "clq"}, strings.ToLower(fields[1])) {
				t.fail("the format %s is not that of a graph", textio.Quote(fields[1]))
			}
			g.weights = slices.Repeat([]sdp.Number{one}, t.whole(fields[2], "the number of vertices", 1, MaxVariables))
			stated = t.whole(fields[3], "the number of edges", 0, math.MaxInt32)
		case tag == "e":
			g.join(t, readEntry(t, t.record("e and two vertices", 3, 4)[1:], len(g.weights)))
			listed++
		case tag == "n":
			fields = t.record("n, a vertex and its weight", 3, 3)
			j := t.whole(fields[1], "a vertex", 1, len(g.weights)) - 1
			if weighed[j] {
				t.fail("vertex %d has a weight already", j+1)
			}
			g.weights[j], weighed[j] = t.number(fields[2], "the weight"), true
		default:
			t.fail("expected a line that starts with c, e or n, not %s", textio.Quote(fields[0]))
		}
	}
	switch {
	case stated == listed, stated == len(g.edges):
	case stated == 2*listed && listed == len(g.edges):
		t.warn("the header announces %d edges and there are %d, so it is taken to count both directions; or is the file cut short?", stated, listed)
	default:
		t.fail("the header announces %d edges, but there are %d", stated, listed)
	}
	return g
}
