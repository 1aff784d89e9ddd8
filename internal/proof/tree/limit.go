package tree

import (
	"encoding/binary"
	"math"

	"github.com/surebound/surebound/internal/proof/certfile"
)

// MaxLimits is the most limits on a path from the root, which bounds its length.
const MaxLimits = 1024

// limitsVersion is the first version of the certificate that has limits.
const limitsVersion = 2

// Limit is the statement that a variable is at most a finite value, or else that it is above it.
type Limit struct {
	Variable int
	Value    float64
	Above    bool
}

// Not returns the opposite statement.
func (l Limit) Not() Limit { return Limit{l.Variable, l.Value, !l.Above} }

// limitBytes is the size of a limit in a [Part]: its variable and side, and its value.
const limitBytes = 4 + 8

// Within returns the part in which one more limit holds.
func (p Part) Within(l Limit) Part {
	side := uint32(2 * l.Variable)
	if l.Above {
		side++
	}
	p.limits += string(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(nil, side), math.Float64bits(l.Value)))
	return p
}

// Limits returns those that p assumes, in the order in which they were added.
func (p Part) Limits() (all []Limit) {
	for rest := []byte(p.limits); len(rest) > 0; rest = rest[limitBytes:] {
		side := binary.LittleEndian.Uint32(rest)
		all = append(all, Limit{int(side / 2), math.Float64frombits(binary.LittleEndian.Uint64(rest[4:])), side%2 == 1})
	}
	return all
}

// Divisible reports whether p may get one more limit.
func (p Part) Divisible() bool { return len(p.limits) < MaxLimits*limitBytes }

// ReadLimit reads the variable and the value of a limit.
func ReadLimit(d *certfile.Decoder, variables int) Limit {
	return Limit{Variable: d.UpTo(variables - 1), Value: d.Float()}
}
