package qop

import (
	"math"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// marketBanner returns the words after "%%MatrixMarket" in lower case, if the text begins so.
func marketBanner(lines textio.Scanner) (words []string, ok bool) {
	if !lines.Scan() || lines.Text()[0] != '%' {
		return nil, false
	}
	rest, ok := strings.CutPrefix(strings.ToLower(strings.TrimLeft(lines.Text(), "% \t")), "matrixmarket")
	return strings.Fields(rest), ok
}

func isMarket(lines textio.Scanner) bool {
	_, ok := marketBanner(lines)
	return ok
}

// readMarket reads a square matrix in Matrix Market's format, and visits its stored entries. If
// it is symmetric, each stands for its mirror image too.
func readMarket(t *tokens, visit func(e Product, symmetric bool)) (n int) {
	words, _ := marketBanner(*t.lines)
	if t.lines.Scan(); len(words) < 4 || words[0] != "matrix" || !slices.Contains([]string{"coordinate", "array"}, words[1]) ||
		!slices.Contains([]string{"pattern", "integer", "real", "double"}, words[2]) || words[3] != "general" && words[3] != "symmetric" {
		t.fail("expected a matrix that is real, integer or a pattern, and general or symmetric, not %s", textio.Quote(strings.Join(words, " ")))
		return 1
	}
	symmetric, full, sizes, fields := words[3] == "symmetric", words[1] == "array", 3, 3
	if full {
		sizes = 2
	} else if words[2] == "pattern" {
		fields = 2
	}
	header := t.record("the size of the matrix", sizes, sizes)
	if n = t.whole(header[0], "the number of rows", 1, MaxVariables); t.whole(header[1], "the number of columns", 1, math.MaxInt32) != n {
		t.fail("the matrix is not square")
	}
	if !full {
		for m := t.whole(header[2], "the number of entries", 0, math.MaxInt32); m > 0 && t.err == nil; m-- {
			visit(readEntry(t, t.record("an entry of the type "+words[2], fields, fields), n), symmetric)
		}
		return n
	}
	for j := range n {
		first := 0
		if symmetric {
			first = j
		}
		for _, term := range t.terms("an entry", first, n) {
			visit(Product{term.Variable, j, term.Value}, symmetric)
		}
	}
	return n
}

// readMarketGraph reads the graph that has an edge for each entry that is not zero.
func readMarketGraph(t *tokens) (g graph) {
	n := readMarket(t, func(e Product, _ bool) {
		if !e.Value.IsZero() {
			g.join(t, e)
		}
	})
	g.weights = slices.Repeat([]sdp.Number{one}, n)
	return g
}

// readMarketBQP reads Q, for the minimum of xᵀQx.
func readMarketBQP(t *tokens) (s Statement) {
	seen := map[[2]int]int{}
	n := readMarket(t, func(e Product, symmetric bool) {
		if symmetric && e.I != e.J {
			e = Product{min(e.I, e.J), max(e.I, e.J), e.Value.Add(e.Value)}
		}
		once(t, seen, e)
		s.Quadratic = append(s.Quadratic, e)
	})
	s.Variables = make([]Variable, n)
	return s
}
