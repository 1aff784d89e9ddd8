package lpfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// read takes a bar for a line break.
func read(text string) (*Model, error) {
	return Read(*textio.NewScanner("f", strings.ReplaceAll(text, "|", "\n")), Options{Numbers: sdp.ParseNumber})
}

// describe writes a model as its objective, its rows and its variables.
func describe(m *Model) string {
	sum := func(linear []Term, quadratic []Product) (text string) {
		for _, t := range linear {
			text += fmt.Sprintf(" %v·%s", t.Value, m.Variables[t.Variable].Name)
		}
		for _, t := range quadratic {
			text += fmt.Sprintf(" %v·%s·%s", t.Value, m.Variables[t.I].Name, m.Variables[t.J].Name)
		}
		return text
	}
	span := func(r Range) string { return strings.ReplaceAll(fmt.Sprintf("[%v,%v]", r.Lower, r.Upper), "NaN", "") }
	text := fmt.Sprintf("%s %v%s", map[bool]string{false: "min", true: "max"}[m.Maximize], m.Objective.Constant, sum(m.Objective.Linear, m.Objective.Quadratic))
	for _, row := range m.Rows {
		text += ";" + sum(row.Linear, row.Quadratic) + span(row.Range)
	}
	for _, v := range m.Variables {
		text += "; " + map[bool]string{true: "int "}[v.Integer] + v.Name + span(v.Range)
	}
	return text
}

const (
	mpsHead = "NAME|ROWS| N c| L r|COLUMNS| x c 1 r 2|"
	qplib   = "! a comment|name|QML|maximize|2 variables|1 # constraints|2|1 1 4|2 1 6|1|1|2 5|7|1|1 2 3|1e20|-1e20|0|4|0|0|0|1|1|2 1e20|0|1|1 1|"
)

var models = []struct{ text, want, warning string }{
	{"max 1/3x - 2.e1 y|st -1 <= x - y + 1 <= 2|3 >= x >= -inf|x <= 1e30|bounds|x <= 1e20|y <= 99999999999999999999|end",
		"max 0 1/3·x -20·y; 1·x -1·y[-2,1]; 1·x[,3]; x[0,]; y[0,99999999999999999999]", ""},
	{`\* a|max y|b *\ min x \* c *\|\* d|st|\* e *\|x >= 1|semi|end`, "min 0 1·x; 1·x[1,]; x[0,]", ""},
	{`min x \* c *\ + y|end`, "min 0 1·x; x[0,]", `"+ y" is part of the comment`},
	{"min x₁|st x₁ <= 1e21|end", "min 0 1·x₁; 1·x₁[,1e21]; x₁[0,]", "read as typed"},
	{"min x|bounds x <= 123456789012345678901|end", "min 0 1·x; x[0,]", "read as infinite"},
	{"min x|bounds x <= 1|x <= 2|end", "min 0 1·x; x[0,2]", "replaces an earlier one"},
	{"min x|bounds x <= -1|end", "min 0 1·x; x[0,-1]", "keeps the lower bound 0"},
	{"min x|st x >= -9|Bounds:|x >= -5|end", "min 0 1·x; 1·x[-9,]; 1·x[-5,]; x[0,]", `f:3: "Bounds:" is read as a label`},
	{"min 2 e1 + 3e2|st e1 >= 1e1|end", "min 300 2·e1; 1·e1[10,]; e1[0,]", ""},
	{"min x + NaN|end", "min 0 1·x 1·NaN; x[0,]; NaN[0,]", `"NaN" is read as the name`},
	{"min x + y|bounds x <= inf|y = 1|bin x y|end", "min 0 1·x 1·y; int x[0,1]; int y[1,1]", ""},

	{"* a|NAME p|OBJSENSE| MAX|ROWS| N c| N other| G g| L l| E up| E down|COLUMNS| x c 1 g 1 $ b| x l 1 up 1| x down 1 other 9|" +
		"RANGES| g -2 l 2| up 2 down -2|RHS| b g 1 l 1| b up 1 down 1|BOUNDS| MI b x| UP b x -1|ENDATA",
		"max 0 1·x; 1·x[1,3]; 1·x[-1,1]; 1·x[1,3]; 1·x[-1,1]; x[,-1]", ""},
	{"NAME|ROWS| N  my cost| G  row 1|COLUMNS|    x 1       my cost   1              row 1     2|RHS|              row 1     3|BOUNDS| FR BND       x 1|ENDATA",
		"min 0 1·x 1; 2·x 1[3,]; x 1[,]", ""},
	{"ROWS|N c|E r|COLUMNS|RHS c 1 r 2|y r 1|RHS|RHS r 1e-1|BOUNDS|BV y|FX RHS 2|ENDATA", "min 0 1·RHS; 2·RHS 1·y[0.1,0.1]; RHS[2,2]; int y[0,1]", ""},
	{mpsHead + " m 'MARKER' 'INTORG'| y r 1| z r 1| m 'MARKER' 'INTEND'|BOUNDS| LO b z 1|ENDATA", "min 0 1·x; 2·x 1·y 1·z[,0]; x[0,]; int y[0,1]; int z[1,]", `"y" has no bounds`},
	{mpsHead + "RHS| b c 5 r 1e30|ENDATA", "min -5 1·x; x[0,]", "GLPK adds it"},
	{mpsHead + " y r 1|QUADOBJ| x x 4| y x 3|ENDATA", "min 0 1·x 2·x·x 3·x·y; 2·x 1·y[,0]; x[0,]; y[0,]", ""},
	{mpsHead + " y r 1|QMATRIX| x y 3| y x 3|ENDATA", "min 0 1·x 1.5·x·y 1.5·y·x; 2·x 1·y[,0]; x[0,]; y[0,]", ""},

	{qplib + "0|0|0|0|0|0|1|2 y|0", "max 7 1·x1 5·y 2·x1·x1 3·x1·y; 3·y[,4]; int x1[0,1]; y[0,]", "f:9: an entry v off the diagonal"},
	{"p|QBN|minimize|2|1|2 1 -4|0|0|0|1.79769313486232E+308|0|0|0|0|0|0", "min 0 0·x1 0·x2 -2·x1·x2; int x1[0,1]; int x2[0,1]", "GALAHAD"},
}

