package matfile

import (
	"fmt"
	"math"
)

// The types in which numbers are stored, whatever the class of their array.
const (
	typeInt8   = 1
	typeUint8  = 2
	typeInt16  = 3
	typeUint16 = 4
	typeInt32  = 5
	typeUint32 = 6
	typeSingle = 7
	typeDouble = 9
	typeInt64  = 12
	typeUint64 = 13
)

var widths = map[uint32]int{
	typeInt8: 1, typeUint8: 1, typeInt16: 2, typeUint16: 2, typeInt32: 4, typeUint32: 4,
	typeSingle: 4, typeDouble: 8, typeInt64: 8, typeUint64: 8,
}

// numbers is a data element that holds numbers of width bytes each.
type numbers struct {
	element
	width int
}

func (s *stream) numbers() (numbers, error) {
	e, err := s.next()
	if err != nil {
		return numbers{}, err
	}
	return e.asNumbers()
}

func (e element) asNumbers() (numbers, error) {
	width := widths[e.kind]
	if width == 0 || len(e.data)%width != 0 {
		return numbers{}, errDamaged
	}
	return numbers{e, width}, nil
}

func (n *numbers) len() int { return len(n.data) / n.width }

// at returns number i, or NaN for an integer that no binary64 number equals.
func (n *numbers) at(i int) float64 {
	b := n.data[i*n.width:]
	switch n.kind {
	case typeInt8:
		return float64(int8(b[0]))
	case typeUint8:
		return float64(b[0])
	case typeInt16:
		return float64(int16(n.order.Uint16(b)))
	case typeUint16:
		return float64(n.order.Uint16(b))
	case typeInt32:
		return float64(int32(n.order.Uint32(b)))
	case typeUint32:
		return float64(n.order.Uint32(b))
	case typeSingle:
		return float64(math.Float32frombits(n.order.Uint32(b)))
	case typeDouble:
		return math.Float64frombits(n.order.Uint64(b))
	}
	magnitude, sign := n.order.Uint64(b), 1.0
	if n.kind == typeInt64 && int64(magnitude) < 0 {
		magnitude, sign = -magnitude, -1
	}
	if x := float64(magnitude); x < 1<<64 && uint64(x) == magnitude {
		return sign * x
	}
	return math.NaN()
}

// index returns number i, or −1 if it cannot be an index.
func (n *numbers) index(i int) int {
	if x := n.at(i); x >= 0 && x <= math.MaxInt32 && x == math.Trunc(x) {
		return int(x)
	}
	return -1
}

// parts holds the real parts of a matrix, and its imaginary ones or nil.
type parts struct {
	re numbers
	im *numbers
}

// emit passes number i to visit, unless it is zero.
func (p *parts) emit(i, row, col int, visit func(row, col int, re, im float64)) error {
	re, im := p.re.at(i), 0.0
	if p.im != nil {
		im = p.im.at(i)
	}
	switch size := max(math.Abs(re), math.Abs(im)); {
	case !(size <= math.MaxFloat64):
		return fmt.Errorf("element (%d,%d) is not a finite binary64 number", row+1, col+1)
	case size != 0:
		visit(row, col, re, im)
	}
	return nil
}
