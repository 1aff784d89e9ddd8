package lpfile

import (
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

func isMPS(lines textio.Scanner) bool {
	for lines.Scan() {
		if first := strings.Fields(lines.Text())[0]; first[0] != '*' {
			return slices.Contains([]string{"NAME", "ROWS", "OBJSENSE", "OBJNAME"}, strings.ToUpper(first))
		}
	}
	return false
}

// mpsRow is a row while it is read.
type mpsRow struct {
	Row
	kind       byte // N, E, L or G
	rhs, width *mpsValue
}

// mpsValue is a number whose meaning is not known until the file ends.
type mpsValue struct {
	line int
	text string
}

// mpsReader reads MPS and its quadratic extension.
type mpsReader struct {
	*builder
	line    int
	section string
	seen    map[string]bool

	rows          []mpsRow
	rowIndex      map[string]int
	objectiveName string
	integers      bool              // whether the columns are between markers
	vectors       map[string]string // the name of each section's vector
	products      map[[2]int]sdp.Number
	senseComment  int // the line of a comment that asks for a maximum
}

// readMPS reads free MPS or, if its names hold spaces, fixed MPS.
func (b *builder) readMPS(lines textio.Scanner) {
	if b.readRecords(lines, strings.Fields); b.err != nil && hasSpacedNames(lines.Rest()) {
		*b = builder{ctx: b.ctx, name: b.name, Options: b.Options, index: map[string]int{}}
		b.readRecords(lines, fixedFields)
	}
}

func (b *builder) readRecords(lines textio.Scanner, split func(line string) []string) {
	r := &mpsReader{builder: b, seen: map[string]bool{}, rowIndex: map[string]int{}, vectors: map[string]string{}, products: map[[2]int]sdp.Number{}}
	for text := range strings.Lines(lines.Rest()) {
		if r.line++; r.err != nil || lines.Context().Err() != nil {
			return
		}
		switch words := strings.Fields(text); {
		case len(words) == 0:
		case text[0] == '*', !r.seen["ROWS"] && words[0][0] == '*':
			if strings.HasPrefix(strings.ToUpper(words[0]), "*SENSE:MAX") {
				r.senseComment = r.line
			}
		case r.section == "ENDATA":
			r.fail(r.line, "expected nothing after ENDATA, not %s", textio.Quote(words[0]))
		case r.opens(text, words):
		case r.section == "OBJSENSE":
			r.record(words)
		default:
			r.record(split(text))
		}
	}
	if r.section != "ENDATA" {
		r.fail(r.line, "the file ends before ENDATA")
	}
	r.conclude()
}

// fixedColumns are the first column of each field of fixed MPS, from 0, and the one after its last.
var fixedColumns = [...][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}

// fixedFields returns the fields that are not blank, or nil if there is text between them.
func fixedFields(text string) (fields []string) {
	text = strings.TrimRight(text, " \n")
	slice := func(from, to int) string { return strings.TrimSpace(text[min(from, len(text)):min(to, len(text))]) }
	previous := 0
	for _, at := range fixedColumns {
		if slice(previous, at[0]) != "" {
			return nil
		}
		if previous = at[1]; slice(at[0], at[1]) != "" {
			fields = append(fields, slice(at[0], at[1]))
		}
	}
	if len(text) > previous {
		return nil
	}
	return fields
}

// hasSpacedNames reports whether every record keeps to the fixed columns, and one has a space inside a field.
func hasSpacedNames(text string) (spaced bool) {
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		if line[0] != ' ' || len(words) < 2 {
			continue
		}
		fields := fixedFields(line)
		if len(fields) < 2 {
			return false
		}
		spaced = spaced || len(fields) < len(words)
	}
	return spaced
}

