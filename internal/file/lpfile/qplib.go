package lpfile

import (
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// qplibReader reads a record a line. Words may follow its fields.
type qplibReader struct {
	*builder
	lines textio.Scanner
	// most bounds a count, since a default value gives things that take no room in the file.
	most int
	// mixed says that there has been a product of two variables.
	mixed bool
}

// next returns the fields of the next line that is no comment.
func (r *qplibReader) next() []string {
	for r.err == nil && r.lines.Scan() {
		if text := r.lines.Text(); !strings.ContainsAny(text[:1], "!%#") {
			text, _, _ = strings.Cut(text, "#")
			return strings.Fields(text)
		}
	}
	return nil
}

var qplibType = regexp.MustCompile(`(?i)^[LDCQ][CBMIG][NBLDCQ]$`)

// header reads the name, and returns the three letters of the type and the sense.
func (r *qplibReader) header() (kind string, maximize, ok bool) {
	_, second, third := r.next(), r.next(), r.next()
	if len(second) == 0 || len(third) == 0 || !qplibType.MatchString(second[0]) {
		return "", false, false
	}
	at := slices.Index([]string{"minimize", "minimise", "maximize", "maximise"}, strings.ToLower(third[0]))
	return strings.ToUpper(second[0]), at >= 2, at >= 0
}

func isQPLIB(lines textio.Scanner) bool {
	_, _, ok := (&qplibReader{builder: new(builder), lines: lines}).header()
	return ok
}

// record returns n fields, which are zeros after an error.
func (r *qplibReader) record(what string, n int) []string {
	switch fields := r.next(); {
	case fields == nil:
		r.fail(r.lines.Line(), "the file ends where %s should be", what)
	case len(fields) < n || len(fields) > n && isNumber(fields[n]):
		r.fail(r.lines.Line(), "expected %s in %d fields, not %s", what, n, textio.Quote(r.lines.Text()))
	default:
		return fields[:n]
	}
	return slices.Repeat([]string{"0"}, n)
}

func (r *qplibReader) whole(field, what string, least, most int) int {
	n, err := strconv.Atoi(field)
	if err != nil || n < least || n > most {
		r.fail(r.lines.Line(), "%s must be a whole number from %d to %d, not %s", what, least, most, textio.Quote(field))
		return least
	}
	return n
}

// count reads the number of variables or of rows.
func (r *qplibReader) count(what string, least int) int {
	n := r.whole(r.record(what, 1)[0], what, least, r.most)
	if r.afford(r.lines.Line(), n); r.err != nil {
		return least
	}
	return n
}

// entries reads a count, and that many lines of indices below the given sizes and a value.
// No indices may come twice; the last two are unordered if symmetric is set.
func (r *qplibReader) entries(what string, sizes []int, symmetric bool, visit func(at [3]int, text string)) {
	seen := map[[3]int]bool{}
	for left := r.whole(r.record("the number of "+what, 1)[0], "the number of "+what, 0, r.most); left > 0 && r.err == nil; left-- {
		fields := r.record("one of the "+what, len(sizes)+1)
		var at [3]int
		for k, size := range sizes {
			at[k] = r.whole(fields[k], "an index", 1, size) - 1
		}
		if symmetric {
			slices.Sort(at[len(sizes)-2 : len(sizes)])
		}
		if seen[at] {
			r.fail(r.lines.Line(), "this one of the %s is given twice", what)
		}
		if seen[at] = true; r.err == nil {
			visit(at, fields[len(sizes)])
		}
	}
}

// vector reads a default value and the exceptions to it.
func (r *qplibReader) vector(what string, n int, parse func(line int, text string) sdp.Number) []sdp.Number {
	text := r.record("the default of the "+what, 1)[0]
	values := slices.Repeat([]sdp.Number{parse(r.lines.Line(), text)}, n)
	r.entries(what, []int{n}, false, func(at [3]int, text string) { values[at[0]] = parse(r.lines.Line(), text) })
	return values
}

// product returns the term of the entry "i j v". In the library's files that is v/2·xᵢxⱼ. The
// example in its paper, and GALAHAD, take the entry for a part of a symmetric matrix.
func (r *qplibReader) product(i, j int, text string) Product {
	if i != j && !r.mixed {
		r.mixed = true
		r.warn(r.lines.Line(), "an entry v off the diagonal is read as v/2 times its product, as in the files of QPLIB; GALAHAD means v times it")
	}
	return Product{i, j, r.value(r.lines.Line(), text).Mul(half)}
}

// readQPLIB reads the format of Furini et al., "QPLIB: a library of quadratic programming
// instances".
func (b *builder) readQPLIB(lines textio.Scanner) {
	r := &qplibReader{builder: b, lines: lines, most: 100_000 + len(lines.Rest())}
	var kind string
	kind, r.Maximize, _ = r.header()
	n, line := r.count("the number of variables", 1), r.lines.Line()
	constrained, rows := kind[2] != 'N' && kind[2] != 'B', []Row(nil)
	if constrained {
		rows = make([]Row, r.count("the number of constraints", 0))
	}
	value := func(text string) sdp.Number { return r.value(r.lines.Line(), text) }
	if kind[0] != 'L' {
		r.entries("quadratic terms of the objective", []int{n, n}, true, func(at [3]int, text string) {
			r.Objective.Quadratic = append(r.Objective.Quadratic, r.product(at[0], at[1], text))
		})
	}
	for j, x := range r.vector("linear terms of the objective", n, r.value) {
		r.Objective.Linear = append(r.Objective.Linear, Term{j, x})
		r.Variables = append(r.Variables, Variable{Name: "x" + strconv.Itoa(j+1), Line: line, Range: Range{Upper: one}, Integer: kind[1] == 'B' || kind[1] == 'I'})
	}
	r.Objective.Constant = value(r.record("the objective's constant", 1)[0])
	if constrained && kind[2] != 'L' {
		r.entries("quadratic terms of the constraints", []int{len(rows), n, n}, true, func(at [3]int, text string) {
			row := &rows[at[0]]
			row.Line, row.Quadratic = r.lines.Line(), append(row.Quadratic, r.product(at[1], at[2], text))
		})
	}
	if constrained {
		r.entries("linear terms of the constraints", []int{len(rows), n}, false, func(at [3]int, text string) {
			rows[at[0]].Linear = append(rows[at[0]].Linear, Term{at[1], value(text)})
		})
	}
	ranges := r.rangeReader()
	if constrained {
		for i, sides := range ranges("sides", len(rows)) {
			rows[i].Range = sides
			r.addRow(rows[i])
		}
	}
	if kind[1] != 'B' {
		for j, ends := range ranges("bounds", n) {
			r.Variables[j].Range = ends
		}
	}
	if kind[1] == 'M' || kind[1] == 'G' {
		code := func(_ int, text string) sdp.Number {
			return sdp.Float(float64(r.whole(text, "the type of a variable", 0, 2)))
		}
		for j, x := range r.vector("types of the variables", n, code) {
			r.Variables[j].Integer, r.Variables[j].binary = x.Float64() > 0, x.Float64() == 2
		}
	}
	r.readTail(constrained, len(rows))
}

// rangeReader reads the value of infinity, and returns a reader of lower ends and then upper ones.
func (r *qplibReader) rangeReader() func(what string, n int) []Range {
	infinity, text := big.NewRat(1, 1), r.record("the value of infinity", 1)[0]
	if x, err := sdp.ParseNumber(text); err == nil && x.Sign() > 0 {
		infinity = x.Rat()
	} else if isInfinity(strings.TrimPrefix(text, "+")) {
		infinity.SetFloat64(math.MaxFloat64)
	} else {
		r.fail(r.lines.Line(), "the value of infinity must be positive, not %s", textio.Quote(text))
	}
	end := func(line int, text string) sdp.Number {
		if sign := infinite(text, infinity); sign != 0 {
			return sdp.Float(math.Inf(sign))
		}
		return r.value(line, text)
	}
	return func(what string, n int) []Range {
		lower, upper, ranges := r.vector("lower "+what, n, end), r.vector("upper "+what, n, end), make([]Range, n)
		for i := range ranges {
			if ranges[i] = (Range{lower[i], upper[i], lower[i].Exact() && lower[i].Equal(upper[i])}); lower[i] == plusInfinity || upper[i] == minusInfinity {
				r.fail(r.lines.Line(), "number %d of the %s is infinite on the wrong side", i+1, what)
			}
		}
		return ranges
	}
}

// readTail reads the starting point and the names, which show whether all before was read in step.
func (r *qplibReader) readTail(constrained bool, m int) {
	if ahead := *r; ahead.next() == nil {
		r.warn(r.lines.Line(), "the file ends before its starting point and its names; is it cut short?")
		return
	}
	n, unused := len(r.Variables), func(int, string) sdp.Number { return sdp.Number{} }
	if r.vector("starting values", n, unused); constrained {
		r.vector("starting multipliers", m, unused)
	}
	r.vector("starting multipliers of the bounds", n, unused)
	r.entries("names of variables", []int{n}, false, func(at [3]int, name string) { r.Variables[at[0]].Name = strings.Clone(name) })
	if ahead := *r; constrained || ahead.next() != nil {
		r.entries("names of constraints", []int{m}, false, func([3]int, string) {})
	}
	if r.next() != nil {
		r.fail(r.lines.Line(), "expected nothing after the names, not %s", textio.Quote(r.lines.Text()))
	}
}
