package qap

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// Solution is a solution file, checked against an instance.
type Solution struct {
	// Permutation is the location of each facility, and Cost its exact cost.
	Permutation []int
	Cost        sdp.Number
	// Stated is the cost that the file gives. It is wrong unless it equals Cost.
	Stated sdp.Number
	// ZeroBased says that the file counts from 0.
	ZeroBased bool
	// Inverse says that the file lists the facility at each location.
	Inverse bool
}

// ReadSolution reads a solution in QAPLIB's format: the size, the cost and a
// permutation, divided by white space or commas. The permutation is taken as
// written, unless only its inverse has the stated cost.
func (q *Instance) ReadSolution(r io.Reader, name string) (*Solution, error) {
	return q.ReadSolutionContext(context.Background(), r, name)
}

// ReadSolutionContext is like [Instance.ReadSolution], but fails as soon as ctx ends.
func (q *Instance) ReadSolutionContext(ctx context.Context, r io.Reader, name string) (*Solution, error) {
	return textio.Parse(ctx, r, name, textio.Assignment, func(data []byte) (*Solution, error) { return q.parseSolution(ctx, data, name) })
}

func (q *Instance) parseSolution(ctx context.Context, data []byte, name string) (*Solution, error) {
	separators := textio.NewSeparators(",")
	lines, n, fields, err := openSized(ctx, data, name, separators)
	if err != nil {
		return nil, err
	}
	if n != q.n {
		return nil, lines.Errorf("the solution has size %d, but the instance has size %d", n, q.n)
	}
	for len(fields) == 0 {
		if !lines.Scan() {
			return nil, lines.Errorf("the file ends before the cost")
		}
		fields = separators.Append(nil, lines.Text())
	}
	s := &Solution{}
	if s.Stated, err = sdp.ParseNumber(fields[0]); err != nil {
		return nil, lines.Errorf("the cost: %w", err)
	}
	var p []int
	for fields = fields[1:]; ; fields = separators.Append(nil, lines.Text()) {
		for _, field := range fields {
			k, err := strconv.Atoi(field)
			if err != nil || k < 0 || k > n {
				return nil, lines.Errorf("expected a location up to %d, but found %s", n, textio.Quote(field))
			}
			p = append(p, k)
		}
		if len(p) > n || !lines.Scan() {
			break
		}
	}
	if s.ZeroBased = slices.Contains(p, 0); !s.ZeroBased {
		for i := range p {
			p[i]--
		}
	}
	if err := checkPermutation(p, n); err != nil {
		return nil, lines.Errorf("%w", err)
	}
	inverse := make([]int, n)
	for i, k := range p {
		inverse[k] = i
	}
	if s.Inverse = !q.cost(p).Equal(s.Stated) && q.cost(inverse).Equal(s.Stated); s.Inverse {
		p = inverse
	}
	s.Permutation = p
	if s.Cost, err = q.Cost(p); err != nil {
		return nil, textio.Errorf(name, 0, "%w", err)
	}
	return s, nil
}

// WriteSolution writes p with its cost, in the format of [Instance.ReadSolution].
func (q *Instance) WriteSolution(w io.Writer, p []int) error {
	cost, err := q.Cost(p)
	if err != nil {
		return err
	}
	text := fmt.Appendf(nil, "%d %v\n", q.n, cost)
	for _, k := range p {
		text = fmt.Appendf(text, " %d", k+1)
	}
	_, err = w.Write(append(text, '\n'))
	return err
}
