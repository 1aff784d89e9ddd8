package lange

import "slices"

// eigenspace is (4.33): each eigenvector is a cluster of its own, and nothing is left over.
func (b *builder) eigenspace() {
	if b.in.Groups != len(b.in.Values) || slices.ContainsFunc(b.in.Factors, func(columns [][]float64) bool { return len(columns) > 1 }) {
		b.fail(errShape)
		return
	}
	b.eigenspaceClusters()
}
