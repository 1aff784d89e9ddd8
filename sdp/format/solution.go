package format

import (
	"context"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// Solution is what a solver wrote. Nothing in it is proved.
type Solution struct {
	// Solver is "CSDP" (or any program that writes its format), "DSDP", "SDPA",
	// a variant such as "SDPA-GMP", or empty for a plain vector.
	Solver string
	// Point has the signs of package sdp and every printed digit. A side that the
	// file does not give in full is nil.
	Point sdp.Point
	// Standard and LMI are the objective values that the file states, or nil.
	Standard, LMI *Stated
	// Status is the solver's own word for the outcome, such as "pdOPT", if any.
	Status string
	// Digits is the number of significant digits to which the point is printed:
	// the fewer, if X and y differ, and 0 if there is no point.
	Digits int
	// Warnings lists what is missing from the file, each as "name: text".
	Warnings []string
}

// Stated is an objective value as a solver printed it.
type Stated struct {
	Value sdp.Number // in the author's sign
	Unit  sdp.Number // one unit in the last printed digit
}

// ReadSolution reads a solution of file's problem: the output of CSDP, of
// dsdp5 -save, or of SDPA and its multiple-precision variants, or a plain vector.
// The name is used only in messages.
//
// A plain vector is in the file's own terms: SDPA's x, the variables of a CBF
// file, or SeDuMi's y. For a problem that came from no file, pass
// &File{Problem: p}; the vector is then y.
//
// It is an error if the solution's shape does not fit, or if it holds a slack
// matrix that no run on this problem would give, converged or not.
func ReadSolution(r io.Reader, name string, file *File) (*Solution, error) {
	return ReadSolutionContext(context.Background(), r, name, file)
}

// ReadSolutionContext is like [ReadSolution], but fails as soon as ctx ends.
func ReadSolutionContext(ctx context.Context, r io.Reader, name string, file *File) (*Solution, error) {
	if file == nil {
		return nil, errors.New("no problem given")
	}
	if err := file.Problem.Validate(); err != nil {
		return nil, err
	}
	return textio.Parse(ctx, r, name, textio.Solution, func(data []byte) (*Solution, error) { return parseSolution(ctx, data, name, file) })
}

func parseSolution(ctx context.Context, data []byte, name string, file *File) (*Solution, error) {
	lines, err := textio.Lines(ctx, data, name)
	if err != nil {
		return nil, err
	}
	s := &solutionReader{source: source{Scanner: *lines, separators: punctuation}, p: file.Problem}
	if isSDPAResult(*lines) {
		err = s.readSDPAResult()
	} else {
		err = s.readNumbers(file)
	}
	if err != nil {
		return nil, err
	}
	if err := s.checkSlack(); err != nil {
		return nil, err
	}
	s.Digits = s.yStyle.digits
	if s.Point.X != nil && (s.Digits == 0 || s.xStyle.digits < s.Digits) {
		s.Digits = s.xStyle.digits
	}
	solution := s.Solution
	solution.Warnings = s.warnings
	return &solution, nil
}

type solutionReader struct {
	source
	Solution
	p *sdp.Problem

	slack                      []cell
	yStyle, xStyle, slackStyle style
	// admitted is the largest error in the slack that the solver itself reports.
	admitted float64
	// unreliable, if set, tells the blocks whose slack cannot be compared.
	unreliable func(block int) bool
}

const otherProblem = "; is this the solution of another problem?"

// readVector appends the current line's numbers to y.
func (s *solutionReader) readVector(y []sdp.Number) ([]sdp.Number, error) {
	for _, field := range s.fields {
		n, err := s.number(field)
		if err != nil {
			return nil, err
		}
		s.yStyle.note(field)
		y = append(y, n)
	}
	return y, nil
}

// setY stores y, or its negative, after checking its length.
func (s *solutionReader) setY(y []sdp.Number, negated bool) error {
	if len(y) != len(s.p.Constraints) {
		return s.Errorf("the solution's vector has %d numbers, but the problem has m = %d"+otherProblem, len(y), len(s.p.Constraints))
	}
	s.Point.Y = make([]sdp.Number, len(y))
	for i, n := range y {
		if s.Point.Y[i] = n; negated {
			s.Point.Y[i] = n.Neg()
		}
	}
	return nil
}

// style sums up how some numbers are printed.
type style struct {
	digits   int  // the most significant digits in any
	places   int  // the most digits after the point
	exponent bool // whether any has an exponent
}

// splitPrinted returns the parts of a valid decimal, without its sign.
func splitPrinted(field string) (whole, fraction, exponent string) {
	if i := strings.IndexAny(field, "eEdD"); i >= 0 {
		field, exponent = field[:i], field[i+1:]
	}
	whole, fraction, _ = strings.Cut(strings.TrimLeft(field, "+-"), ".")
	return whole, fraction, exponent
}

func (s *style) note(field string) {
	if strings.Contains(field, "/") { // a fraction is not rounded
		s.digits, s.places = max(s.digits, 17), max(s.places, 17)
		return
	}
	whole, fraction, exponent := splitPrinted(field)
	digits := len(strings.TrimLeft(whole, "0")) + len(fraction)
	if significant := len(strings.TrimLeft(fraction, "0")); digits == len(fraction) {
		if digits++; significant > 0 {
			digits = significant
		}
	}
	*s = style{max(s.digits, digits), max(s.places, len(fraction)), s.exponent || exponent != ""}
}

// slop returns about how far a number that was printed as x may have been from it.
func (s *style) slop(x float64) float64 {
	slop := math.Abs(x) * math.Pow10(1-s.digits)
	if !s.exponent {
		slop = max(slop, math.Pow10(-s.places))
	}
	return slop
}

// parseStated returns a printed number with its unit, or nil if it is none.
func parseStated(field string) *Stated {
	value, err := sdp.ParseNumber(field)
	if err != nil {
		return nil
	}
	if strings.Contains(field, "/") {
		return &Stated{Value: value}
	}
	_, fraction, exponent := splitPrinted(field)
	power, _ := strconv.ParseInt(exponent, 10, 32) // 0 if absent, and saturated if huge
	unit, err := sdp.ParseNumber("1e" + strconv.FormatInt(power-int64(len(fraction)), 10))
	if err != nil {
		return nil
	}
	return &Stated{value, unit}
}
