// Package sparse factors sparse symmetric matrices in any arithmetic, by
// supernodes in a fill-reducing order. Nothing here promises an error bound.
package sparse

// Graph is the pattern of a symmetric matrix: row i lists, once each, the other
// rows j for which entry (i, j) may be nonzero.
type Graph [][]int32

// Union returns the graph on n rows in which each of the cliques is complete. It
// returns nil as soon as it has more than limit entries.
func Union(n int, cliques [][]int32, limit int) Graph {
	member := make([][]int32, n)
	for c, clique := range cliques {
		if len(clique)*(len(clique)-1) > limit {
			return nil
		}
		for _, i := range clique {
			member[i] = append(member[i], int32(c))
		}
	}
	g, seenBy := make(Graph, n), make([]int, n)
	for i := range g {
		seenBy[i] = i + 1
		for _, c := range member[i] {
			for _, j := range cliques[c] {
				if seenBy[j] != i+1 {
					g[i], seenBy[j] = append(g[i], j), i+1
				}
			}
		}
		if limit -= len(g[i]); limit < 0 {
			return nil
		}
	}
	return g
}

// Row is a sparse vector.
type Row[T any] struct {
	Index  []int32
	Values []T
}
