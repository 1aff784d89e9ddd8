package textio

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const controlZ = "\x1a"

// Decode returns data as UTF-8 with LF line ends.
//
// It reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and takes
// a line that is none of these for Windows-1252. Unicode spaces, minus signs and
// curly quotes become their ASCII forms, and a trailing Ctrl-Z is dropped.
func Decode(data []byte, name string) (string, error) {
	text, err := DecodeCells(data, name)
	for _, curly := range []string{"“", "”", "„"} {
		text = strings.ReplaceAll(text, curly, `"`)
	}
	return text, err
}

// DecodeCells is like [Decode], but leaves curly quotes alone: inside a quoted
// cell of a table, a straight one would end the cell.
func DecodeCells(data []byte, name string) (string, error) {
	if width, wide := wideEncoding(data); width > 1 {
		if len(data)%width == 1 {
			data = bytes.TrimSuffix(data, []byte(controlZ))
		}
		if len(data)%width != 0 {
			return "", Errorf(name, 0, "the file ends inside a UTF-%d character: it is cut short or is not text", 8*width)
		}
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", &Error{Name: name, Err: err}
		}
	} else if !utf8.Valid(data) {
		data = fromLegacy(data)
	}
	text := clean(data)
	if trimmed := strings.TrimRight(text, " \n"); strings.HasSuffix(trimmed, controlZ) {
		text = strings.TrimRight(trimmed, controlZ)
	}
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", Errorf(name, 1+strings.Count(text[:i], "\n"), "a zero byte: the file is damaged or is not text")
	}
	return text, nil
}

// wideEncoding returns the bytes in a code unit. Without a mark it goes by
// where the zero bytes of ASCII characters fall.
func wideEncoding(data []byte) (width int, wide encoding.Encoding) {
	switch head := string(data[:min(4, len(data))]); {
	case head == "\xff\xfe\x00\x00":
		return 4, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head == "\x00\x00\xfe\xff":
		return 4, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(head, "\xff\xfe"):
		return 2, utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case strings.HasPrefix(head, "\xfe\xff"):
		return 2, utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	case bytes.IndexByte(data, 0) < 0:
		return 1, nil
	}
	var zeros [4]int
	for i, b := range data {
		if b == 0 {
			zeros[i%4]++
		}
	}
	units, even, odd := len(data)/4, zeros[0]+zeros[2], zeros[1]+zeros[3]
	switch {
	case zeros[3] == units && 2*zeros[2] > units && 2*zeros[0] < units:
		return 4, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case zeros[0] == units && 2*zeros[1] > units && 2*zeros[3] < units:
		return 4, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case 2*odd > units && odd > 4*even:
		return 2, utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case 2*even > units && even > 4*odd:
		return 2, utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return 1, nil
}

// fromLegacy converts each line that is not UTF-8 from Windows-1252.
func fromLegacy(data []byte) []byte {
	out := make([]byte, 0, len(data)+len(data)/8)
	for line := range bytes.Lines(bytes.TrimPrefix(data, []byte("\ufeff"))) {
		if utf8.Valid(line) {
			out = append(out, line...)
			continue
		}
		for _, b := range line {
			r := charmap.Windows1252.DecodeByte(b)
			if r == utf8.RuneError { // five bytes have no character, and must stay distinct
				r = rune(b)
			}
			out = utf8.AppendRune(out, r)
		}
	}
	return out
}

func clean(data []byte) string {
	var out strings.Builder
	out.Grow(len(data))
	for {
		plain := 0
		for plain < len(data) && data[plain] < utf8.RuneSelf && data[plain] != '\r' {
			plain++
		}
		out.Write(data[:plain])
		if data = data[plain:]; len(data) == 0 {
			return out.String()
		}
		r, size := utf8.DecodeRune(data)
		switch {
		case r == '\r':
			if len(data) == 1 || data[1] != '\n' {
				out.WriteByte('\n')
			}
		case strings.ContainsRune("\ufeff\u200b\u200e\u200f\u2060", r): // invisible
		case unicode.Is(unicode.Zs, r):
			out.WriteByte(' ')
		case strings.ContainsRune("\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d", r):
			out.WriteByte('-')
		default:
			out.WriteRune(r)
		}
		data = data[size:]
	}
}
