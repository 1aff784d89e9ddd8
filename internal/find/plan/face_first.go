package plan

import (
	"github.com/surebound/surebound/internal/num/arith"
)

// faceFirst is hiddenFace before the solve, once the whole is too dear to solve on the off chance.
var faceFirst = strategy{
	name:  hiddenFace.name,
	sided: true,
	applies: func(t task) bool {
		return t.bits > arith.DoubleDouble && t.node.faces[t.side].bits > 0 && hiddenFace.applies(t)
	},
	run: hiddenFace.run,
}
