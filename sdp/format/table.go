package format

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// record is an entry of one of a file's matrices, in the upper triangle.
type record struct {
	matrix, block, row, col, line int32
	value                         sdp.Number
}

func newRecord(matrix, block, row, col, line int, value sdp.Number) record {
	return record{int32(matrix), int32(block), int32(min(row, col)), int32(max(row, col)), int32(line), value}
}

func comparePlaces(a, b record) int {
	switch {
	case a.matrix != b.matrix:
		return cmp.Compare(a.matrix, b.matrix)
	case a.block != b.block:
		return cmp.Compare(a.block, b.block)
	case a.row != b.row:
		return cmp.Compare(a.row, b.row)
	}
	return cmp.Compare(a.col, b.col)
}

// merge sorts records by place and leaves one for each place, in place.
func merge(records []record, name string, meaning Duplicates) ([]record, error) {
	slices.SortFunc(records, func(a, b record) int {
		if c := comparePlaces(a, b); c != 0 {
			return c
		}
		return cmp.Compare(a.line, b.line)
	})
	merged := records[:0]
	for _, r := range records {
		if len(merged) == 0 || comparePlaces(merged[len(merged)-1], r) != 0 {
			merged = append(merged, r)
			continue
		}
		switch last := &merged[len(merged)-1]; meaning {
		case SumDuplicates:
			last.value = last.value.Add(r.value)
		case LastDuplicate:
			last.value = r.value
		default:
			mirror := ""
			if r.row != r.col {
				mirror = " (an entry stands for its mirror image too)"
			}
			return nil, textio.Errorf(name, int(r.line),
				"lines %d and %d give the same entry%s; say what that means with --duplicates sum|last", last.line, r.line, mirror)
		}
	}
	return merged, nil
}

// matrices returns the nonzero entries of matrices 0 to count−1, from sorted
// and merged records.
func matrices(records []record, count int) [][]sdp.Entry {
	lists := make([][]sdp.Entry, count)
	all := make([]sdp.Entry, 0, len(records))
	for _, r := range records {
		if !r.value.IsZero() {
			start := len(all) - len(lists[r.matrix])
			all = append(all, sdp.Entry{Block: int(r.block), Row: int(r.row), Col: int(r.col), Value: r.value})
			lists[r.matrix] = all[start:len(all):len(all)]
		}
	}
	return lists
}

// negate changes the signs of entries, in place.
func negate(entries []sdp.Entry) []sdp.Entry {
	for i := range entries {
		entries[i].Value = entries[i].Value.Neg()
	}
	return entries
}

// rewrite replaces each list of entries in p by its image under f.
func rewrite(p *sdp.Problem, f func([]sdp.Entry) []sdp.Entry) {
	p.Objective = f(p.Objective)
	for i := range p.Constraints {
		p.Constraints[i].Entries = f(p.Constraints[i].Entries)
	}
}

// coordinates yields the row and column of each coordinate of b, in order.
func coordinates(b sdp.Block) iter.Seq2[int, int] {
	return func(yield func(row, col int) bool) {
		for row := range b.Size {
			for col := row; col == row || b.Cone == sdp.PSD && col < b.Size; col++ {
				if !yield(row, col) {
					return
				}
			}
		}
	}
}

// spareEquations is how many equations a file may have beyond one for each of
// its bytes. An equation that is merely declared takes memory but no bytes.
const spareEquations = 100_000

// About the memory for an equation, until a solver's own estimate is made, and for a coefficient on its way into one.
const equationBytes, termBytes = 600, 250

// checkEquations fails if a file of the given length may not have, or ctx's budget cannot hold, so many.
func checkEquations(ctx context.Context, count int64, length int) error {
	if most := spareEquations + int64(length); count > most {
		return fmt.Errorf("the declared sizes make %d equations; the limit for a file of this length is %d", count, most)
	}
	return textio.Afford(ctx, "holding the equations", equationBytes*float64(count))
}
