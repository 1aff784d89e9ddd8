package format

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/binary"
	"math"
	"strings"
	"testing"
)

// matFile builds the parts of a MAT file.
type matFile struct {
	big, compressed, integers bool
	flags                     uint32
}

func (m matFile) bytes(data any) string {
	var order binary.ByteOrder = binary.LittleEndian
	if m.big {
		order = binary.BigEndian
	}
	out, _ := binary.Append(nil, order, data)
	return string(out)
}

func (m matFile) element(kind uint32, data string) string {
	if n := len(data); 0 < n && n <= 4 {
		return m.bytes(uint32(n)<<16|kind) + data + strings.Repeat("\x00", 4-n)
	}
	return m.bytes([]uint32{kind, uint32(len(data))}) + data + strings.Repeat("\x00", -len(data)&7)
}

func (m matFile) numbers(values []float64) string {
	if !m.integers {
		return m.element(9, m.bytes(values))
	}
	var small []int16
	for _, v := range values {
		small = append(small, int16(v))
	}
	return m.element(3, m.bytes(small))
}

func (m matFile) array(name string, class uint32, rows, cols int32, contents string) string {
	return m.element(14, m.element(6, m.bytes([]uint32{class | m.flags, 0}))+m.element(5, m.bytes([]int32{rows, cols}))+m.element(1, name)+contents)
}

func (m matFile) dense(name string, rows, cols int32, values ...float64) string {
	return m.array(name, 6, rows, cols, m.numbers(values))
}

func (m matFile) complex(name string, rows, cols int32, values ...complex128) string {
	var re, im []float64
	for _, z := range values {
		re, im = append(re, real(z)), append(im, imag(z))
	}
	return m.array(name, 6|1<<11, rows, cols, m.numbers(re)+m.numbers(im))
}

func (m matFile) cells(name string, rows, cols int32, cells ...string) string {
	return m.array(name, 1, rows, cols, strings.Join(cells, ""))
}

func (m matFile) letter(c byte) string { return m.array("", 4, 1, 1, m.element(4, m.bytes(uint16(c)))) }

func (m matFile) row(name string, values ...float64) string {
	return m.dense(name, 1, int32(len(values)), values...)
}

func (m matFile) sparse(name string, rows, cols int32, indices, starts, values []float64) string {
	return m.array(name, 5, rows, cols, m.numbers(indices)+m.numbers(starts)+m.numbers(values))
}

// cones returns K, with one size for each of the blank-separated fields.
func (m matFile) cones(fields string, sizes ...float64) string {
	var names, values string
	for i, name := range strings.Fields(fields) {
		names += name + strings.Repeat("\x00", 16-len(name))
		values += m.row("", sizes[i])
	}
	return m.array("K", 2, 1, 1, m.element(5, m.bytes(int32(16)))+m.element(1, names)+values)
}

func (m matFile) file(variables ...string) string {
	out := "MATLAB 5.0 MAT-file" + strings.Repeat(" ", 105) + m.bytes([]uint16{0x100, 'M'<<8 | 'I'})
	for _, v := range variables {
		if m.compressed {
			var b bytes.Buffer
			w := zlib.NewWriter(&b)
			_, _ = w.Write([]byte(v))
			w.Close()
			v = m.bytes([]uint32{15, uint32(b.Len())}) + b.String()
		}
		out += v
	}
	return out
}

// everyCone returns one problem with A stored in each way.
func (m matFile) everyCone() (files []string) {
	c, b := m.row("c", 1, 2, 3, 4, 1, 3, 5, 6, 1, 2, 7), m.dense("b", 2, 1, 8, -9)
	k, other := m.cones("s r q l f xcomplex", 2, 3, 2, 1, 1, 0), m.array("notes", 1, 0, 0, "")
	transposed := func(name string) string {
		return m.sparse(name, 11, 2, []float64{0, 8, 5}, []float64{0, 2, 3}, []float64{-1, 3, 2})
	}
	plain := m.dense("A", 2, 11, -1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 3, 0, 0, 0, 0, 0)
	for _, a := range []string{transposed("A"), transposed("At"), plain} {
		files = append(files, m.file(other, k, a, b, c))
	}
	return append(files, m.file(plain, transposed("At"), b, c, k))
}

