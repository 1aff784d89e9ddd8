package lean

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"unicode"

	"github.com/surebound/surebound/sdp"
)

// source is a Lean file being written.
type source struct {
	strings.Builder
	// prefix starts the names of the parts of long lists.
	prefix string
	parts  int
	// packed writes integers in strings, which compiled code reads quickly, and the kernel does not.
	packed bool
	// work counts the numbers written, and so measures what checking them takes.
	work int
}

// longest is the most items in a list literal, since Lean takes more than linear time for one.
const longest = 64

func (s *source) printf(format string, args ...any) { fmt.Fprintf(s, format, args...) }

// define returns the name of a new definition.
func (s *source) define(kind, value string) string {
	s.parts++
	s.printf("def %s%d : %s := %s\n", s.prefix, s.parts, kind, value)
	return fmt.Sprint(s.prefix, s.parts)
}

// list returns a list of the given type of item. It defines a long one in parts.
func (s *source) list(kind string, items []string) string {
	if len(items) <= longest {
		return "[" + strings.Join(items, ", ") + "]"
	}
	var names []string
	for part := range slices.Chunk(items, longest) {
		names = append(names, s.define("List ("+kind+")", s.list(kind, part)))
	}
	return "(List.flatten " + s.list("List ("+kind+")", names) + ")"
}

func listOf[T any](s *source, kind string, items []T, write func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = write(item)
	}
	return s.list(kind, texts)
}

func (s *source) ints(items []string) string {
	if s.work += len(items); s.packed && len(items) > 0 {
		return `(ints "` + strings.Join(items, " ") + `")`
	}
	return s.list("Int", items)
}

func appendRat(items []string, x *big.Rat) []string {
	return append(items, x.Num().String(), x.Denom().String())
}

func (s *source) rats(v []*big.Rat) string {
	var items []string
	for _, x := range v {
		items = appendRat(items, x)
	}
	return "(rats " + s.ints(items) + ")"
}

// sparse adds first to each index.
func (s *source) sparse(v []term, first int) string {
	var items []string
	for _, t := range v {
		items = appendRat(append(items, fmt.Sprint(t.index+first)), t.value)
	}
	return "(sparse " + s.ints(items) + ")"
}

func (s *source) form(f form) string {
	var items []string
	for _, c := range f.cells() {
		items = appendRat(append(items, fmt.Sprint(c.row), fmt.Sprint(c.col)), f[c])
	}
	return "(form " + s.ints(items) + ")"
}

// gram adds first to each row of the basis.
func (s *source) gram(g *gram, first int) string {
	basis := listOf(s, "Sparse", g.basis, func(w []term) string { return s.sparse(w, first) })
	factor := listOf(s, "List Int", g.factor, func(column []*big.Int) string {
		items := make([]string, len(column))
		for i, x := range column {
			items[i] = x.String()
		}
		return s.ints(items)
	})
	return s.define("Gram", fmt.Sprintf("⟨List.toArray %s, %s, %s⟩", basis, factor, s.form(g.rest)))
}

// number writes x as a decimal if it has one, and otherwise as a fraction.
func number(x *big.Rat) string {
	if x.IsInt() && x.Num().BitLen() < 64 {
		return x.Num().String()
	}
	if text, ok := sdp.Rational(x).Decimal(); ok {
		return strings.Replace(text, "e+", "e", 1)
	}
	return x.RatString()
}

// comment writes lines as comments. Nothing in them can end one, or start a block comment.
func (s *source) comment(lines ...string) {
	for _, line := range lines {
		s.printf("-- %s\n", strings.Map(func(r rune) rune {
			if !unicode.IsPrint(r) {
				return '?'
			}
			return r
		}, line))
	}
}
