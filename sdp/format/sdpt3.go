package format

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format/internal/matfile"
)

// sdpt3Part is a row of SDPT3's blk: blocks of one kind, whose data are stored together.
type sdpt3Part struct {
	first  int // among the problem's blocks
	blocks []sdp.Block
	// starts and packedStarts place each block on the diagonal of the part, and in its svec. They end with the totals.
	starts, packedStarts []int
}

// sdpt3Reader reads "minimise Σ⟨Cₚ,Xₚ⟩ with Σ Atₚᵀsvec(Xₚ) = b".
type sdpt3Reader struct {
	*matReader
	p     sdp.Problem
	parts []sdpt3Part
	// irrational says that some coefficient is an interval around a multiple of √2.
	irrational bool
	// asymmetric says that some matrix differs from its transpose by more than rounding explains.
	asymmetric bool
}

func (m *matReader) readSDPT3() (*sdp.Problem, error) {
	r, a := &sdpt3Reader{matReader: m}, m.either("At", "A")
	if err := m.need("SDPT3 data is blk, At, C and b", a, "C", "b"); err != nil {
		return nil, err
	}
	if err := r.readBlocks(); err != nil {
		return nil, fmt.Errorf("variable blk: %w", err)
	}
	if options, err := m.Variables["OPTIONS"].Fields(); err == nil && options["parbarrier"].Len() > 0 {
		return nil, errors.New("OPTIONS.parbarrier adds logarithms to the objective, which is not supported")
	}
	count := m.Variables["b"].Len()
	if err := checkEquations(m.ctx, count, m.Length); err != nil {
		return nil, err
	}
	r.p.Constraints = make([]sdp.Constraint, count)
	if err := m.Variables["b"].Nonzeros(func(row, col int, x float64) {
		r.p.Constraints[col*m.Variables["b"].Rows+row].RHS = m.numerals.float(x)
	}); err != nil {
		return nil, fmt.Errorf("variable b: %w", err)
	}
	if err := r.eachCell("C", 1, func(part sdpt3Part, _ int, v matfile.Value) error { return r.readMatrix(part, v, &r.p.Objective) }); err != nil {
		return nil, err
	}
	columns, read := 1, func(part sdpt3Part, _ int, v matfile.Value) error { return r.readPacked(part, v) }
	if count > 1 && m.Variables[a].IsCell() && m.Variables[a].Len() == count*int64(len(r.parts)) { // a matrix for each equation
		columns, read = int(count), func(part sdpt3Part, i int, v matfile.Value) error {
			return r.readMatrix(part, v, &r.p.Constraints[i].Entries)
		}
	}
	if err := r.eachCell(a, columns, read); err != nil {
		return nil, err
	}
	if r.asymmetric {
		m.warnings = append(m.warnings, "a matrix is not symmetric, and its symmetric part is taken; SDPT3 itself may take its upper triangle for both")
	}
	if rewrite(&r.p, sdp.Canonical); r.irrational {
		m.warnings = append(m.warnings, "svec multiplies entries off the diagonal by √2, so theirs are read as narrow intervals; "+
			"--rationalize takes them for the short numbers that they came from, which faces and the exact checker need")
	}
	return &r.p, nil
}

func (r *sdpt3Reader) readBlocks() error {
	blk := r.Variables["blk"]
	cells, err := blk.Cells()
	if err != nil {
		return err
	}
	if blk.Cols < 2 {
		return errors.New("expected a kind and sizes in each row")
	}
	for _, extra := range cells[2*blk.Rows:] {
		if extra.Len() > 0 {
			return errors.New("low-rank constraints, in a third column, are not supported")
		}
	}
	for row := range blk.Rows {
		cone, known := map[string]sdp.Cone{"s": sdp.PSD, "q": sdp.SecondOrder, "l": sdp.Nonnegative, "u": sdp.Free}[cells[row].Text()]
		if !known {
			return fmt.Errorf("the kind %.20q in row %d is none of s, q, l and u", cells[row].Text(), row+1)
		}
		sizes, err := wholeNumbers(cells[blk.Rows+row])
		if err != nil {
			return fmt.Errorf("row %d %w", row+1, err)
		}
		part := sdpt3Part{first: len(r.p.Blocks), starts: []int{0}, packedStarts: []int{0}}
		for k, size := range sizes {
			b := sdp.Block{Cone: cone, Size: size}
			part.blocks, part.starts, part.packedStarts = append(part.blocks, b), append(part.starts, part.starts[k]+size), append(part.packedStarts, part.packedStarts[k]+b.Len())
		}
		r.parts, r.p.Blocks = append(r.parts, part), append(r.p.Blocks, part.blocks...)
		if len(sizes) > 1 { // SDPT3 counts these as one block
			r.p.Recast = sdp.Standard
		}
	}
	return sdp.ValidateBlocks(r.p.Blocks)
}

