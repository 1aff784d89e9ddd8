package basis

import (
	"iter"
	"slices"

	"github.com/surebound/surebound/sdp"
)

// sums adds numbers up by position, in a square of order n. It keeps a list until
// that fills a good part of the square, and then the whole square.
type sums struct {
	n       int
	index   map[[2]int32]int32
	entries []sdp.Entry
	square  []sdp.Number
}

func (s *sums) add(row, col int, value sdp.Number) {
	if s.square == nil && len(s.entries)/s.n > s.n/32 {
		s.square = make([]sdp.Number, s.n*s.n)
		for _, e := range s.entries {
			s.square[e.Row*s.n+e.Col] = e.Value
		}
	}
	if s.square != nil {
		s.square[row*s.n+col] = s.square[row*s.n+col].Add(value)
		return
	}
	if s.index == nil {
		s.index = map[[2]int32]int32{}
	}
	key := [2]int32{int32(row), int32(col)}
	if k, ok := s.index[key]; ok {
		s.entries[k].Value = s.entries[k].Value.Add(value)
		return
	}
	s.index[key] = int32(len(s.entries))
	s.entries = append(s.entries, sdp.Entry{Row: row, Col: col, Value: value})
}

func (s *sums) nonzero() []sdp.Entry {
	if s.square == nil {
		return slices.DeleteFunc(s.entries, func(e sdp.Entry) bool { return e.Value.IsZero() })
	}
	count := 0
	for _, value := range s.square {
		if !value.IsZero() {
			count++
		}
	}
	entries := make([]sdp.Entry, 0, count)
	for k, value := range s.square {
		if !value.IsZero() {
			entries = append(entries, sdp.Entry{Row: k / s.n, Col: k % s.n, Value: value})
		}
	}
	return entries
}

// ByBlock yields the runs of canonical entries that lie in one block.
func ByBlock(entries []sdp.Entry) iter.Seq2[int, []sdp.Entry] {
	return func(yield func(int, []sdp.Entry) bool) {
		for len(entries) > 0 {
			n := 1
			for n < len(entries) && entries[n].Block == entries[0].Block {
				n++
			}
			if !yield(entries[0].Block, entries[:n]) {
				return
			}
			entries = entries[n:]
		}
	}
}

// AppendIn appends entries to list, placing them in the given block.
func AppendIn(list []sdp.Entry, block int, entries []sdp.Entry) []sdp.Entry {
	list = slices.Grow(list, len(entries))
	for _, e := range entries {
		e.Block = block
		list = append(list, e)
	}
	return list
}

// Combine returns Σ uᵢAᵢ in canonical form.
func Combine(p *sdp.Problem, u []sdp.Number) []sdp.Entry {
	var all []sdp.Entry
	for i, c := range p.Constraints {
		if u[i].IsZero() {
			continue
		}
		all = slices.Grow(all, len(c.Entries))
		for _, e := range c.Entries {
			e.Value = e.Value.Mul(u[i])
			all = append(all, e)
		}
	}
	return sdp.Canonical(all)
}
