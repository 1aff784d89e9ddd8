package format

import (
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

var whiteSpace = textio.NewSeparators("")

// cbfDomain is the variables or the constraints of a CBF file.
type cbfDomain struct {
	cones   []cbfCone
	scalars int
	orders  []int // of the PSD variables or constraints
}

// cbfCone is a run of scalars in one cone.
type cbfCone struct {
	name        string
	start, size int
	weights     []sdp.Number // of POW and POW*
}

// axis says what a coordinate section ranges over, among the constraints or
// among the variables.
type axis uint8

const (
	absent axis = iota // the objective, or the constant term
	scalar
	matrix
)

type cbfSection struct {
	keyword              string
	constraint, variable axis
	layout               string
}

var cbfSections = [...]cbfSection{
	{"OBJFCOORD", absent, matrix, "variable row column value"},
	{"OBJACOORD", absent, scalar, "variable value"},
	{"OBJBCOORD", absent, absent, "value"},
	{"FCOORD", scalar, matrix, "constraint variable row column value"},
	{"ACOORD", scalar, scalar, "constraint variable value"},
	{"BCOORD", scalar, absent, "constraint value"},
	{"HCOORD", matrix, scalar, "constraint variable row column value"},
	{"DCOORD", matrix, absent, "constraint row column value"},
}

type cbfReader struct {
	source
	opt                    Options
	maximise               bool
	variables, constraints cbfDomain
	weights                map[string][][]sdp.Number // the tables of POW and POW*
	// data holds each of cbfSections. A record's matrix is its constraint, and its
	// block is its variable.
	data [len(cbfSections)][]record
}

// isCBF reports whether the text begins with a keyword of CBF.
func isCBF(lines textio.Scanner) bool {
	s := source{Scanner: lines, separators: whiteSpace}
	return s.next() && slices.Contains([]string{"VER", "OBJSENSE", "PSDVAR", "VAR", "PSDCON", "CON"}, s.fields[0])
}

func readCBF(lines textio.Scanner, opt Options) (*File, error) {
	r := &cbfReader{source: source{Scanner: lines, separators: whiteSpace, numerals: newNumerals(opt, len(lines.Rest()))}, opt: opt, weights: map[string][][]sdp.Number{}}
	seen := map[string]int{}
	for r.next() {
		keyword := r.fields[0]
		switch {
		case len(r.fields) > 1 || looksNumeric(keyword):
			return nil, r.Errorf("expected a keyword but found %s; is the count of the section above too small?", textio.Quote(r.Text()))
		case seen[keyword] > 0:
			return nil, r.Errorf("a second %s section; the first is on line %d", keyword, seen[keyword])
		case len(seen) == 0 && keyword != "VER":
			return nil, r.Errorf("a CBF file must begin with VER, not %s", keyword)
		}
		seen[keyword] = r.Line()
		if err := r.readSection(keyword); err != nil {
			return nil, err
		}
	}
	if seen["OBJSENSE"] == 0 {
		return nil, r.Errorf("the file has no OBJSENSE section")
	}
	file, err := r.file(readLayout(lines), len(lines.Rest()))
	if err != nil {
		return nil, &textio.Error{Name: r.Name(), Err: err}
	}
	return file, nil
}

func (r *cbfReader) readSection(keyword string) (err error) {
	switch keyword {
	case "VER":
		_, err = r.single("CBF version", 1, 4)
		return err
	case "OBJSENSE":
		if err := r.line("sense"); err != nil {
			return err
		}
		sense := strings.ToUpper(r.fields[0])
		if r.maximise = sense == "MAX"; !r.maximise && sense != "MIN" {
			return r.Errorf("the sense must be MIN or MAX, not %s", textio.Quote(r.fields[0]))
		}
		return nil
	case "VAR":
		return r.readCones(&r.variables)
	case "CON":
		return r.readCones(&r.constraints)
	case "PSDVAR":
		r.variables.orders, err = r.list("order", 1, sdp.MaxOrder)
		return err
	case "PSDCON":
		r.constraints.orders, err = r.list("order", 1, sdp.MaxOrder)
		return err
	case "INT":
		line := r.Line()
		integers, err := r.list("variable", 0, r.variables.scalars-1)
		if len(integers) > 0 {
			r.relax(line, integersRelaxed)
		}
		return err
	case "POWCONES", "POW*CONES":
		r.weights[strings.TrimSuffix(keyword, "CONES")], err = r.readWeights()
		return err
	case "CHANGE":
		return r.Errorf("CHANGE begins a second problem; keep one problem in a file")
	}
	for i, section := range cbfSections {
		if section.keyword == keyword {
			r.data[i], err = r.readCoordinates(section)
			return err
		}
	}
	return r.Errorf("unknown keyword %s", textio.Quote(keyword))
}

// line moves to the next line, which must have a field for each word of layout.
func (r *cbfReader) line(layout string) error {
	switch {
	case !r.next():
		return r.Errorf("the file ends where %q is expected", layout)
	case len(r.fields) != strings.Count(layout, " ")+1:
		return r.wrongCount(layout)
	}
	return nil
}

// single reads a line that holds one integer.
func (r *cbfReader) single(what string, lo, hi int) (int, error) {
	if err := r.line(what[strings.LastIndexByte(what, ' ')+1:]); err != nil {
		return 0, err
	}
	return r.integer(r.fields[0], what, lo, hi)
}

// list reads a count, and then that many integers.
func (r *cbfReader) list(what string, lo, hi int) (values []int, err error) {
	count, err := r.single("count", 0, maxCount)
	for err == nil && len(values) < count {
		var value int
		value, err = r.single(what, lo, hi)
		values = append(values, value)
	}
	return values, err
}

func (r *cbfReader) readCones(d *cbfDomain) error {
	if err := r.line("scalars cones"); err != nil {
		return err
	}
	total, err := r.integer(r.fields[0], "number of scalars", 0, sdp.MaxCoordinates)
	if err != nil {
		return err
	}
	count, err := r.integer(r.fields[1], "number of cones", 0, maxCount)
	if err != nil {
		return err
	}
	for range count {
		if err := r.line("cone size"); err != nil {
			return err
		}
		name, weights, err := r.powerCone(r.fields[0])
		if err != nil {
			return err
		}
		least, most := len(weights), sdp.MaxCoordinates
		switch {
		case weights != nil, slices.Contains([]string{"F", "L+", "L-", "L="}, name):
		case name == "Q":
			least = 1
		case name == "QR":
			least = 2
		case name == "EXP", name == "EXP*":
			least, most = 3, 3
		default:
			return r.Errorf("the cone %s is not supported; F, L+, L-, L=, Q, QR, EXP, EXP*, @k:POW and @k:POW* are, with PSDVAR and PSDCON", textio.Quote(name))
		}
		size, err := r.integer(r.fields[1], "size of the cone", least, most)
		if err != nil {
			return err
		}
		if size > 0 {
			d.cones = append(d.cones, cbfCone{name, d.scalars, size, weights})
		}
		if d.scalars += size; d.scalars > total {
			break
		}
	}
	if d.scalars != total {
		return r.Errorf("the sizes of the cones add up to %d, but the section declares %d", d.scalars, total)
	}
	return nil
}

func (r *cbfReader) readCoordinates(section cbfSection) (records []record, err error) {
	count := 1
	if section.layout != "value" {
		if count, err = r.single("count", 0, maxCount); err != nil {
			return nil, err
		}
	}
	for range count {
		if err := r.line(section.layout); err != nil {
			return nil, err
		}
		e, err := r.coordinate(section)
		if err != nil {
			return nil, err
		}
		records = append(records, e)
	}
	return merge(records, r.Name(), r.opt.Duplicates)
}

// coordinate parses the current line.
func (r *cbfReader) coordinate(section cbfSection) (_ record, err error) {
	fields, order := r.fields, 0
	index := func(what string, count int) (i int) {
		if err == nil {
			i, err = r.integer(fields[0], what, 0, count-1)
			fields = fields[1:]
		}
		return i
	}
	along := func(a axis, d *cbfDomain, scalarName, matrixName string) (i int) {
		switch a {
		case scalar:
			i = index(scalarName, d.scalars)
		case matrix:
			if i = index(matrixName, len(d.orders)); err == nil {
				order = d.orders[i]
			}
		}
		return i
	}
	constraint := along(section.constraint, &r.constraints, "constraint", "PSD constraint")
	variable := along(section.variable, &r.variables, "variable", "PSD variable")
	var row, col int
	if order > 0 {
		row, col = index("row", order), index("column", order)
	}
	if err != nil {
		return record{}, err
	}
	value, err := r.number(fields[0])
	return newRecord(constraint, variable, row, col, r.Line(), value), err
}