func TestSeDuMi(t *testing.T) {
	const want = "neither negated=false [{free 1} {nonnegative 1} {second-order 2} {second-order 3} {semidefinite 2}]" +
		" | 0(0,0)1 1(0,0)2 2(0,0)3 2(1,1)4 3(0,0)3.5 3(1,1)-2.5 3(2,2)5 4(0,0)6 4(0,1)1.5 4(1,1)7 : 0" +
		" | 0(0,0)-1 4(0,1)1.5 : 8 | 3(0,0)2 3(1,1)-2 : -9"
	for way := range 8 {
		for _, data := range (matFile{big: way&1 != 0, compressed: way&2 != 0, integers: way&4 != 0}).everyCone() {
			var zipped bytes.Buffer
			w := gzip.NewWriter(&zipped)
			_, _ = w.Write([]byte(data))
			w.Close()
			for _, f := range []*File{mustRead(t, data), mustRead(t, zipped.String())} {
				wantProblem(t, data, f.Problem, want)
				if f.Format != SeDuMi || f.Warnings != nil {
					t.Errorf("read as %v with warnings %q", f.Format, f.Warnings)
				}
			}
		}
	}
}

func TestSeDuMiSymmetrisesWithoutRounding(t *testing.T) {
	var m matFile
	p := mustRead(t, m.file(m.row("A", 0, 1, 0x1p-70, 0), m.row("b", 0), m.row("c", 0), m.cones("s", 2))).Problem
	if got, want := p.Constraints[0].Entries[0].Value.Rat().String(), "1180591620717411303425/2361183241434822606848"; got != want {
		t.Errorf("got %s, want (2⁷⁰ + 1)/2⁷¹", got)
	}
}

func TestSeDuMiSquareMatrixGoesByName(t *testing.T) {
	var m matFile
	for name, want := range map[string]string{"A": " 0(1,1)3 : 0 | : 0", "At": " : 0 | 0(0,0)3 : 0"} {
		f := mustRead(t, m.file(m.dense(name, 2, 2, 0, 0, 3, 0), m.row("b"), m.row("c"), m.cones("l", 2)))
		wantProblem(t, name, f.Problem, "neither negated=false [{nonnegative 2}] | : 0 |"+want)
		if strings.Contains(strings.Join(f.Warnings, ""), "SeDuMi itself would transpose it") != (name == "A") {
			t.Errorf("got warnings %q", f.Warnings)
		}
	}
}

func TestSeDuMiRefusals(t *testing.T) {
	var m matFile
	a, b, c, k := m.row("A", 1, 2), m.row("b", 1), m.row("c", 1, 2), m.cones("l", 2)
	whole := m.file(a, b, c, k)
	for data, want := range map[string]string{
		m.file(a, b, k):                                                                          "no variable c",
		m.file(a, a, b, c, k):                                                                    "stored twice",
		m.file(a, b, c, m.cones("l", 3)):                                                         "A is 1×2, but",
		m.file(a, b, c, m.cones("l", 2.5)):                                                       "K.l holds 2.5",
		m.file(a, b, c, m.cones("l scomplex", 2, 1)):                                             "K.scomplex holds 1, but K.s has 0",
		m.file(a, b, c, m.cones("l xcomplex", 2, 1)):                                             "K.xcomplex .*not supported",
		m.file(a, b, c, m.cones("l ycomplex", 2, 2)):                                             "K.ycomplex holds 2",
		m.file(a, m.complex("b", 1, 1, 1i), c, k):                                                "b: .*would play no part",
		m.file(a, b, c, m.row("K", 2)):                                                           "K: not a single struct",
		m.file(a, b, m.row("c", 1), k):                                                           "c has 1 elements",
		m.file(a, m.row("b", math.Inf(1)), c, k):                                                 "b: .*not a finite",
		m.file(a, m.row("At", 1, 3), b, c, k):                                                    "A and At",
		m.file(m.complex("A", 1, 2, 1, 2i), b, c, k):                                             "A: .*would play no part",
		m.file(a, m.array("b", 14, 1, 1, m.element(12, m.bytes(int64(1<<53+1)))), c, k):          "b: .*binary64",
		m.file(m.sparse("At", 2, 1, []float64{1, 1}, []float64{0, 2}, []float64{1, 1}), b, c, k): "repeated",
		"MATLAB 7.3 MAT-file" + strings.Repeat(" ", 105) + "\x00\x02IM":                          "7.3.*'-v7'",
		"# Created by Octave 9":                                                                  "'-v7'",
	} {
		_, err := readString(data)
		wantError(t, want, err, "^f: .*"+want)
	}
	mustRead(t, whole)
	for n := range len(whole) {
		if _, err := readString(whole[:n]); err == nil {
			t.Errorf("read a file that is cut to %d of %d bytes", n, len(whole))
		}
	}
}
