// Package lpfile reads the files of linear and quadratic programs, exactly: CPLEX's
// LP format, MPS and QPLIB. Each becomes a [Model], of which the conic reader and
// the quadratic one take what they can state.
package lpfile

import (
	"context"
	"math"
	"math/big"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// Format is a format of file.
type Format uint8

// The formats.
const (
	LP Format = iota + 1
	MPS
	QPLIB
)

// Detect returns the format that the text begins in, or 0.
func Detect(lines textio.Scanner) Format {
	switch {
	case isQPLIB(lines):
		return QPLIB
	case isLP(lines):
		return LP
	case isMPS(lines):
		return MPS
	}
	return 0
}

// Options adjusts reading.
type Options struct {
	// Numbers turns the text of a finite coefficient or bound into its value.
	Numbers func(text string) (sdp.Number, error)
	// LiteralSides reads 1e30 in a constraint of an LP file as typed, if Numbers takes it.
	LiteralSides bool
}

// Read reads a model. A text in no known format is taken for an LP file.
func Read(lines textio.Scanner, opt Options) (*Model, error) {
	b := &builder{ctx: lines.Context(), name: lines.Name(), Options: opt, index: map[string]int{}}
	switch Detect(lines) {
	case QPLIB:
		b.readQPLIB(lines)
	case MPS:
		b.LiteralSides = false
		b.readMPS(lines)
	default:
		const bytesPerByte = 64 // a token can be one byte long
		if allowed := textio.Allowed(lines.Context(), bytesPerByte); int64(len(lines.Rest())) > allowed.Bytes {
			return nil, &textio.Error{Name: b.name, Err: allowed.Refusal}
		}
		b.readLP(lines)
	}
	if b.finish(); b.err != nil {
		return nil, b.err
	}
	return &b.Model, nil
}

// Model is a problem as its file states it. Repeated terms add up.
type Model struct {
	Maximize  bool
	Variables []Variable
	Objective Expression
	Rows      []Row
	Sets      []Set
	Warnings  textio.Warnings
}

// Range is the values from Lower to Upper. An end that is not finite is absent.
type Range struct {
	Lower, Upper sdp.Number
	// Fixed says that the file gives both ends as one number.
	Fixed bool
}

// Variable is a variable, with the line that first names it.
type Variable struct {
	Name string
	Line int
	Range
	Integer bool

	binary, hasLower, hasUpper bool
}

// Term is Value·x[Variable].
type Term struct {
	Variable int
	Value    sdp.Number
}

// Product is Value·x[I]·x[J].
type Product struct {
	I, J  int
	Value sdp.Number
}

// Expression is a polynomial of degree 2.
type Expression struct {
	Constant  sdp.Number
	Linear    []Term
	Quadratic []Product
}

// Row says that the sum of its terms lies in a range, which has at least one end.
type Row struct {
	Line      int
	Linear    []Term
	Quadratic []Product
	Range
}

// Set is a special ordered set of type 1: at most one of its members is not zero.
type Set struct {
	Line    int
	Members []int
}

var (
	one, half         = sdp.Float(1), sdp.Float(0.5)
	plusInfinity      = sdp.Float(math.Inf(1))
	minusInfinity     = sdp.Float(math.Inf(-1))
	everything        = Range{Lower: minusInfinity, Upper: plusInfinity}
	boundLimit, _     = new(big.Rat).SetString("1e20")
	rightSideLimit, _ = new(big.Rat).SetString("1e30")
)

// builder holds what the readers share. It keeps the first error.
type builder struct {
	Model
	ctx  context.Context
	name string
	Options
	index map[string]int
	err   error
}

func (b *builder) fail(line int, format string, args ...any) {
	if b.err == nil {
		b.err = textio.Errorf(b.name, line, format, args...)
	}
}

func (b *builder) warn(line int, format string, args ...any) {
	b.Warnings.Add(b.name, line, format, args...)
}

// afford fails if this many variables and rows are beyond the budget.
func (b *builder) afford(line, count int) {
	const bytesEach = 1000 // with its bounds, in the problem that is made of it
	if err := textio.Afford(b.ctx, "the model up to here", bytesEach*float64(count)); err != nil {
		b.fail(line, "%w", err)
	}
}

func (b *builder) value(line int, text string) sdp.Number {
	x, err := b.Numbers(text)
	if err != nil {
		b.fail(line, "%w", err)
	}
	return x
}

func isInfinity(text string) bool {
	return strings.EqualFold(text, "inf") || strings.EqualFold(text, "infinity")
}

// infinite returns the sign of text if it is a word for infinity or a number of
// magnitude limit or more, and otherwise 0.
func infinite(text string, limit *big.Rat) int {
	magnitude, sign := strings.TrimPrefix(text, "+"), 1
	if rest, ok := strings.CutPrefix(text, "-"); ok {
		magnitude, sign = rest, -1
	}
	if isInfinity(magnitude) {
		return sign
	}
	if x, err := sdp.ParseNumber(text); err == nil && !x.IsZero() {
		if r := x.Rat(); r.Abs(r).Cmp(limit) >= 0 {
			return sign
		}
	}
	return 0
}

// bound returns a bound on a variable. As for CPLEX, any from 1e20 on is infinite.
func (b *builder) bound(line int, text string) sdp.Number {
	if sign := infinite(text, boundLimit); sign != 0 {
		return b.infinity(line, text, sign)
	}
	return b.value(line, text)
}

// rightSide returns an end of a row, where the infinity of sign absent means no end.
// Writers put 1e30 for that. Other large numbers are data, as in exact linear programs.
func (b *builder) rightSide(line int, text string, absent int) sdp.Number {
	switch sign := infinite(text, boundLimit); {
	case sign == 0:
	case sign == absent && infinite(text, rightSideLimit) != 0 && isConventional(text) && !b.isLiteral(text):
		return sdp.Float(math.Inf(sign))
	case isInfinity(strings.TrimLeft(text, "+-")):
		b.fail(line, "no sum can meet this infinite right side")
		return sdp.Number{}
	default:
		b.warn(line, "the right side %s is read as typed, although other programs take it for infinite", textio.Quote(text))
	}
	return b.value(line, text)
}

func (b *builder) isLiteral(text string) bool {
	if !b.LiteralSides {
		return false
	}
	_, err := b.Numbers(text)
	return err == nil
}

func (b *builder) infinity(line int, text string, sign int) sdp.Number {
	if !isConventional(text) {
		b.warn(line, "the bound %s is read as infinite, like all from 1e20 on; a constraint can state it", textio.Quote(text))
	}
	return sdp.Float(math.Inf(sign))
}

// isConventional reports whether a large bound is a usual way to write infinity: a
// word, a power of ten, or the largest binary64 number.
func isConventional(text string) bool {
	x, err := sdp.ParseNumber(text)
	if err != nil || math.Abs(x.Float64()) > 1e308 {
		return true
	}
	digits, _, _ := strings.Cut(strings.TrimPrefix(x.String(), "-"), "e")
	return strings.TrimRight(digits, "0") == "1"
}

// declare returns the number of a variable, which it adds if it is new.
func (b *builder) declare(line int, name string) int {
	j, known := b.index[name]
	if !known {
		j, name = len(b.Variables), strings.Clone(name)
		b.index[name] = j
		b.afford(line, j+len(b.Rows))
		b.Variables = append(b.Variables, Variable{Name: name, Line: line, Range: Range{Upper: plusInfinity}})
	}
	return j
}

// restrict sets the ends of a variable that are not nil. It reports whether that
// replaces a finite end that the file gave by another.
func (v *Variable) restrict(lower, upper *sdp.Number) (replaced bool) {
	if lower != nil {
		replaced = v.hasLower && v.Lower.Finite() && !v.Lower.Equal(*lower)
		v.Lower, v.hasLower = *lower, true
	}
	if upper != nil {
		replaced = replaced || v.hasUpper && v.Upper.Finite() && !v.Upper.Equal(*upper)
		v.Upper, v.hasUpper = *upper, true
	}
	v.Fixed = lower == upper
	return replaced
}

func (b *builder) addRow(row Row) {
	if b.afford(row.Line, len(b.Variables)+len(b.Rows)); b.err == nil && (row.Lower.Finite() || row.Upper.Finite()) {
		b.Rows = append(b.Rows, row)
	}
}

// finish checks each variable's bounds, and gives a binary one its own.
func (b *builder) finish() {
	for j := range b.Variables {
		v := &b.Variables[j]
		switch {
		case !v.Lower.Finite() && v.Lower.Float64() > 0, !v.Upper.Finite() && v.Upper.Float64() < 0:
			b.fail(v.Line, "%s has an infinite bound on the wrong side", v.Name)
		case !v.binary:
		case !v.Lower.Finite() || v.Lower.Add(one).Sign() <= 0 || v.Upper.Finite() && v.Upper.Sub(sdp.Float(2)).Sign() >= 0:
			b.fail(v.Line, "%s is declared binary, but its bounds allow other integers than 0 and 1; "+
				"some programs let the bounds win and others the declaration, so remove one of them", v.Name)
		default:
			if v.Integer = true; v.Lower.Sign() < 0 {
				v.Lower, v.Fixed = sdp.Number{}, false
			}
			if !v.Upper.Finite() || v.Upper.Sub(one).Sign() > 0 {
				v.Upper, v.Fixed = one, false
			}
		}
	}
}