func TestModels(t *testing.T) {
	for _, c := range models {
		m, err := read(c.text)
		if err != nil {
			t.Errorf("%s: %v", c.text, err)
			continue
		}
		warnings := strings.Join(m.Warnings.List, "\n")
		if got := describe(m); got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s:\n got %s, with %q\nwant %s, with %q", c.text, got, warnings, c.want, c.warning)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"min x²|end":                                  "f:1: '²' could be a power",
		"min ½ x|end":                                 "could be a power, a fraction",
		"min [ x^4/2 ]/2|end":                         "a square x ^ 2",
		"min 1/2.5 x|end":                             `not "/"`,
		"min y + 1_000x|end":                          "a number and a variable",
		"min 2e1 + x|st e1 + x >= 1|end":              "f:1: \"2e1\" may be a number or a multiple",
		"min x|st x >= inf|end":                       "f:2: no sum can meet",
		"min x|st 1 <= x >= 2|end":                    "both be <=",
		"min x|bounds x free|binary x|end":            "declared binary",
		"min x|general constraints|g: x = 1|end":      "f:2: the section",
		mpsHead:                                       "ends before ENDATA",
		mpsHead + " x r 3|ENDATA":                     "f:7: the column \"x\" has a second value",
		mpsHead + " y r 3| x c 1|ENDATA":              "must stand together",
		mpsHead + " y s 3|ENDATA":                     `"s" is not among the ROWS`,
		mpsHead + "RHS| a r 1| b c 1|ENDATA":          "two vectors",
		mpsHead + "RHS| a r 1,5|ENDATA":               `f:8: "1,5" is not a number`,
		mpsHead + "BOUNDS| UP b x -1|ENDATA":          "add MI or LO",
		mpsHead + "BOUNDS| UP b x 1| UP b x 2|":       "keep the first",
		mpsHead + "BOUNDS| SC b x 1|ENDATA":           `"SC" is not supported`,
		mpsHead + "SOS| S1 SOS s|ENDATA":              `the section "SOS"`,
		mpsHead + "QCMATRIX r| x x 1|ENDATA":          `the section "QCMATRIX"`,
		mpsHead + " y r 1|QMATRIX| x y 3|ENDATA":      "not symmetric",
		mpsHead + " y r 1|QUADOBJ| x y 3| y x 3|":     "given twice",
		"*SENSE:Maximize|" + mpsHead + "ENDATA":       "f:1: this comment asks for a maximum",
		strings.Replace(qplib, "|1 1 4", "|1 2 4", 1): "f:9: this one of the quadratic terms of the objective is given twice",
		strings.Replace(qplib, "|2 5", "|3 5", 1):     "f:12: an index must be",
		qplib + "0|0|0|0|0|0|0|0|0":                   "nothing after the names",
		"p|LCN|minimize|99999999":                     "the number of variables must be",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

// fuzz checks that a model has finite numbers, of variables that exist.
func fuzz(f *testing.F, format Format) {
	for _, c := range models {
		if text := strings.ReplaceAll(c.text, "|", "\n"); Detect(*textio.NewScanner("f", text)) == format {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := read(text)
		if err != nil {
			return
		}
		for _, row := range append(m.Rows, Row{Linear: m.Objective.Linear, Range: Range{Lower: m.Objective.Constant, Upper: plusInfinity}}) {
			if !row.Lower.Finite() && !row.Upper.Finite() || row.Lower == plusInfinity || row.Upper == minusInfinity {
				t.Fatalf("a row has no sensible range in %s", describe(m))
			}
			for _, term := range row.Linear {
				if !term.Value.Exact() || term.Variable >= len(m.Variables) {
					t.Fatalf("the term %v makes no sense", term)
				}
			}
		}
	})
}

func FuzzLP(f *testing.F)    { fuzz(f, LP) }
func FuzzMPS(f *testing.F)   { fuzz(f, MPS) }
func FuzzQPLIB(f *testing.F) { fuzz(f, QPLIB) }
