// Package matfile reads matrices, cell arrays and structs from MATLAB files of versions
// 5 to 7.
package matfile

import (
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/surebound/surebound/internal/file/textio"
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
	// Others names the variables that were not asked for.
	Others []string
}

// Parse finds the variables with the given names. It decompresses only those, and
// no more of them than fits ctx's budget.
func Parse(ctx context.Context, data []byte, names ...string) (*File, error) {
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
	most := textio.Allowed(ctx, bytesPerByte)
	for len(file.data) > 0 {
		e, err := file.next()
		if err != nil {
			return nil, err
		}
		if e.kind == typeCompressed {
			if name, known := e.compressedName(); known && !slices.Contains(names, name) {
				f.Others = append(f.Others, name)
				continue
			}
			if e, err = e.inflate(ctx, most); err != nil {
				return nil, err
			}
			f.Length, most.Bytes = f.Length+len(e.data), most.Bytes-int64(len(e.data))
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
		} else {
			f.Others = append(f.Others, name)
		}
	}
	return f, nil
}

// bytesPerByte is about the memory that a problem takes for each byte of its variables.
const bytesPerByte = 12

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

func (e element) unzip() (io.Reader, error) { return zlib.NewReader(bytes.NewReader(e.data)) }

// compressedName returns the name of a compressed variable, from its first bytes alone.
func (e element) compressedName() (name string, known bool) {
	r, err := e.unzip()
	if err != nil {
		return "", false
	}
	head, _ := io.ReadAll(io.LimitReader(r, 512)) // too few bytes give no name
	if len(head) < 8 {
		return "", false
	}
	_, name, err = parseValue(element{e.order.Uint32(head), stream{head[8:], e.order}})
	return name, err == nil
}

func (e element) inflate(ctx context.Context, most textio.Allowance) (element, error) {
	data, err := textio.Inflate(ctx, e.unzip, most)
	switch {
	case errors.Is(err, most.Refusal):
		return element{}, err
	case err != nil:
		return element{}, errDamaged
	}
	return (&stream{data, e.order}).next()
}
