package certfile

import (
	"errors"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// sharp writes what follows the point in a witness of kind Exact.
func (e *Encoder) sharp(side sdp.Side, s *witness.Sharp) {
	if s == nil {
		e.Fail(errors.New("an exact witness states no value"))
		return
	}
	e.Number(s.Value)
	WriteList(e, s.Faces, e.face)
	if e.Bool(s.Field != nil); s.Field == nil {
		return
	}
	e.numbers(s.Field.Polynomial)
	e.Number(s.Field.Lower)
	e.Number(s.Field.Upper)
	WriteList(e, s.Powers, func(p witness.Power) {
		if side == sdp.Standard {
			WriteList(e, p.X, e.numbers)
		} else {
			e.numbers(p.Y)
		}
		e.Number(p.Value)
		WriteList(e, p.Faces, e.face)
	})
}

func (d *Decoder) sharp(side sdp.Side) *witness.Sharp {
	s := &witness.Sharp{Value: d.Number(), Faces: ReadList(d, d.face)}
	if !d.Bool() {
		return s
	}
	s.Field = &witness.Field{Polynomial: d.numbers(), Lower: d.Number(), Upper: d.Number()}
	s.Powers = ReadList(d, func() (p witness.Power) {
		if side == sdp.Standard {
			p.X = ReadList(d, d.numbers)
		} else {
			p.Y = d.numbers()
		}
		p.Value, p.Faces = d.Number(), ReadList(d, d.face)
		return p
	})
	return s
}
