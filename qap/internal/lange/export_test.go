package lange

import (
	"context"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
)

// BuildWithLift is Build that also returns the lift, of permutations of the oriented instance.
func BuildWithLift(ctx context.Context, q *qap.Instance, p *Parameters) (*Model, func([]int) sdp.Point, error) {
	m, f, err := build(ctx, q, p)
	if err != nil {
		return nil, nil, err
	}
	return m, f.lifted, nil
}

// Spread returns what the enclosure of the remainder may take from a cost.
func (m *Model) Spread() sdp.Number { return m.spread }

// MostElsewhere is mostElsewhere.
var MostElsewhere = mostElsewhere
