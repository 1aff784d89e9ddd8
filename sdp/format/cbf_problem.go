package format

import (
	"slices"
	"sort"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// file turns what was read into a problem whose stated side has the file's
// optimal value. length is that of the file.
func (r *cbfReader) file(layout cbfLayout, length int) (*File, error) {
	powers, stated := r.variables.powerTerms()+r.constraints.powerTerms(), r.constraints.scalars
	for _, cone := range r.variables.cones {
		powers += int64(min(1, len(cone.weights)) * cone.size)
	}
	if err := checkEquations(r.Context(), powers, length); err != nil {
		return nil, err
	}
	r.freePowerVariables()
	primal := r.program()
	asStandard, asLMI := primal.plan(), primal.dual().plan()
	side := layout.side
	if side == 0 {
		if side = sdp.LMI; asStandard.cost() < asLMI.cost() {
			side = sdp.Standard
		}
	}
	chosen := asStandard
	if side == sdp.LMI {
		chosen = asLMI
	}
	if err := checkEquations(r.Context(), chosen.equations, length); err != nil {
		return nil, err
	}
	p := chosen.problem()
	p.Stated, p.Negated = side, r.maximise == (side == sdp.Standard)
	if side == sdp.LMI { // so that y is −x, as for SDPA
		for i, c := range p.Constraints {
			p.Constraints[i] = sdp.Constraint{Entries: negate(c.Entries), RHS: c.RHS.Neg()}
		}
	}
	variables := r.recovery(chosen, side, layout.reorder(p), stated)
	changed := func(c cbfCone) bool { return c.name == "L=" || c.name == "L-" || c.name == "QR" }
	direct := side == sdp.LMI && powers == 0 && len(chosen.absorbed) == 0 && len(r.variables.orders) == 0 && !slices.ContainsFunc(r.variables.cones, changed)
	// An a-priori bound names a block or a constraint by its number in the file.
	if p.Recast = sdp.Both; direct {
		p.Recast = sdp.Standard
	} else if side == sdp.Standard && len(r.constraints.orders) == 0 && !slices.ContainsFunc(r.constraints.cones, func(c cbfCone) bool { return c.name != "L=" }) {
		if p.Recast = 0; len(r.variables.cones) > 0 && len(r.variables.orders) > 0 || slices.ContainsFunc(r.variables.cones, changed) {
			p.Recast = sdp.Standard
		}
	}
	return &File{Problem: p, Format: CBF, Warnings: r.warnings, Relaxed: r.relaxed, Rationalized: r.numerals.rationalized, recast: !direct, variables: variables}, nil
}

// program restates the file as a minimisation over the kinds of block that package sdp has.
func (r *cbfReader) program() *program {
	variables, rows := variableChart(&r.variables), rowChart(&r.constraints)
	p := &program{variables: variables.blocks, rows: rows.blocks}
	for k := range p.rows { // a program lists the cones of the multipliers
		p.rows[k].Cone = p.rows[k].Cone.Dual()
	}
	for k, cone := range rows.cones {
		if cone.weights != nil {
			p.addPower(cone, rows.blockOf[k])
		}
	}
	var rowImages, variableImages []image
	for i, section := range cbfSections {
		for _, e := range r.data[i] {
			if e.value.IsZero() {
				continue
			}
			if r.maximise && section.constraint == absent {
				e.value = e.value.Neg()
			}
			rowImages = rows.images(rowImages[:0], section.constraint, e.matrix, e)
			variableImages = variables.images(variableImages[:0], section.variable, e.block, e)
			for _, row := range rowImages {
				for _, v := range variableImages {
					p.terms = append(p.terms, term{row.place, v.place, e.value.Mul(sdp.Float(row.factor * v.factor))})
				}
			}
		}
	}
	return p
}

// A rotated cone holds (a, b, x) when 2ab ≥ ‖x‖² and a, b ≥ 0, which is when
// (u, v, x) = (a + b/2, a − b/2, x) is in the second-order cone. Row 0 of a
// rotation takes what belongs to a over to u and v, and row 1 does so for b.
type rotation [2][2]float64

var (
	rotatedRow      = rotation{{1, 1}, {0.5, -0.5}} // u = a + b/2, v = a − b/2
	rotatedVariable = rotation{{0.5, 0.5}, {1, -1}} // a = (u + v)/2, b = u − v
)

// chart maps the indices of a domain to places in a program's blocks.
type chart struct {
	*cbfDomain
	rotation rotation
	blocks   []sdp.Block
	blockOf  []int32 // for each cone; −1 if it is dropped
}

func variableChart(d *cbfDomain) *chart { return newChart(d, "L=", rotatedVariable) }
func rowChart(d *cbfDomain) *chart      { return newChart(d, "F", rotatedRow) }

// newChart drops the cone named void: variables fixed at zero, or constraints
// that always hold.
func newChart(d *cbfDomain, void string, rot rotation) *chart {
	c := &chart{cbfDomain: d, rotation: rot}
	for _, cone := range d.cones {
		kind := sdp.Free
		switch cone.name {
		case void:
			c.blockOf = append(c.blockOf, -1)
			continue
		case "L+", "L-":
			kind = sdp.Nonnegative
		case "Q", "QR":
			kind = sdp.SecondOrder
		case "EXP":
			kind = sdp.Exponential
		case "EXP*":
			kind = sdp.DualExponential
		case "POW", "POW*":
			c.blockOf, c.blocks = append(c.blockOf, int32(len(c.blocks))), append(c.blocks, powerBlocks(cone)...)
			continue
		}
		c.blockOf = append(c.blockOf, int32(len(c.blocks)))
		c.blocks = append(c.blocks, sdp.Block{Cone: kind, Size: cone.size})
	}
	for _, order := range d.orders {
		c.blocks = append(c.blocks, sdp.Block{Cone: sdp.PSD, Size: order})
	}
	return c
}

// image is a place to which a coefficient goes, with its factor.
type image struct {
	place
	factor float64
}

// images appends the places of e, which has the given index along a.
func (c *chart) images(out []image, a axis, index int32, e record) []image {
	switch a {
	case absent:
		return append(out, image{outside, 1})
	case matrix:
		return append(out, image{place{int32(len(c.blocks)-len(c.orders)) + index, e.row, e.col}, 1})
	}
	k := sort.Search(len(c.cones), func(k int) bool { return c.cones[k].start > int(index) }) - 1
	block, i := c.blockOf[k], index-int32(c.cones[k].start)
	switch name := c.cones[k].name; {
	case block < 0:
		return out
	case name == "POW", name == "POW*":
		return append(out, image{powerPlace(c.cones[k], block, i), 1})
	case name == "L-":
		return append(out, image{place{block, i, i}, -1})
	case name == "QR" && i < 2:
		return append(out, image{place{block, 0, 0}, c.rotation[i][0]}, image{place{block, 1, 1}, c.rotation[i][1]})
	}
	return append(out, image{place{block, i, i}, 1})
}

// cbfLayout is what WriteCBF records in comments. It chooses among equivalent
// problems, so no comment can change an optimal value.
type cbfLayout struct {
	side  sdp.Side
	order []byte // for each block, 'm' for a matrix or 'v' for a vector
}

const (
	sideComment  = "# surebound side "
	orderComment = "# surebound blocks "
)

// readLayout reads the comments at the head of a file.
func readLayout(lines textio.Scanner) (layout cbfLayout) {
	for lines.Scan() && lines.Text()[0] == '#' {
		text := strings.Join(strings.Fields(lines.Text()), " ")
		switch text {
		case sideComment + sdp.Standard.String():
			layout.side = sdp.Standard
		case sideComment + sdp.LMI.String():
			layout.side = sdp.LMI
		}
		if kinds, ok := strings.CutPrefix(text, orderComment); ok {
			layout.order = append(layout.order, kinds...)
		}
	}
	return layout
}

func blockKind(b sdp.Block) byte {
	if b.Cone == sdp.PSD {
		return 'm'
	}
	return 'v'
}

// reorder interleaves p's matrix and vector blocks as recorded, if that fits, and
// then returns where each went.
func (l cbfLayout) reorder(p *sdp.Problem) []int {
	if len(l.order) != len(p.Blocks) {
		return nil
	}
	slots := map[byte][]int{}
	for k, kind := range l.order {
		slots[kind] = append(slots[kind], k)
	}
	blocks, moved := make([]sdp.Block, len(p.Blocks)), make([]int, len(p.Blocks))
	for k, b := range p.Blocks {
		free := slots[blockKind(b)]
		if len(free) == 0 {
			return nil
		}
		blocks[free[0]], moved[k], slots[blockKind(b)] = b, free[0], free[1:]
	}
	p.Blocks = blocks
	rewrite(p, func(entries []sdp.Entry) []sdp.Entry {
		for i := range entries {
			entries[i].Block = moved[entries[i].Block]
		}
		return sdp.Canonical(entries)
	})
	return moved
}
