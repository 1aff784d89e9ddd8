package sharp

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/internal/proof/exactpoint"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Solution holds an exactly feasible point of each side that has one, for the problem as given.
type Solution struct {
	Problem *sdp.Problem
	Points  [sdp.Both]*exactpoint.Point
}

// Add lifts a witness of a chain's problem, and keeps it if it is then a feasible point.
func (s *Solution) Add(ctx context.Context, chain facial.Chain, w witness.Witness) {
	lift := func(p witness.Power) witness.Power {
		point := chain.Lift(sdp.Point{X: p.X, Y: p.Y}, 0)
		return witness.Power{X: point.X, Y: point.Y, Value: p.Value}
	}
	for _, step := range chain.Steps {
		if len(step.Dependencies) == 0 && step.Side != w.Side { // the other side's face enlarges this side's cone
			return
		}
	}
	constant, sharp := lift(witness.Power{X: w.X, Y: w.Y}), &witness.Sharp{Value: w.Sharp.Value, Field: w.Sharp.Field}
	for _, p := range w.Sharp.Powers {
		sharp.Powers = append(sharp.Powers, lift(p))
	}
	point, err := exactpoint.Read(s.Problem, witness.Witness{Side: w.Side, X: constant.X, Y: constant.Y, Sharp: sharp})
	if err == nil && len(chain.Steps) > 0 {
		_, err = point.Satisfy(ctx, s.Problem)
	}
	if err == nil {
		s.Points[w.Side] = point
	}
}

// approximateBits is the precision of an irrational coordinate in an sdp.Point.
const approximateBits = 200

// Over returns the point with each side replaced that has an exact one: exactly, if that is rational.
func (s *Solution) Over(point sdp.Point) sdp.Point {
	numbers := func(field *algebraic.Field, list []algebraic.Element) []sdp.Number {
		out := make([]sdp.Number, len(list))
		for i, e := range list {
			centre, _, err := field.Enclose(e, approximateBits)
			if err != nil { // it is as good as zero
				continue
			}
			if !e.IsRational() {
				floats{approximateBits}.rat(centre).Rat(centre)
			}
			out[i] = sdp.Rational(centre)
		}
		return out
	}
	if p := s.Points[sdp.LMI]; p != nil {
		point.Y = numbers(p.Field, p.Y)
	}
	if p := s.Points[sdp.Standard]; p != nil {
		point.X = nil
		for _, block := range p.X {
			point.X = append(point.X, numbers(p.Field, block))
		}
	}
	return point
}

// Sides returns those that have a point.
func (s *Solution) Sides() (sides sdp.Side) {
	for _, p := range s.Points {
		if p != nil {
			sides |= p.Side
		}
	}
	return sides
}

// Write writes the points in the layout of CSDP: −y on a line, and then the entries of
// the slack, as matrix 1, and of X, as matrix 2. Without a y that line holds zeros.
// Comments come first, to name the generator of a number field.
func (s *Solution) Write(ctx context.Context, w io.Writer) error {
	if s.Sides() == 0 {
		return errors.New("there is no exact point to write")
	}
	out := bufio.NewWriter(w)
	var names [sdp.Both]string
	for side, p := range s.Points {
		switch {
		case p == nil || p.Field.Degree() == 1:
		case p.Field.Degree() == 2:
			names[side] = p.Field.Generator().String()
		default:
			names[side] = [...]string{sdp.Standard: "a", sdp.LMI: "b"}[side]
			fmt.Fprintf(out, "* %s is %v\n", names[side], p.Field.Generator())
		}
	}
	lmi := s.Points[sdp.LMI]
	for i := range s.Problem.Constraints {
		var y algebraic.Element
		if lmi != nil {
			y = lmi.Field.Mul(exactpoint.MinusOne, lmi.Y[i])
		}
		fmt.Fprint(out, y.Format(names[sdp.LMI]), " ")
	}
	fmt.Fprintln(out)
	if lmi != nil {
		slack, err := lmi.Slack(ctx, s.Problem)
		if err != nil {
			return err
		}
		s.writeMatrix(out, 1, slack, names[sdp.LMI])
	}
	if p := s.Points[sdp.Standard]; p != nil {
		s.writeMatrix(out, 2, p.X, names[sdp.Standard])
	}
	return out.Flush()
}

// writeMatrix writes the diagonal, which shows the shape, and the other nonzeros.
func (s *Solution) writeMatrix(out io.Writer, matrix int, v [][]algebraic.Element, alpha string) {
	for k, b := range s.Problem.Blocks {
		for i := range b.Size {
			for j := i; j == i || b.Cone == sdp.PSD && j < b.Size; j++ {
				if e := v[k][b.Index(i, j)]; i == j || !e.IsZero() {
					fmt.Fprintln(out, matrix, k+1, i+1, j+1, e.Format(alpha))
				}
			}
		}
	}
}
