package format

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"github.com/surebound/surebound/sdp"
)

// WriteCBF writes one side of p in the Conic Benchmark Format, exactly, with its
// optimal value in the author's sign.
//
// That side is p.Stated. For a pair it is the minimisation, which is the lmi
// side of SDPA and the standard side of SeDuMi. Comments record the side and the
// order of the blocks, so that a problem with decimal data reads back identical
// but for Stated. Interval data is refused, before anything is written.
func WriteCBF(w io.Writer, p *sdp.Problem) (notes []string, err error) {
	if err := p.Validate(); err != nil { // the reader takes no sparse blocks
		return nil, err
	}
	d, err := newDraft(p)
	if err != nil {
		return nil, err
	}
	if _, ok := d.Offset.Decimal(); !ok {
		d.absorbOffset()
	}
	if err := d.makeDecimal(); err != nil {
		return nil, err
	}
	if d.Stated == 0 {
		if d.Stated = sdp.Standard; d.Negated {
			d.Stated = sdp.LMI
		}
		d.notef("CBF states one problem, not a pair; the file holds the %v side", d.Stated)
	}
	c := &cbfWriter{draft: d, out: bufio.NewWriter(w)}
	c.writeStructure()
	for _, section := range cbfSections {
		c.writeSection(section)
	}
	return d.notes, c.out.Flush()
}

// cbfWriter writes, up to the sign of the objective,
//
//	standard:  minimise ⟨C,X⟩ + offset  over X ∈ K with ⟨Aᵢ,X⟩ − bᵢ = 0
//	lmi:       minimise bᵀx − offset    over x = −y with C + Σ xᵢAᵢ ∈ K*
type cbfWriter struct {
	*draft
	out      *bufio.Writer
	maximise bool
	first    []int // for each block, its first scalar or its number as a matrix
}

func (c *cbfWriter) writeStructure() {
	names := [...]string{sdp.Free: "F", sdp.Nonnegative: "L+", sdp.SecondOrder: "Q", sdp.Exponential: "EXP", sdp.DualExponential: "EXP*"}
	if c.Stated == sdp.LMI {
		names[sdp.Free], names[sdp.Exponential], names[sdp.DualExponential] = "L=", "EXP*", "EXP"
	}
	var cone, rows cbfDomain
	var order []byte
	version := 1
	for _, b := range c.Blocks {
		if b.Cone.IsExponential() {
			version = 2
		}
		order = append(order, blockKind(b))
		if b.Cone == sdp.PSD {
			c.first, cone.orders = append(c.first, len(cone.orders)), append(cone.orders, b.Size)
			continue
		}
		c.first, cone.cones = append(c.first, cone.scalars), append(cone.cones, cbfCone{name: names[b.Cone], size: b.Size})
		cone.scalars += b.Size
	}
	variables, constraints, rowCone := &cone, &rows, "L="
	if c.Stated == sdp.LMI {
		variables, constraints, rowCone = &rows, &cone, "F"
	}
	if rows.scalars = len(c.Constraints); rows.scalars > 0 {
		rows.cones = []cbfCone{{name: rowCone, size: rows.scalars}}
	}
	sense := "MIN"
	if c.maximise = c.Negated == (c.Stated == sdp.Standard); c.maximise {
		sense = "MAX"
	}

	fmt.Fprintf(c.out, "%s%v\n", sideComment, c.Stated)
	for kinds := range slices.Chunk(order, 60) {
		fmt.Fprintf(c.out, "%s%s\n", orderComment, kinds)
	}
	fmt.Fprintf(c.out, "VER\n%d\n\nOBJSENSE\n%s\n", version, sense)
	c.writeDomain("VAR", variables)
	c.writeDomain("CON", constraints)
}

func (c *cbfWriter) writeDomain(keyword string, d *cbfDomain) {
	if len(d.orders) > 0 {
		fmt.Fprintf(c.out, "\nPSD%s\n%d\n", keyword, len(d.orders))
		for _, order := range d.orders {
			fmt.Fprintln(c.out, order)
		}
	}
	if len(d.cones) > 0 {
		fmt.Fprintf(c.out, "\n%s\n%d %d\n", keyword, d.scalars, len(d.cones))
		for _, cone := range d.cones {
			fmt.Fprintln(c.out, cone.name, cone.size)
		}
	}
}

func (c *cbfWriter) writeSection(section cbfSection) {
	count := 0
	c.coefficients(section, func(sdp.Number, []int) { count++ })
	if count == 0 {
		return
	}
	fmt.Fprintf(c.out, "\n%s\n", section.keyword)
	if section.layout != "value" {
		fmt.Fprintln(c.out, count)
	}
	c.coefficients(section, func(value sdp.Number, indices []int) {
		if c.maximise && section.constraint == absent {
			value = value.Neg()
		}
		writeLine(c.out, value.String(), indices...)
	})
}

// coefficients visits the nonzeros of a section, for the minimisation.
func (c *cbfWriter) coefficients(section cbfSection, visit func(value sdp.Number, indices []int)) {
	lmi := c.Stated == sdp.LMI
	equationAxis, coneAxis := section.constraint, section.variable
	if lmi {
		equationAxis, coneAxis = coneAxis, equationAxis
	}
	var indices []int
	// form visits C with the offset, or an Aᵢ with its constant.
	form := func(equation []int, entries []sdp.Entry, constant sdp.Number) {
		if lmi {
			constant = constant.Neg()
		}
		if coneAxis == absent && !constant.IsZero() {
			visit(constant, equation)
		}
		for _, e := range entries {
			psd := c.Blocks[e.Block].Cone == sdp.PSD
			if coneAxis == absent || psd != (coneAxis == matrix) {
				continue
			}
			index := c.first[e.Block]
			if !psd {
				index += e.Row
			}
			if lmi {
				indices = append(append(indices[:0], index), equation...)
			} else {
				indices = append(append(indices[:0], equation...), index)
			}
			if psd {
				indices = append(indices, e.Col, e.Row) // the lower triangle
			}
			visit(e.Value, indices)
		}
	}
	switch equationAxis {
	case absent:
		form(nil, c.Objective, c.Offset)
	case scalar:
		for i, row := range c.Constraints {
			form([]int{i}, row.Entries, row.RHS.Neg())
		}
	}
}
