package format

import (
	"slices"

	"github.com/surebound/surebound/sdp"
)

// program is the conic program
//
//	minimise ⟨c,v⟩ + c₀  over v ∈ V with Av + b ∈ R*
//
// where V and R are products of blocks. A Free block of R thus makes equations.
// Inner products count an entry off the diagonal twice, as in package sdp.
type program struct {
	variables, rows []sdp.Block
	terms           []term
}

// place is a coordinate of a block.
type place struct{ block, row, col int32 }

// outside is the row of the objective and the variable of a constant.
var outside = place{block: -1}

// term adds to a coefficient of A, b, c or c₀.
type term struct {
	row, variable place
	value         sdp.Number
}

// entry returns the entry that adds value times the coordinate to an inner product.
func (at place) entry(block int, value sdp.Number) sdp.Entry {
	if at.row != at.col {
		value = value.Mul(sdp.Float(0.5))
	}
	return sdp.Entry{Block: block, Row: int(at.row), Col: int(at.col), Value: value}
}

// dual returns
//
//	minimise ⟨b,w⟩ − c₀  over w ∈ R with c − Aᵀw ∈ V*
//
// whose own dual is p. So p, with its objective negated, is the lmi side of the
// standard form of this program, whether or not there is a duality gap.
func (p *program) dual() *program {
	d := &program{variables: p.rows, rows: p.variables, terms: make([]term, len(p.terms))}
	for i, t := range p.terms {
		if (t.row == outside) == (t.variable == outside) {
			t.value = t.value.Neg()
		}
		d.terms[i] = term{t.variable, t.row, t.value}
	}
	return d
}

// plan is a way to bring a program to standard form. Each row in a cone gets a
// slack s, and the equation Av − s = −b. Where that reads s = ±x + b for a free
// x, the slack absorbs x, and both x and the equation go.
type plan struct {
	*program
	absorbed        map[place]term // by variable
	equations, free int64          // how many are left
}

func (p *program) plan() *plan {
	pl := &plan{program: p, absorbed: map[place]term{}}
	for _, b := range p.rows {
		pl.equations += int64(b.Len())
	}
	for _, b := range p.variables {
		if b.Cone == sdp.Free {
			pl.free += int64(b.Size)
		}
	}
	if pl.free == 0 {
		return pl
	}
	inCone := func(t term) bool {
		return t.row != outside && t.variable != outside && p.rows[t.row.block].Cone != sdp.Free
	}
	length := map[place]int{}
	for _, t := range p.terms {
		if inCone(t) {
			length[t.row]++
		}
	}
	for _, t := range p.terms {
		head, tail, err := t.value.Parts()
		unit := (head == 1 || head == -1) && tail == 0 && err == 0
		if unit && inCone(t) && p.variables[t.variable.block].Cone == sdp.Free && length[t.row] == 1 {
			if _, taken := pl.absorbed[t.variable]; !taken {
				pl.absorbed[t.variable] = t
				pl.equations--
				pl.free--
			}
		}
	}
	return pl
}

// cost ranks plans. A free variable weighs more than an equation, since it
// leaves the other side without an interior.
func (pl *plan) cost() int64 { return pl.equations + 2*pl.free }

// problem returns the problem whose standard side is the program.
func (pl *plan) problem() *sdp.Problem {
	p := new(sdp.Problem)
	gone := make([][]int32, len(pl.variables)) // the absorbed coordinates of each block
	for v := range pl.absorbed {
		gone[v.block] = append(gone[v.block], v.row)
	}
	blockOf, slackOf := make([]int, len(pl.variables)), make([]int, len(pl.rows))
	for k, b := range pl.variables {
		slices.Sort(gone[k])
		blockOf[k] = len(p.Blocks)
		if b.Size -= len(gone[k]); b.Size > 0 {
			p.Blocks = append(p.Blocks, b)
		}
	}

	// The objective is form 0, and each row is a further form: entries and a constant.
	start := make([]int, len(pl.rows)+1)
	start[0] = 1
	for k, b := range pl.rows {
		start[k+1] = start[k] + b.Len()
	}
	formOf := func(row place) int {
		if row == outside {
			return 0
		}
		return start[row.block] + pl.rows[row.block].Index(int(row.row), int(row.col))
	}
	entries, constants := make([][]sdp.Entry, start[len(pl.rows)]), make([]sdp.Number, start[len(pl.rows)])
	for k, b := range pl.rows {
		if b.Cone == sdp.Free {
			continue
		}
		slackOf[k], p.Blocks = len(p.Blocks), append(p.Blocks, sdp.Block{Cone: b.Cone.Dual(), Size: b.Size})
		for row, col := range coordinates(b) {
			at := place{int32(k), int32(row), int32(col)}
			entries[formOf(at)] = []sdp.Entry{at.entry(slackOf[k], sdp.Float(-1))}
		}
	}
	dropped := make([]bool, len(entries))
	for _, t := range pl.absorbed {
		dropped[formOf(t.row)] = true
	}
	for _, t := range pl.terms {
		if i := formOf(t.row); t.variable == outside {
			constants[i] = constants[i].Add(t.value)
		}
	}
	for _, t := range pl.terms {
		i, v := formOf(t.row), t.variable
		if v == outside || dropped[i] {
			continue
		}
		if s, ok := pl.absorbed[v]; ok { // x = ±(s − b)
			value := t.value.Mul(s.value)
			entries[i] = append(entries[i], s.row.entry(slackOf[s.row.block], value))
			constants[i] = constants[i].Sub(value.Mul(constants[formOf(s.row)]))
			continue
		}
		shift, _ := slices.BinarySearch(gone[v.block], v.row)
		entries[i] = append(entries[i], sdp.Entry{Block: blockOf[v.block], Row: int(v.row) - shift, Col: int(v.col) - shift, Value: t.value})
	}

	p.Objective, p.Offset = sdp.Canonical(entries[0]), constants[0]
	p.Constraints = make([]sdp.Constraint, 0, pl.equations)
	for i := 1; i < len(entries); i++ {
		if !dropped[i] {
			p.Constraints = append(p.Constraints, sdp.Constraint{Entries: sdp.Canonical(entries[i]), RHS: constants[i].Neg()})
		}
	}
	return p
}