// opens starts a section if the line is a heading.
func (r *mpsReader) opens(text string, words []string) bool {
	keyword, flush := strings.ToUpper(words[0]), text[0] != ' ' && text[0] != '\t'
	switch keyword {
	case "NAME", "OBJSENSE", "OBJNAME":
		if len(words) > 1 && r.seen["ROWS"] && (!flush || len(words) > 2) {
			return false
		}
	case "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA":
		if len(words) > 1 {
			return false
		}
	default:
		if !flush || len(words) > 2 && keyword != "CSECTION" || r.section == "ROWS" && len(keyword) == 1 || len(keyword) == 2 ||
			r.section == "OBJSENSE" || r.section == "OBJNAME" || len(words) == 2 && isNumber(words[1]) {
			return false
		}
		r.fail(r.line, "the section %s is not supported", textio.Quote(words[0]))
	}
	if r.seen[keyword] || keyword[0] == 'Q' && (r.seen["QUADOBJ"] || r.seen["QMATRIX"]) {
		r.fail(r.line, "a second section of the kind %s", keyword)
	}
	if r.section, r.seen[keyword] = keyword, true; len(words) > 1 && keyword != "NAME" {
		r.record(words[1:])
	}
	return true
}

func (r *mpsReader) record(fields []string) {
	if at := slices.IndexFunc(fields, r.opensComment); at >= 2 {
		fields = fields[:at]
	}
	n := len(fields)
	switch s := r.section; {
	case s == "OBJSENSE" && n == 1:
		sense := strings.ToUpper(fields[0])
		if !slices.Contains([]string{"MAX", "MAXIMIZE", "MAXIMISE", "MIN", "MINIMIZE", "MINIMISE"}, sense) {
			r.fail(r.line, "the sense must be MIN or MAX, not %s", textio.Quote(fields[0]))
		}
		r.Maximize, r.section = strings.HasPrefix(sense, "MAX"), "NAME"
	case s == "OBJNAME" && n == 1:
		r.objectiveName, r.section = fields[0], "NAME"
	case s == "ROWS" && n == 2:
		r.declareRow(strings.ToUpper(fields[0]), fields[1])
	case s == "COLUMNS" && n == 3 && strings.EqualFold(fields[1], "'MARKER'"):
		mark := strings.ToUpper(strings.Trim(fields[2], "'"))
		if r.integers = mark == "INTORG"; !r.integers && mark != "INTEND" {
			r.fail(r.line, "the marker %s is not supported", textio.Quote(fields[2]))
		}
	case s == "COLUMNS" && (n == 3 || n == 5):
		r.column(fields)
	case (s == "RHS" || s == "RANGES") && 2 <= n && n <= 5:
		r.rowValues(fields)
	case s == "BOUNDS" && 2 <= n && n <= 4:
		r.boundRecord(strings.ToUpper(fields[0]), fields[1:])
	case (s == "QUADOBJ" || s == "QMATRIX") && n == 3:
		r.product(r.columnNamed(fields[0]), r.columnNamed(fields[1]), r.value(r.line, fields[2]))
	default:
		r.fail(r.line, "%s is no record of the section %s", textio.Quote(strings.Join(fields, " ")), s)
	}
}

// opensComment reports whether a field begins with a dollar sign and names nothing.
func (r *mpsReader) opensComment(field string) bool {
	if field[0] != '$' {
		return false
	}
	_, row := r.rowIndex[field]
	_, column := r.index[field]
	return !row && !column
}

func (r *mpsReader) declareRow(kind, name string) {
	if _, known := r.rowIndex[name]; known {
		r.fail(r.line, "the row %s is declared twice", textio.Quote(name))
	}
	if len(kind) != 1 || !strings.Contains("NELG", kind) {
		r.fail(r.line, "the type of a row must be N, E, L or G, not %s", textio.Quote(kind))
	}
	r.afford(r.line, len(r.rows))
	r.rowIndex[name], r.rows = len(r.rows), append(r.rows, mpsRow{Row: Row{Line: r.line}, kind: kind[0]})
}

func (r *mpsReader) rowNamed(name string) *mpsRow {
	i, known := r.rowIndex[name]
	if !known {
		r.fail(r.line, "%s is not among the ROWS", textio.Quote(name))
		return new(mpsRow)
	}
	return &r.rows[i]
}

func (r *mpsReader) columnNamed(name string) int {
	if _, known := r.index[name]; !known {
		r.fail(r.line, "%s is not among the COLUMNS", textio.Quote(name))
	}
	return r.declare(r.line, name)
}

