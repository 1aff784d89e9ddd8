package format

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/surebound/surebound/sdp"
)

// WriteSolution writes a point of p in CSDP's format: −y, the slack
// C − Σ yᵢAᵢ, and X. Blocks that are not PSD are written as diagonal ones.
//
// Every binary or decimal number in the point is written exactly, so that
// ReadSolution returns the same point. Any other fraction, and the centre of an
// interval, gets at least 40 digits. A missing y is written as zeros with no slack.
func WriteSolution(w io.Writer, p *sdp.Problem, point sdp.Point) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if err := checkPoint(p, point); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	for i := range p.Constraints {
		var y sdp.Number
		if point.Y != nil {
			y = point.Y[i]
		}
		fmt.Fprint(out, spaceBefore(i), scientific(y.Neg()))
	}
	fmt.Fprintln(out)
	if point.Y != nil {
		writeVector(out, 1, p.Blocks, slackOf(p, point.Y))
	}
	writeVector(out, 2, p.Blocks, point.X)
	return out.Flush()
}

func checkPoint(p *sdp.Problem, point sdp.Point) error {
	fits := func(v []sdp.Number, b sdp.Block) bool { return len(v) == b.Len() }
	switch {
	case point.X == nil && point.Y == nil:
		return errors.New("there is no point to write")
	case point.Y != nil && len(point.Y) != len(p.Constraints):
		return fmt.Errorf("y has %d elements for %d constraints", len(point.Y), len(p.Constraints))
	case point.X != nil && !slices.EqualFunc(point.X, p.Blocks, fits):
		return errors.New("the shape of X is not that of the problem's blocks")
	}
	for _, v := range append(sdp.Vector{point.Y}, point.X...) {
		if slices.ContainsFunc(v, func(n sdp.Number) bool { return !n.Finite() }) {
			return errors.New("the point is not finite")
		}
	}
	return nil
}

// slackOf returns C − Σ yᵢAᵢ: exactly for a point of high precision, and
// otherwise in binary64 arithmetic, unless that overflows.
func slackOf(p *sdp.Problem, y []sdp.Number) sdp.Vector {
	precise := slices.ContainsFunc(y, func(n sdp.Number) bool { return !n.Equal(sdp.Float(n.Float64())) })
	z := sdp.NewVector(p.Blocks)
	add := func(entries []sdp.Entry, factor sdp.Number) {
		for _, e := range entries {
			at := &z[e.Block][p.Blocks[e.Block].Index(e.Row, e.Col)]
			sum := sdp.Float(at.Float64() + float64(factor.Float64()*e.Value.Float64()))
			if precise || !sum.Finite() {
				sum = at.Add(factor.Mul(e.Value))
			}
			*at = sum
		}
	}
	add(p.Objective, sdp.Float(1))
	for i, c := range p.Constraints {
		add(c.Entries, y[i].Neg())
	}
	return z
}

// writeVector writes the diagonal of v, which shows its shape, and the other nonzeros.
func writeVector(out *bufio.Writer, matrix int, blocks []sdp.Block, v sdp.Vector) {
	for k := range v {
		for row, col := range coordinates(blocks[k]) {
			if n := v[k][blocks[k].Index(row, col)]; row == col || !n.IsZero() {
				writeLine(out, scientific(n), matrix, k+1, row+1, col+1)
			}
		}
	}
}

// csdpPlaces is the number of digits that CSDP prints after the point.
const csdpPlaces = 18

// scientific prints n with an exponent, and with no fewer digits than CSDP does.
func scientific(n sdp.Number) string {
	var text string
	if head, tail, radius := n.Parts(); tail == 0 && radius == 0 {
		text = strconv.FormatFloat(head, 'e', 767, 64) // no binary64 number has more digits
	} else {
		r := n.Rat()
		digits := max(40, r.Num().BitLen()/3+1)
		if places, exact := r.FloatPrec(); exact {
			digits += places
		}
		digits = min(digits, sdp.MaxDigits)
		text = new(big.Float).SetPrec(uint(4*digits+64)).SetRat(r).Text('e', digits-1)
	}
	mantissa, exponent, _ := strings.Cut(text, "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	places := max(len(strings.TrimRight(fraction, "0")), csdpPlaces)
	if places == dsdpPlaces { // which would pass for DSDP's block layout
		places++
	}
	return whole + "." + fraction[:places] + "e" + exponent
}
