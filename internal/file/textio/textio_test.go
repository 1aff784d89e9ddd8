package textio

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

func wide(s string, width int, order binary.AppendByteOrder) string {
	var out []byte
	if width == 4 {
		for _, r := range s {
			out = order.AppendUint32(out, uint32(r))
		}
		return string(out)
	}
	for _, unit := range utf16.Encode([]rune(s)) {
		out = order.AppendUint16(out, unit)
	}
	return string(out)
}

func gzipped(s string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(s))
	w.Close()
	return b.String()
}

func open(input string) (*Scanner, error) {
	ctx := context.Background()
	return Parse(ctx, strings.NewReader(input), "f", Conic, func(data []byte) (*Scanner, error) { return Lines(ctx, data, "f") })
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	const want = "\"é 一 𝕊\n1 -2\n\n3\n"
	inputs := []string{
		want, "\ufeff" + want, want + "\x1a", want + "\x1a\r\n",
		strings.ReplaceAll(want, "\n", "\r\n"), strings.ReplaceAll(want, "\n", "\r"),
		"“é 一 𝕊\n1\u00a0−2\n\n\u200b3\n", "\"é 一 𝕊\n1\xa0-2\n\n3\n",
		gzipped(want), gzipped(want[:5]) + gzipped(want[5:]),
	}
	for _, width := range []int{2, 4} {
		for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
			marked := wide("\ufeff"+want, width, order)
			inputs = append(inputs, wide(want, width, order), marked, marked+"\x1a", gzipped(marked))
		}
	}
	for _, input := range inputs {
		s, err := open(input)
		if err != nil || s.Rest() != want {
			t.Errorf("%q: got %+v, %v", input, s, err)
		}
	}
}

func TestWindows1252(t *testing.T) {
	got, err := Decode([]byte("caf\xe9\x85x \x961\nM\xfcller \x80\x81\nMöller"), "f")
	if want := "café…x -1\nMüller €\u0081\nMöller"; err != nil || got != want {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestRefusals(t *testing.T) {
	zipped := gzipped("1 2 3\n")
	for input, want := range map[string]string{
		"1\n2\n3\x00\x00\x00\x00": "f:3: a zero byte",
		"\xff\xfe1\x002":          "f: the file ends inside a UTF-16",
		zipped[:len(zipped)-3]:    "f: the gzip data is damaged",
		"PK\x03\x04":              "f: the zip data is damaged",
	} {
		if _, err := open(input); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", input, err, want)
		}
	}
}

func TestScanner(t *testing.T) {
	s := NewScanner("f", "\n a,\tb \n \nc\n\n")
	var fields []string
	var lines []int
	for s.Scan() {
		fields, lines = NewSeparators(",").Append(fields, s.Text()), append(lines, s.Line())
	}
	if !slices.Equal(fields, []string{"a", "b", "c"}) || !slices.Equal(lines, []int{2, 4}) {
		t.Errorf("got %q on lines %v", fields, lines)
	}
	if got := s.Errorf("no %d", 5).Error(); got != "f:4: no 5" {
		t.Errorf("got %q", got)
	}
}
