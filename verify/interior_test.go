package verify_test

import (
	"testing"

	"github.com/surebound/surebound/verify/witness"
)

func TestInteriorPoints(t *testing.T) {
	const interior, tiny = witness.Interior, "1e-30"
	// p* = 0 and d* = −1: on the face, every optimal slack is singular, and y cannot be lifted.
	gap := problem("S3", "0 0 0 0 0 1", "1 0 0 0 0 0 = 0", "0 1 0 0 0 1 = 1")
	gap.Offset = one.Neg()
	gapFace := keep(std, byU("1 0"), "", 1, 2)
	thin, thinFace := problem("S2", "1 0 2", "1 1 1 = 0", "1 0 0 = 1"), keep(std, byU("1 0"), "-1", 0)
	flat, flatFace := problem("S2", "1 1 1", "1 1 1 = 2", "1 0 -1 = 0"), keep(lmi, byS("S2", "1 -1 1"), "1", 0)
	inner, below := atX(interior, "2 | 2 0", tiny), atY(interior, "0 2", tiny, "")
	// No X has X₁₁ = −1, and any y₁ < 0 is interior with y₂ = 0.
	none, contradiction := problem("S2", "0 0 1", "1 0 0 = -1", "0 1 0 = 0"), keep(std, byU("1 0"), "", 1)
	// Both sides are infeasible.
	neither := problem("L2", "0 -1", "1 0 = -1")
	runSteps(t, []stepCase{
		{"y through an exposed face", thin, steps{thinFace}, points{below}, "2 inf 2 inf"},
		{"y through a guessed face", thin, steps{keep(std, nil, "-1", 0)}, points{below}, "-inf inf -inf inf"},
		{"y on the boundary", thin, steps{thinFace}, points{atY(interior, "0 3", tiny, "")}, rejected},
		{"y without a depth", thin, steps{thinFace}, points{atY(interior, "0 2", "0", "")}, rejected},
		{"y across a duality gap", gap, steps{gapFace}, points{atY(interior, "0 0.5", tiny, "")}, rejected},
		{"y after a face of its own", gap, steps{gapFace, keep(lmi, byS("S2", "1 0 0"), "", 1)}, points{atY(interior, "0 0.5", tiny, "")}, "-0.5 inf -inf inf"},
		{"X through an exposed face", flat, steps{flatFace}, points{inner}, "-inf 2 -inf 2"},
		{"X through a guessed face", flat, steps{keep(lmi, nil, "1", 0)}, points{inner}, "-inf inf -inf inf"},
		{"X after a face of its own", flat, steps{flatFace, keep(std, nil, "", 0)}, points{inner}, "-inf inf -inf 2"},
		{"X only as deep as its radius", problem("L1", "1"), nil, points{atX(interior, "1", "1")}, rejected},
		{"X on the boundary", problem("Q2", "0 0"), nil, points{atX(interior, "1 1", tiny)}, rejected},
		{"the other side infeasible", none, steps{contradiction}, points{atY(interior, "-1 0", tiny, "")}, "inf inf inf inf"},
		{"a boundary point after a contradiction", none, steps{contradiction}, points{atY(feasible, "-1 0", "0", "")}, rejected},
		{"a point of the infeasible side", none, steps{contradiction}, points{atX(interior, "1 0 1", tiny)}, rejected},
		{"both sides infeasible", neither, steps{keep(std, byU("1"), "", 1)}, points{atY(interior, "-1", tiny, "")}, rejected},
		{"a contradiction in a guessed face", thin, steps{keep(std, nil, "1", 0), drop(std, 0, "0 4")}, points{below}, "-inf inf -inf inf"},
		{"with a ray", problem("L2", "0 1", "1 0 = 0", "0 1 = -1"), steps{keep(std, byU("1 0"), "", 1)}, points{atY(interior, "0 0", tiny, ""), atY(ray, "0 -1", "0", "")}, "inf inf inf inf"},
	})
}
