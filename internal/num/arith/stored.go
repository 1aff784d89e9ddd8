package arith

import (
	"math/big"

	"github.com/surebound/surebound/internal/num/kernel"
)

// Stored is a vector in some arithmetic, which any other can read.
type Stored interface {
	big(i int) *big.Float
}

type stored[T any] struct {
	f      Vectors[T]
	values []T
}

func (s stored[T]) big(i int) *big.Float { return s.f.Big(s.values[i]) }

// Store wraps values, which must not change afterwards.
func Store[T any](f Vectors[T], values []T) Stored { return stored[T]{f, values} }

// Load fills dst with the elements of src from the given one on.
func Load[T any](f Vectors[T], dst []T, src Stored, first int) {
	switch s := src.(type) {
	case stored[float64]:
		for i := range dst {
			dst[i] = f.FromFloat(s.values[first+i])
		}
	case stored[kernel.DD]:
		for i := range dst {
			dst[i] = f.Add(f.FromFloat(s.values[first+i].Hi), f.FromFloat(s.values[first+i].Lo))
		}
	default:
		for i := range dst {
			dst[i] = f.FromBig(src.big(first + i))
		}
	}
}