func (r *mpsReader) column(fields []string) {
	j := r.declare(r.line, fields[0])
	if v := &r.Variables[j]; j < len(r.Variables)-1 || v.Line < r.line && v.Integer != r.integers {
		r.fail(r.line, "the column %s began on line %d; its records must stand together", textio.Quote(v.Name), v.Line)
	}
	r.Variables[j].Integer = r.integers
	for pair := range slices.Chunk(fields[1:], 2) {
		row := r.rowNamed(pair[0])
		if n := len(row.Linear); n > 0 && row.Linear[n-1].Variable == j {
			r.fail(r.line, "the column %s has a second value in the row %s", textio.Quote(fields[0]), textio.Quote(pair[0]))
		}
		row.Linear = append(row.Linear, Term{j, r.value(r.line, pair[1])})
	}
}

// oneVector refuses a second vector in a section: some programs skip it, and others merge it.
func (r *mpsReader) oneVector(name string) {
	if first, ok := r.vectors[r.section]; ok && first != name {
		r.fail(r.line, "%s holds two vectors, %s and %s; keep one", r.section, textio.Quote(first), textio.Quote(name))
	}
	r.vectors[r.section] = name
}

// rowValues reads right sides or ranges. The name of their vector may be left out.
func (r *mpsReader) rowValues(fields []string) {
	if len(fields)%2 == 1 {
		r.oneVector(fields[0])
		fields = fields[1:]
	}
	for pair := range slices.Chunk(fields, 2) {
		row := r.rowNamed(pair[0])
		slot := &row.rhs
		if r.section == "RANGES" {
			slot = &row.width
		}
		if *slot != nil {
			r.fail(r.line, "line %d gives the row %s a value already", (*slot).line, textio.Quote(pair[0]))
		}
		*slot = &mpsValue{r.line, pair[1]}
	}
}

// boundRecord reads what follows the type of a bound: perhaps a vector's name, a column, and perhaps a value.
func (r *mpsReader) boundRecord(kind string, fields []string) {
	valued := slices.Contains([]string{"UP", "LO", "FX", "UI", "LI"}, kind)
	if _, last := r.index[fields[len(fields)-1]]; len(fields) == 3 || len(fields) == 2 && !valued && last {
		r.oneVector(fields[0])
		fields = fields[1:]
	}
	j := r.columnNamed(fields[0])
	v, x := &r.Variables[j], sdp.Number{}
	if valued && len(fields) < 2 {
		r.fail(r.line, "the bound %s needs a value", kind)
	} else if valued {
		x = r.bound(r.line, fields[1])
	}
	ends, known := map[string][2]*sdp.Number{
		"UP": {nil, &x}, "UI": {nil, &x}, "LO": {&x, nil}, "LI": {&x, nil}, "FX": {&x, &x},
		"FR": {&minusInfinity, &plusInfinity}, "MI": {&minusInfinity, nil}, "PL": {nil, &plusInfinity},
	}[kind]
	switch v.Integer = v.Integer || kind == "UI" || kind == "LI"; {
	case kind == "BV":
		v.binary = true
	case !known:
		r.fail(r.line, "the type of bound %s is not supported", textio.Quote(kind))
	case v.restrict(ends[0], ends[1]):
		r.fail(r.line, "%s has another such bound already; some programs keep the first, and others the last", textio.Quote(v.Name))
	}
}

// product adds an entry of Q to the objective's ½xᵀQx. QUADOBJ lists one triangle, and QMATRIX both.
func (r *mpsReader) product(i, j int, x sdp.Number) {
	if r.section == "QUADOBJ" {
		i, j = min(i, j), max(i, j)
	}
	if _, repeated := r.products[[2]int{i, j}]; repeated {
		r.fail(r.line, "this entry is given twice; QUADOBJ lists one triangle, and QMATRIX both")
	}
	if r.products[[2]int{i, j}] = x; i == j || r.section == "QMATRIX" {
		x = x.Mul(half)
	}
	r.Objective.Quadratic = append(r.Objective.Quadratic, Product{i, j, x})
}
