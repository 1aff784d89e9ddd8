package matfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
)

// The classes of array, and the flags beside them.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classSparse = 5
	classDouble = 6
	classUint64 = 15
	classOpaque = 17

	flagLogical = 1 << 9
	flagComplex = 1 << 11
)

// Value is a MATLAB array whose contents are not decoded yet.
type Value struct {
	Rows, Cols int // further dimensions are folded into Cols
	flags      uint32
	contents   stream
}

// Len returns the number of elements.
func (v Value) Len() int64 { return int64(v.Rows) * int64(v.Cols) }

func parseValue(e element) (v Value, name string, err error) {
	if e.kind != typeMatrix {
		return v, "", errDamaged
	}
	if len(e.data) == 0 {
		return Value{flags: classDouble}, "", nil
	}
	flags, err := e.next()
	if err != nil || len(flags.data) != 8 {
		return v, "", errDamaged
	}
	v.flags, v.Rows, v.Cols = e.order.Uint32(flags.data), 1, 1
	if v.flags&0xff != classOpaque { // which has no dimensions
		dims, err := e.numbers()
		if err != nil || dims.len() < 2 {
			return v, "", errDamaged
		}
		v.Rows = dims.index(0)
		for i := 1; i < dims.len(); i++ {
			cols := int64(v.Cols) * int64(dims.index(i))
			if v.Rows < 0 || dims.index(i) < 0 || cols > math.MaxInt32 {
				return v, "", errDamaged
			}
			v.Cols = int(cols)
		}
	}
	label, err := e.next()
	v.contents = e.stream
	return v, string(label.data), err
}

// Fields returns the fields of a single struct.
func (v Value) Fields() (map[string]Value, error) {
	if v.flags&0xff != classStruct || v.Len() != 1 {
		return nil, errors.New("not a single struct")
	}
	widths, err := v.contents.numbers()
	if err != nil || widths.len() != 1 {
		return nil, errDamaged
	}
	names, err := v.contents.next()
	if err != nil {
		return nil, err
	}
	fields := map[string]Value{}
	for width := widths.index(0); len(names.data) > 0; names.data = names.data[width:] {
		e, err := v.contents.next()
		if err != nil || width < 1 || width > len(names.data) {
			return nil, errDamaged
		}
		name, _, _ := bytes.Cut(names.data[:width], []byte{0})
		if _, repeated := fields[string(name)]; repeated {
			return nil, fmt.Errorf("the field %q is stored twice", name)
		}
		if fields[string(name)], _, err = parseValue(e); err != nil {
			return nil, err
		}
	}
	return fields, nil
}

// IsCell reports whether v is a cell array.
func (v Value) IsCell() bool { return v.flags&0xff == classCell }

// Cells returns the cells of a cell array, column by column.
func (v Value) Cells() (cells []Value, err error) {
	if !v.IsCell() {
		return nil, errors.New("not a cell array")
	}
	for range v.Len() {
		e, err := v.contents.next()
		if err != nil {
			return nil, err
		}
		cell, _, err := parseValue(e)
		if err != nil {
			return nil, err
		}
		cells = append(cells, cell)
	}
	return cells, nil
}

// Text returns a string of ASCII characters, however wide they are stored, or "" if v is no string.
func (v Value) Text() string {
	e, err := v.contents.next()
	if err != nil || v.flags&0xff != classChar {
		return ""
	}
	return string(bytes.ReplaceAll(e.data, []byte{0}, nil))
}

// Nonzeros is like Elements for a matrix that must be real.
func (v Value) Nonzeros(visit func(row, col int, value float64)) error {
	var imaginary error
	err := v.Elements(func(row, col int, re, im float64) {
		if im != 0 {
			imaginary = errors.New("complex data is not supported here")
		} else {
			visit(row, col, re)
		}
	})
	return errors.Join(err, imaginary)
}

// Elements calls visit for each nonzero element of a matrix, column by column.
// Each value is finite, and is exactly the one stored.
func (v Value) Elements(visit func(row, col int, re, im float64)) error {
	switch class := v.flags & 0xff; {
	case v.Len() == 0:
		return nil
	case class < classSparse || class > classUint64:
		return errors.New("not a numeric matrix")
	case class == classSparse:
		return v.sparseNonzeros(visit)
	}
	re, err := v.contents.numbers()
	if err != nil || int64(re.len()) != v.Len() {
		return errDamaged
	}
	values, err := v.withImaginary(re, re.len())
	if err != nil {
		return err
	}
	for i := range re.len() {
		if err := values.emit(i, i%v.Rows, i/v.Rows, visit); err != nil {
			return err
		}
	}
	return nil
}

// withImaginary reads at least count imaginary parts, if there are any.
func (v Value) withImaginary(re numbers, count int) (values parts, err error) {
	if values.re = re; v.flags&flagComplex == 0 {
		return values, nil
	}
	im, err := v.contents.numbers()
	if values.im = &im; err != nil || im.len() < count {
		return values, errDamaged
	}
	return values, nil
}

func (v Value) sparseNonzeros(visit func(row, col int, re, im float64)) error {
	rows, err1 := v.contents.numbers()
	starts, err2 := v.contents.numbers()
	stored, err3 := v.contents.next()
	if errors.Join(err1, err2, err3) != nil || starts.len()-1 != v.Cols || starts.index(0) != 0 {
		return errDamaged
	}
	count := starts.index(v.Cols)
	if v.flags&flagLogical != 0 && len(stored.data) <= rows.len() {
		stored.kind = typeUint8 // MATLAB tags these bytes as doubles
	}
	re, err := stored.asNumbers()
	if err != nil || count > min(rows.len(), re.len()) {
		return errDamaged
	}
	values, err := v.withImaginary(re, count)
	if err != nil {
		return err
	}
	for col := range v.Cols {
		from, to := starts.index(col), starts.index(col+1)
		if to < from || to > count {
			return errDamaged
		}
		for i, above := from, -1; i < to; i++ {
			row := rows.index(i)
			if row <= above || row >= v.Rows {
				return fmt.Errorf("the row indices of column %d are repeated, out of order or out of range", col+1)
			}
			if err := values.emit(i, row, col, visit); err != nil {
				return err
			}
			above = row
		}
	}
	return nil
}
