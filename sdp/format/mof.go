package format

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/surebound/surebound/internal/file/lpfile"
	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// mofFile is the part of MathOptFormat's schema that bears on the problem.
type mofFile struct {
	Version   *struct{ Major json.Number }
	Variables []struct{ Name string }
	Objective struct {
		Sense    string
		Function *mofFunction
	}
	Constraints *[]struct {
		Name     string
		Function mofFunction
		Set      mofSet
	}
}

// mofType names a function or a set. Versions before 0.5 call it the head.
type mofType struct{ Type, Head string }

func (t mofType) kind() string { return t.Type + t.Head }

type mofFunction struct {
	mofType
	Name, Variable string
	Variables      []string
	Constant       json.Number
	Constants      []json.Number
	Terms          *[]mofTerm
	AffineTerms    *[]mofTerm        `json:"affine_terms"`
	QuadraticTerms []json.RawMessage `json:"quadratic_terms"`
}

type mofTerm struct {
	Coefficient json.Number
	Variable    string
	OutputIndex int      `json:"output_index"`
	ScalarTerm  *mofTerm `json:"scalar_term"`
}

// mofReader keeps the first error, after which its results mean nothing.
type mofReader struct {
	source
	statement
	index map[string]int
	// where names the part that is being read.
	where string
	err   error
}

var jsonObject = regexp.MustCompile(`^\s*\{\s*"[^"\n]*"\s*:`)

// readMOF reads MathOptFormat, which JuMP writes as .mof.json.
func readMOF(lines textio.Scanner, text string, opt Options) (*File, error) {
	const partBytes = 400 // for an object, or an element of a list, however short its text
	parts := strings.Count(text, "{") + strings.Count(text, ",")
	if err := textio.Afford(lines.Context(), "reading the model", partBytes*float64(parts)); err != nil {
		return nil, &textio.Error{Name: lines.Name(), Err: err}
	}
	var file mofFile
	if err := decodeJSON(lines.Name(), text, &file); err != nil {
		return nil, err
	}
	r := &mofReader{source: source{Scanner: lines, numerals: newNumerals(opt, len(text))}, index: map[string]int{}}
	if file.Version == nil || file.Constraints == nil || file.Objective.Sense == "" {
		return nil, r.Errorf("this JSON is not MathOptFormat, which has a version, variables, an objective and constraints")
	}
	if _, err := r.integer(string(file.Version.Major), "major version of MathOptFormat", 0, 1); err != nil {
		return nil, err
	}
	r.where = "the variables"
	for j, v := range file.Variables {
		if _, repeated := r.index[v.Name]; repeated || v.Name == "" {
			r.failf("the name %s is empty or repeated", textio.Quote(v.Name))
		}
		r.index[v.Name] = j
	}
	r.variables, r.where = len(file.Variables), "the objective"
	switch o := file.Objective; {
	case o.Sense == "feasibility":
	case o.Sense != "min" && o.Sense != "max" || o.Function == nil:
		r.failf("expected the sense min or max and a function, or the sense feasibility")
	default:
		if rows := r.function(*o.Function); r.sized(rows, 1) {
			r.maximise, r.objective = o.Sense == "max", rows[0]
		}
	}
	for i, c := range *file.Constraints {
		if r.where = fmt.Sprintf("constraint %d", i+1); c.Name != "" {
			r.where += " " + textio.Quote(c.Name)
		}
		if rows := r.function(c.Function); r.err == nil && r.Context().Err() == nil {
			r.constrain(rows, c.Set)
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	return r.file(r.source, MathOptFormat, len(file.Variables), len(text))
}

// decodeJSON is json.Unmarshal with the line of a fault. It refuses an object that repeats a
// name, in any case, since only the last would count.
func decodeJSON(name, text string, file *mofFile) error {
	fail := func(offset int64, err error) error {
		return textio.Errorf(name, 1+strings.Count(text[:min(int(offset), len(text))], "\n"), "%w", err)
	}
	var syntax *json.SyntaxError
	var mismatch *json.UnmarshalTypeError
	switch err := json.Unmarshal([]byte(text), file); {
	case errors.As(err, &syntax):
		return fail(syntax.Offset, fmt.Errorf("the JSON is damaged or cut short: %w", err))
	case errors.As(err, &mismatch):
		return fail(mismatch.Offset, fmt.Errorf("MathOptFormat has no %s in the field %s", mismatch.Value, mismatch.Field))
	case err != nil:
		return &textio.Error{Name: name, Err: err}
	}
	var names []string // of the open objects
	var starts []int   // of each in names
	for i, from, to := 0, 0, 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			for i, from = i+1, i+1; text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
			to = i
		case '{':
			starts = append(starts, len(names))
		case '}':
			names, starts = names[:starts[len(starts)-1]], starts[:len(starts)-1]
		case ':':
			const most = 64 // no object of the schema has as many fields
			own := names[starts[len(starts)-1]:]
			for _, earlier := range own[:min(len(own), most)] {
				if strings.EqualFold(earlier, text[from:to]) {
					return fail(int64(i), fmt.Errorf("the field %s is given twice", textio.Quote(earlier)))
				}
			}
			names = append(names, text[from:to])
		}
	}
	return nil
}