// eachCell visits a variable that has a row of cells for each part. A lone matrix will do for one cell.
func (r *sdpt3Reader) eachCell(name string, columns int, visit func(part sdpt3Part, column int, v matfile.Value) error) error {
	v := r.Variables[name]
	cells, err := v.Cells()
	if !v.IsCell() {
		cells, err = []matfile.Value{v}, nil
	}
	if err == nil && (len(cells) != columns*len(r.parts) || columns > 1 && v.Cols != columns) {
		err = fmt.Errorf("it has %d cells, but blk has %d rows", len(cells), len(r.parts))
	}
	if err != nil {
		return fmt.Errorf("variable %s: %w", name, err)
	}
	for k, cell := range cells {
		if err := visit(r.parts[k%len(r.parts)], k/len(r.parts), cell); err != nil {
			return fmt.Errorf("%s{%d}: %w", name, k+1, err)
		}
	}
	return nil
}

// locate returns the block of a part in which an index falls, and its offset there.
func locate(starts []int, index int) (k, offset int) {
	k = sort.SearchInts(starts, index+1) - 1
	return k, index - starts[k]
}

// readMatrix reads a block-diagonal matrix, of which only the symmetric part counts, or a vector.
func (r *sdpt3Reader) readMatrix(part sdpt3Part, v matfile.Value, entries *[]sdp.Entry) (err error) {
	n := part.starts[len(part.blocks)]
	square := n > 0 && part.blocks[0].Cone == sdp.PSD
	if v.Len() > 0 && (square && (v.Rows != n || v.Cols != n) || !square && (v.Len() != int64(n) || min(v.Rows, v.Cols) > 1)) {
		return fmt.Errorf("it is %d×%d, but blk gives the size %d", v.Rows, v.Cols, n)
	}
	// A sum of differences, with weights that vary, cancels only by accident. Only a warning depends on it.
	var skew, size float64
	damage := v.Nonzeros(func(row, col int, x float64) {
		if !square {
			row, col = row+col, row+col
		}
		skew, size = skew+x*float64(cmp.Compare(row, col))*(2+math.Sin(float64(min(row, col)*n+max(row, col)))), size+math.Abs(x)
		k, i := locate(part.starts, row)
		if other, j := locate(part.starts, col); other == k {
			*entries = append(*entries, place{row: int32(i), col: int32(j)}.entry(part.first+k, r.numerals.float(x)))
		} else if err == nil {
			err = fmt.Errorf("entry (%d,%d) is outside the diagonal blocks", row+1, col+1)
		}
	})
	r.asymmetric = r.asymmetric || math.Abs(skew) > 1e-12*size
	return errors.Join(damage, err)
}

// readPacked reads a matrix with a column for each equation. That holds the upper triangle
// of each block by columns, with the entries off the diagonal times √2.
func (r *sdpt3Reader) readPacked(part sdpt3Part, v matfile.Value) error {
	n, m := part.packedStarts[len(part.blocks)], len(r.p.Constraints)
	transposed := v.Rows != n || v.Cols != m
	switch {
	case v.Len() == 0, !transposed, v.Rows == m && v.Cols == n:
	case m == 1 && v.Rows == v.Cols:
		return r.readMatrix(part, v, &r.p.Constraints[0].Entries)
	default:
		return fmt.Errorf("it is %d×%d, but blk and b call for %d×%d", v.Rows, v.Cols, n, m)
	}
	return v.Nonzeros(func(index, i int, x float64) {
		if transposed {
			index, i = i, index
		}
		k, offset := locate(part.packedStarts, index)
		e := sdp.Entry{Block: part.first + k, Row: offset, Col: offset, Value: r.numerals.float(x)}
		if part.blocks[k].Cone == sdp.PSD {
			e.Col = int(math.Sqrt(float64(8*offset+1))-1) / 2 // exact, for offsets far below 2⁵⁰
			if e.Row = offset - e.Col*(e.Col+1)/2; e.Row != e.Col {
				e.Value = r.numerals.overRootTwo(e.Value)
				r.irrational = r.irrational || !e.Value.Exact()
			}
		}
		r.p.Constraints[i].Entries = append(r.p.Constraints[i].Entries, e)
	})
}
