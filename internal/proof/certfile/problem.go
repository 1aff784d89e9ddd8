package certfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/surebound/surebound/sdp"
)

// WriteProblem writes p as text for surebound-referee: sparse SDPA, with fractions, a
// first line for the sense and the offset, and marks for free and second-order blocks.
// Nothing is reformulated, so the hash is that of p and its certificates fit.
func WriteProblem(w io.Writer, p *sdp.Problem) error {
	if err := p.ValidateSparse(); err != nil {
		return err
	}
	var fault error
	text := func(x sdp.Number) string {
		if !x.Exact() {
			fault = errors.New("the referee does not take interval data")
		}
		return x.String()
	}
	sense, signed := "minimize", text
	if p.Negated {
		sense, signed = "maximize", func(x sdp.Number) string { return text(x.Neg()) }
	}
	stated := p.Stated
	if stated == 0 {
		stated = sdp.Both
	}
	out := bufio.NewWriter(w)
	if p.Relaxed != 0 {
		fmt.Fprintln(out, "* a relaxation: the integer or rank constraints of the original are left out")
	}
	fmt.Fprintf(out, "conic %s %v %s\n%d\n%d\n", sense, stated, signed(p.Offset), len(p.Constraints), len(p.Blocks))
	for _, b := range p.Blocks {
		mark, known := map[sdp.Cone]string{sdp.Free: "f", sdp.Nonnegative: "-", sdp.SecondOrder: "q", sdp.PSD: ""}[b.Cone]
		if !known {
			return fmt.Errorf("the referee does not know the %v cone; use surebound replay --exact", b.Cone)
		}
		fmt.Fprintf(out, "%s%d ", mark, b.Size)
	}
	fmt.Fprintln(out)
	for _, c := range p.Constraints {
		fmt.Fprint(out, text(c.RHS), " ")
	}
	fmt.Fprintln(out)
	matrix := func(i int, entries []sdp.Entry, text func(sdp.Number) string) {
		for _, e := range entries {
			fmt.Fprintln(out, i, e.Block+1, e.Row+1, e.Col+1, text(e.Value))
		}
	}
	matrix(0, p.Objective, signed)
	for i, c := range p.Constraints {
		matrix(i+1, c.Entries, text)
	}
	return errors.Join(fault, out.Flush())
}
