package qap

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// Read reads an instance in QAPLIB's format: the size n, then A, B and
// optionally C, by rows, divided by any white space. One or two more numbers
// beside n, where some collections note the optimum, are ignored. name is for messages.
func Read(r io.Reader, name string) (*Instance, error) {
	return ReadContext(context.Background(), r, name)
}

// ReadContext is like [Read], but fails as soon as ctx ends.
func ReadContext(ctx context.Context, r io.Reader, name string) (*Instance, error) {
	return textio.Parse(ctx, r, name, textio.Assignment, func(data []byte) (*Instance, error) { return parse(ctx, data, name) })
}

func parse(ctx context.Context, data []byte, name string) (*Instance, error) {
	spaces := textio.NewSeparators("")
	lines, n, fields, err := openSized(ctx, data, name, spaces)
	if err != nil {
		return nil, err
	}
	notes := len(fields)
	if notes > 2 || n == 1 {
		notes = 0
	}
	var entries []sdp.Number
	for ; ; fields = spaces.Append(fields[:0], lines.Text()) {
		for _, field := range fields {
			v, err := sdp.ParseNumber(field)
			if err == nil {
				err = checkEntry(v)
			}
			if err != nil {
				return nil, lines.Errorf("%w", err)
			}
			if entries = append(entries, v); len(entries) > 3*n*n+notes {
				return nil, lines.Errorf("more numbers than three matrices of size %d hold", n)
			}
		}
		if !lines.Scan() {
			break
		}
	}
	whole := func(count int) bool { return count == 2*n*n || count == 3*n*n }
	// Less than a row is a note whatever the count, or it would hide a missing entry.
	if whole(len(entries)-notes) || notes < n {
		entries = entries[notes:]
	}
	if !whole(len(entries)) {
		return nil, lines.Errorf("the file ends after %d entries, but size %d needs %d, or %d with a linear term",
			len(entries), n, 2*n*n, 3*n*n)
	}
	return fromEntries(n, entries), nil
}

// openSized reads the size that starts a file, and returns the rest of its line.
func openSized(ctx context.Context, data []byte, name string, separators *textio.Separators) (lines *textio.Scanner, n int, rest []string, err error) {
	if lines, err = textio.Lines(ctx, data, name); err != nil {
		return nil, 0, nil, err
	}
	for len(rest) == 0 {
		if !lines.Scan() {
			return nil, 0, nil, lines.Errorf("the file is empty")
		}
		rest = separators.Append(nil, lines.Text())
	}
	if n, err = strconv.Atoi(rest[0]); err != nil {
		return nil, 0, nil, lines.Errorf("expected the size, a whole number up to %d, but found %s", MaxSize, textio.Quote(rest[0]))
	}
	if err = checkSize(n); err != nil {
		return nil, 0, nil, lines.Errorf("%w", err)
	}
	return lines, n, rest[1:], nil
}

// Write writes the matrices in the format of [Read]. Restrictions are not
// written. It fails if an entry, such as 1/3, is not a decimal.
func (q *Instance) Write(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, q.n)
	for _, matrix := range [][]sdp.Number{q.a, q.b, q.c} {
		if matrix != nil {
			fmt.Fprintln(out)
		}
		for row := range slices.Chunk(matrix, q.n) {
			for _, v := range row {
				text, ok := v.Decimal()
				if !ok {
					return fmt.Errorf("the entry %v is not a decimal", v)
				}
				fmt.Fprintf(out, " %2s", text)
			}
			fmt.Fprintln(out)
		}
	}
	return out.Flush()
}