func (r *mofReader) failf(format string, args ...any) {
	if r.err == nil {
		r.err = textio.Errorf(r.Name(), 0, "%s: %w", r.where, fmt.Errorf(format, args...))
	}
}

func (r *mofReader) value(what string, text json.Number) sdp.Number {
	x, err := r.numerals.parse(string(text))
	if err != nil {
		r.failf("the %s is missing or wrong: %w", what, err)
	}
	return x
}

func (r *mofReader) named(name string) int {
	j, known := r.index[name]
	if !known {
		r.failf("there is no variable %s", textio.Quote(name))
	}
	return j
}

// function returns the rows of a function, of which a scalar one has one.
func (r *mofReader) function(f mofFunction) (rows []affine) {
	kind, terms := f.kind(), f.Terms
	if rest, quadratic := strings.CutSuffix(kind, "QuadraticFunction"); quadratic && f.QuadraticTerms != nil && len(f.QuadraticTerms) == 0 {
		kind, terms = rest+"AffineFunction", f.AffineTerms
	}
	switch kind {
	case "Variable", "SingleVariable":
		return []affine{variableAt(r.named(f.Name + f.Variable))}
	case "VectorOfVariables":
		for _, name := range f.Variables {
			rows = append(rows, variableAt(r.named(name)))
		}
		return rows
	case "ScalarAffineFunction":
		f.Constants = []json.Number{f.Constant}
	case "VectorAffineFunction":
	default:
		r.failf("the function %s is not supported, only affine ones; JuMP's bridges can rewrite the model with cones", textio.Quote(kind))
		return nil
	}
	for _, c := range f.Constants {
		rows = append(rows, affine{constant: r.value("constant", c)})
	}
	if terms == nil {
		r.failf("the function has no list of terms")
		return nil
	}
	for _, t := range *terms {
		i := 0
		if kind == "VectorAffineFunction" {
			if i = t.OutputIndex - 1; t.ScalarTerm == nil || i < 0 || i >= len(rows) {
				r.failf("a term needs a scalar_term, and an output_index from 1 to %d", len(rows))
				return nil
			}
			t = *t.ScalarTerm
		}
		rows[i].terms = append(rows[i].terms, lpfile.Term{Variable: r.named(t.Variable), Value: r.value("coefficient", t.Coefficient)})
	}
	return rows
}

// sized reports whether there are n rows, and fails otherwise.
func (r *mofReader) sized(rows []affine, n int) bool {
	if len(rows) != n {
		r.failf("the function has %d rows, where %d are expected", len(rows), n)
	}
	return r.err == nil
}
