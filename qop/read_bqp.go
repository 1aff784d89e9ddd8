package qop

import "math"

// readBQP reads xᵀQx from the entries of one triangle of the symmetric Q, so that
// those off the diagonal count twice. A Biq Mac file is one such list, to be
// minimised. An OR-Library file starts with a count of lists, to be maximised.
func readBQP(t *tokens) (all []Statement, err error) {
	if isMarket(*t.lines) {
		return single(readMarketBQP(t), t.end("the last entry that the header announces"))
	}
	count, library := 1, len(t.peek()) == 1
	if library {
		count = t.count("the number of problems", 1, math.MaxInt32)
	}
	for ; count > 0 && t.err == nil; count-- {
		n, entries := readTriples(t, 3)
		for k, e := range entries {
			if e.I != e.J {
				entries[k].Value = e.Value.Add(e.Value)
			}
		}
		all = append(all, Statement{Maximize: library, Variables: make([]Variable, n), Quadratic: entries})
	}
	return all, t.end("the last entry that the header announces")
}

// readTriples reads "n m" and then m lines "i j value". With two fields, if that
// is allowed, the value is 1. A pair may come only once, in either order.
func readTriples(t *tokens, leastFields int) (n int, entries []Product) {
	header := t.record("the numbers of variables and of entries", 2, 2)
	n = t.whole(header[0], "the number of variables", 1, MaxVariables)
	seen := map[[2]int]int{}
	for m := t.whole(header[1], "the number of entries", 0, math.MaxInt32); m > 0 && t.err == nil; m-- {
		e := readTriple(t, t.record("two indices and a value", leastFields, 3), n)
		once(t, seen, e)
		entries = append(entries, e)
	}
	return n, entries
}

// once fails if the indices of e are among those seen, which it keeps with their lines.
func once(t *tokens, seen map[[2]int]int, e Product) {
	if line := seen[[2]int{e.I, e.J}]; line > 0 {
		t.fail("the pair %d %d is on line %d already; list each pair once, in one order", e.I+1, e.J+1, line)
	}
	seen[[2]int{e.I, e.J}] = t.lines.Line()
}

// readTriple is readEntry with the lesser index first.
func readTriple(t *tokens, fields []string, n int) Product {
	e := readEntry(t, fields, n)
	return Product{min(e.I, e.J), max(e.I, e.J), e.Value}
}

// readEntry returns two indices, from 0, and a value, which is 1 if there is none.
func readEntry(t *tokens, fields []string, n int) Product {
	e := Product{t.whole(fields[0], "an index", 1, n) - 1, t.whole(fields[1], "an index", 1, n) - 1, one}
	if len(fields) > 2 {
		e.Value = t.number(fields[2], "the value")
	}
	return e
}
