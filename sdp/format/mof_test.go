package format

import (
	"fmt"
	"strings"
	"testing"
)

// mofText returns a file with the variables t and x.
func mofText(objective, constraints string) string {
	return `{"version": {"major": 1, "minor": 7}, "variables": [{"name": "t"}, {"name": "x"}],` + "\n" +
		`"objective": ` + objective + ",\n" + `"constraints": [` + constraints + "]}"
}

// mofRows puts rows in a set. Each is t, x or a constant.
func mofRows(rows, set string) string {
	var constants, terms []string
	for i, row := range strings.Fields(rows) {
		if row == "t" || row == "x" {
			terms = append(terms, fmt.Sprintf(`{"output_index": %d, "scalar_term": {"coefficient": 1, "variable": %q}}`, i+1, row))
			row = "0"
		}
		constants = append(constants, row)
	}
	return fmt.Sprintf(`{"function": {"type": "VectorAffineFunction", "constants": [%s], "terms": [%s]}, "set": {"type": %s}}`,
		strings.Join(constants, ","), strings.Join(terms, ","), set)
}

const (
	leastT = `{"sense": "min", "function": {"type": "Variable", "name": "t"}}`
	mostX  = `{"sense": "max", "function": {"type": "ScalarAffineFunction", "constant": 0.1, "terms": [{"coefficient": 1, "variable": "x"}, {"coefficient": 2, "variable": "x"}]}}`
)

func mofX(set string) string {
	return `{"function": {"type": "Variable", "name": "x"}, "set": {"type": ` + set + `}}`
}

// mofCases have optimal values that can be checked by hand.
var mofCases = []struct{ objective, constraints, optimum string }{
	{mostX, mofX(`"Interval", "lower": -1, "upper": 2`), "6.1"},
	{mostX, mofX(`"LessThan", "upper": -2`) + "," + mofX(`"GreaterThan", "lower": -5`), "-5.9"},
	{mostX, mofX(`"EqualTo", "value": 0.3`), "1"},
	{mostX, mofRows("x -1", `"Nonpositives", "dimension": 2`), "0.1"},
	{leastT, mofRows("t 3 4", `"SecondOrderCone", "dimension": 3`), "5"},
	{leastT, mofRows("t 2 6", `"RotatedSecondOrderCone", "dimension": 3`), "9"},
	{leastT, mofRows("t 3 -4", `"NormOneCone", "dimension": 3`), "7"},
	{leastT, mofRows("t 3 -4", `"NormInfinityCone", "dimension": 3`), "4"},
	{leastT, mofRows("1 0 4 1 2 t", `"PositiveSemidefiniteConeTriangle", "side_dimension": 3`), "2"},
	{leastT, mofRows("1 4 t", `"Scaled", "set": {"type": "PositiveSemidefiniteConeTriangle", "side_dimension": 2}`), "8"},
	{leastT, mofRows("1 x 3 t", `"PositiveSemidefiniteConeSquare", "side_dimension": 2`), "9"},
	{leastT, mofRows("0 2 t", `"ExponentialCone"`), "2"},
	{mostX, mofRows("x 2 2", `"ExponentialCone"`), "0.1"},
	{leastT, mofRows("-3 -3 t", `"DualExponentialCone"`), "3"},
	{mostX, mofRows("16 81 x", `"PowerCone", "exponent": 0.25`), "162.1"},
	{mostX, mofRows("4 60.75 x", `"DualPowerCone", "exponent": 0.25`), "162.1"},
	// With the corner M = [2 i; −i 2] and the column v = (1, i), the least t is vᴴM⁻¹v.
	{leastT, mofRows("2 0 2 1 0 t 1 0 1", `"HermitianPositiveSemidefiniteConeTriangle", "side_dimension": 3`), "2"},
}

func TestMOFRefusals(t *testing.T) {
	whole := mofText(mostX, mofX(`"LessThan", "upper": 2`))
	for text, want := range map[string]string{
		whole[:len(whole)-2]: "f:3: the JSON is damaged",
		strings.Replace(whole, `"upper": 2`, `"upper": 2, "Upper": 3`, 1): `f:3: the field "upper" is given twice`,
		strings.Replace(whole, `"upper": 2`, `"lower": 2`, 1):             "constraint 1: the upper end is missing",
		strings.Replace(whole, `"upper": 2`, `"upper": [2]`, 1):           "f:3: MathOptFormat has no array",
		strings.Replace(whole, `"constant": 0.1, `, "", 1):                "the objective: the constant is missing",
		strings.Replace(whole, `"name": "t"`, `"name": "x"`, 1):           "empty or repeated",
		strings.Replace(whole, `"variable": "x"`, `"variable": "y"`, 1):   `no variable "y"`,
		strings.Replace(whole, "ScalarAffine", "ScalarNonlinear", 1):      `"ScalarNonlinearFunction" is not supported`,
		strings.Replace(whole, `"major": 1`, `"major": 2`, 1):             "version of MathOptFormat is 2",
		mofText(leastT, mofRows("t x", `"SOS1"`)):                         `the set "SOS1" is not supported`,
		mofText(leastT, mofRows("t x", `"Zeros", "dimension": 3`)):        "2 rows, where 3 are expected",
		mofText(leastT, mofRows("t x 1", `"PowerCone", "exponent": 2`)):   "between 0 and 1",
		`{"a": 1}`: "not MathOptFormat",
	} {
		_, err := readString(text)
		wantError(t, want, err, want)
	}
	if f := mustRead(t, mofText(mostX, mofX(`"ZeroOne"`))); f.Problem.Relaxed != f.Problem.Stated {
		t.Errorf("the relaxed side is %v", f.Problem.Relaxed)
	}
}
