package exact

import (
	"github.com/surebound/surebound/internal/referee"
	"github.com/surebound/surebound/internal/referee/field"
	"github.com/surebound/surebound/verify/witness"
)

// extended translates a witness, and gives a point over a number field the rule of that extension.
func (t *translator) extended(given witness.Witness) referee.Witness {
	w, s := t.witness(given), given.Sharp
	if given.Kind != witness.Exact || s == nil || s.Field == nil {
		return w
	}
	point := field.Point{Polynomial: t.rats(s.Field.Polynomial), Lower: t.rat(s.Field.Lower), Upper: t.rat(s.Field.Upper), Powers: []referee.Witness{w}}
	for _, p := range s.Powers {
		point.Powers = append(point.Powers, referee.Witness{Side: w.Side, X: each(p.X, t.rats), Y: t.rats(p.Y), Value: t.rat(p.Value), Faces: each(p.Faces, t.face)})
	}
	w.Rule = point.Rule
	return w
}
