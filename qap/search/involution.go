package search

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
)

// involutionFinder searches by backtracking for involutions that keep a matrix.
type involutionFinder struct {
	m      dense.Matrix
	colour []int // points of different colours cannot be exchanged

	group  group
	image  []int // −1 while open
	placed []int // the points that have an image
	budget int
	best   []int
	score  int // the number of points that best moves out of their orbits
}

func newInvolutionFinder(m dense.Matrix, alike func(i, j int) bool) *involutionFinder {
	f := &involutionFinder{m: m, colour: make([]int, m.Rows)}
	sorted := make([][]float64, m.Rows)
	for i := range sorted {
		sorted[i], f.colour[i] = slices.Sorted(slices.Values(m.Row(i))), i
		for j := range i {
			if f.colour[j] == j && slices.Equal(sorted[i], sorted[j]) && alike(i, j) {
				f.colour[i] = j
				break
			}
		}
	}
	return f
}

// enlarge returns g with the commuting involution that merges the most orbits,
// among those met within a budget, or g itself if there is none.
func (f *involutionFinder) enlarge(ctx context.Context, g group) group {
	n := f.m.Rows
	f.group, f.image, f.placed = g, slices.Repeat([]int{-1}, n), nil
	f.budget, f.best, f.score = 4*n*n, nil, 0
	if f.extend(ctx, 0); f.best == nil {
		return g
	}
	return g.with(f.best)
}

// extend completes the image, given that moved points have left their orbits so far.
func (f *involutionFinder) extend(ctx context.Context, moved int) {
	n, mark := f.m.Rows, len(f.placed)
	if moved+n-mark <= f.score || ctx.Err() != nil {
		return
	}
	i := slices.Index(f.image, -1)
	if i < 0 {
		f.best, f.score = slices.Clone(f.image), moved
		return
	}
	for _, leave := range []bool{true, false} {
		for j := n - 1; j >= i && f.budget > 0; j-- {
			if f.image[j] >= 0 || f.colour[j] != f.colour[i] ||
				leave == slices.ContainsFunc(f.group, func(g []int) bool { return g[i] == j }) {
				continue
			}
			f.budget--
			if !slices.ContainsFunc(f.group, func(g []int) bool { return !f.place(g[i], g[j]) || !f.place(g[j], g[i]) }) {
				if leave {
					f.extend(ctx, moved+len(f.placed)-mark)
				} else {
					f.extend(ctx, moved)
				}
			}
			for _, p := range f.placed[mark:] {
				f.image[p] = -1
			}
			f.placed = f.placed[:mark]
		}
	}
}

// place maps i to j, and reports whether that agrees with the images so far.
func (f *involutionFinder) place(i, j int) bool {
	if f.image[i] >= 0 {
		return f.image[i] == j
	}
	for _, p := range f.placed {
		if f.m.At(i, p) != f.m.At(j, f.image[p]) || f.m.At(p, i) != f.m.At(f.image[p], j) {
			return false
		}
	}
	f.image[i], f.placed = j, append(f.placed, i)
	return true
}
