// Package matfile reads real matrices and structs from MATLAB files of versions
// 5 to 7.
package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

const headerLength = 128

// The types of data element that are not numbers.
const (
	typeMatrix     = 14
	typeCompressed = 15
)

var errDamaged = errors.New("the MAT file is damaged or cut short")

// Is reports whether data was saved by MATLAB or Octave, in any version with a
// signature.
func Is(data []byte) bool {
	if len(data) >= headerLength {
		if mark := string(data[124:headerLength]); mark == "\x00\x01IM" || mark == "\x01\x00MI" {
			return true
		}
	}
	for _, prefix := range []string{"MATLAB 5.0 MAT", "MATLAB 7.3 MAT", "\x89HDF", "# Created by Octave", "Octave-1-"} {
		if bytes.HasPrefix(data, []byte(prefix)) {
			return true
		}
	}
	return false
}

// File is the variables that were asked for and found.
type File struct {
	Variables map[string]Value
	// Length is the number of bytes in the file and in its decompressed parts.
	Length int
}

// Parse finds the variables with the given names. It decompresses no more than
// limit bytes.
func Parse(data []byte, limit int, names ...string) (*File, error) {
	var file stream
	switch mark := string(data[min(124, len(data)):min(headerLength, len(data))]); {
	case mark == "\x00\x01IM":
		file = stream{data[headerLength:], binary.LittleEndian}
	case mark == "\x01\x00MI":
		file = stream{data[headerLength:], binary.BigEndian}
	case bytes.HasPrefix(data, []byte("MATLAB 5.0")):
		return nil, errDamaged
	default:
		return nil, errors.New("MAT files of version 7.3 (HDF5) and Octave's own formats are not read; " +
			"load the file and save it again with save('problem.mat', 'A', 'b', 'c', 'K', '-v7')")
	}
	f := &File{Variables: map[string]Value{}, Length: len(data)}
	for len(file.data) > 0 {
		e, err := file.next()
		if err == nil && e.kind == typeCompressed {
			e, err = inflate(e, limit-(f.Length-len(data)))
			f.Length += len(e.data)
		}
		if err != nil {
			return nil, err
		}
		v, name, err := parseValue(e)
		if err != nil {
			return nil, err
		}
		if _, repeated := f.Variables[name]; repeated {
			return nil, fmt.Errorf("the variable %s is stored twice", name)
		}
		if slices.Contains(names, name) {
			f.Variables[name] = v
		}
	}
	return f, nil
}

// stream is a sequence of data elements.
type stream struct {
	data  []byte
	order binary.ByteOrder
}

type element struct {
	kind uint32
	stream
}

func (s *stream) next() (element, error) {
	if len(s.data) < 8 {
		return element{}, errDamaged
	}
	kind, length, body := s.order.Uint32(s.data), s.order.Uint32(s.data[4:]), s.data[8:]
	if short := kind >> 16; short != 0 { // up to four bytes, inside the tag
		if short > 4 {
			return element{}, errDamaged
		}
		e := element{kind & 0xffff, stream{s.data[4 : 4+short], s.order}}
		s.data = body
		return e, nil
	}
	if uint64(length) > uint64(len(body)) {
		return element{}, errDamaged
	}
	end := int(length)
	if kind != typeCompressed {
		end = min((end+7)&^7, len(body))
	}
	s.data = body[end:]
	return element{kind, stream{body[:length], s.order}}, nil
}

func inflate(e element, limit int) (element, error) {
	r, err := zlib.NewReader(bytes.NewReader(e.data))
	if err != nil {
		return element{}, errDamaged
	}
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	switch {
	case err != nil:
		return element{}, errDamaged
	case len(data) > limit:
		return element{}, errors.New("the decompressed variables are longer than the limit on a file's length")
	}
	return (&stream{data, e.order}).next()
}
