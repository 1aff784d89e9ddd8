package format

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/surebound/surebound/sdp"
)

// WriteSDPA writes p in sparse SDPA format, exactly. A problem that was read
// from SDPA reads back identical, if it has an equation.
//
// What SDPA lacks is reformulated so that both optimal values are kept, and the
// notes say how. The one exception is the sign: SDPA's standard side is a
// maximisation, so unless p.Negated is set the file's values are the negatives
// of p's. Interval data is refused, before anything is written.
func WriteSDPA(w io.Writer, p *sdp.Problem) (notes []string, err error) {
	d, err := newDraft(p)
	if err != nil {
		return nil, err
	}
	if !d.Offset.IsZero() || len(d.Blocks) == 0 || len(d.Constraints) == 0 { // solvers need an equation
		d.absorbOffset()
	}
	if err := d.makeDecimal(); err != nil {
		return nil, err
	}
	blocks, err := d.sdpaBlocks()
	if err != nil {
		return nil, err
	}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, sparseMark)
	if !d.Negated {
		const flipped = "the optimal values of the SDPA file are the negatives of the original's"
		d.notef("%s, since SDPA fixes the sense of each side", flipped)
		fmt.Fprintln(out, "*", flipped)
	}
	if d.Stated != 0 {
		d.notef("SDPA states a pair of problems; the original is its %v side", d.Stated)
	}
	fmt.Fprintf(out, "%d\n%d\n", len(d.Constraints), len(blocks))
	for k, b := range blocks {
		if b.Cone != sdp.PSD {
			b.Size = -b.Size
		}
		fmt.Fprint(out, spaceBefore(k), b.Size)
	}
	fmt.Fprintln(out)
	for i, c := range d.Constraints {
		fmt.Fprint(out, spaceBefore(i), c.RHS)
	}
	fmt.Fprintln(out)
	for _, e := range d.Objective {
		e.Value = e.Value.Neg()
		writeSDPAEntry(out, 0, d.Blocks[e.Block], e)
	}
	for i, c := range d.Constraints {
		for _, e := range c.Entries {
			writeSDPAEntry(out, i+1, d.Blocks[e.Block], e)
		}
	}
	return d.notes, out.Flush()
}

// sdpaBlocks returns the blocks as writeSDPAEntry lays them out.
func (d *draft) sdpaBlocks() ([]sdp.Block, error) {
	blocks := make([]sdp.Block, len(d.Blocks))
	var free, arrows bool
	for k, b := range d.Blocks {
		switch b.Cone {
		case sdp.Exponential, sdp.DualExponential:
			return nil, errors.New("SDPA's format cannot hold exponential or power cones; write CBF")
		case sdp.Free:
			b, free = sdp.Block{Cone: sdp.Nonnegative, Size: 2 * b.Size}, true
		case sdp.SecondOrder:
			b.Cone, arrows = sdp.PSD, true
		}
		blocks[k] = b
	}
	if free {
		d.notef("each free variable is written as a difference of two nonnegative ones, which leaves the lmi side without an interior point")
	}
	if arrows {
		d.notef("each second-order cone is written as a semidefinite block of arrow shape")
	}
	if err := sdp.ValidateSparseBlocks(blocks); err != nil {
		return nil, fmt.Errorf("the problem is too large in SDPA form: %w", err)
	}
	return blocks, nil
}

// writeSDPAEntry writes an entry of block b of the given matrix.
//
// The second-order cone is the image of the PSD cone under X ↦ (tr X, 2X₀₁,
// 2X₀₂, …), and holds z exactly when the arrow matrix with diagonal z₀ and first
// row z is PSD. So arrow-shaped data keeps both sides.
func writeSDPAEntry(out *bufio.Writer, matrix int, b sdp.Block, e sdp.Entry) {
	value := e.Value.String()
	switch {
	case b.Cone == sdp.Free:
		writeLine(out, value, matrix, e.Block+1, e.Row+1, e.Row+1)
		writeLine(out, e.Value.Neg().String(), matrix, e.Block+1, b.Size+e.Row+1, b.Size+e.Row+1)
	case b.Cone == sdp.SecondOrder && e.Row == 0:
		for i := range b.Size {
			writeLine(out, value, matrix, e.Block+1, i+1, i+1)
		}
	case b.Cone == sdp.SecondOrder:
		writeLine(out, value, matrix, e.Block+1, 1, e.Row+1)
	default:
		writeLine(out, value, matrix, e.Block+1, e.Row+1, e.Col+1)
	}
}

// writeLine writes the indices and then the value. An error waits in out.
func writeLine(out *bufio.Writer, value string, indices ...int) {
	line := out.AvailableBuffer()
	for _, i := range indices {
		line = append(strconv.AppendInt(line, int64(i), 10), ' ')
	}
	_, _ = out.Write(append(append(line, value...), '\n'))
}

func spaceBefore(i int) string {
	if i == 0 {
		return ""
	}
	return " "
}
