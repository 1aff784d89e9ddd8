package modular

import (
	"cmp"
	"context"
	"math/big"
	"math/bits"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
)

// elimination names this work in messages about memory.
const elimination = "exact elimination"

// matrix holds some rows of a rational matrix, with each distinct value once.
type matrix struct {
	rows   [][]entry
	order  []int // of the rows held, sparsest first
	width  int
	counts []int // of the rows that use each column, from the first elimination on
	values []*big.Rat
	// residues are the values in the field of the last call of reduce.
	residues []uint64
}

type entry struct{ index, value int32 }

func newMatrix(rows [][]gram.Term, held []int) *matrix {
	m := &matrix{rows: make([][]entry, len(rows)), order: held}
	slices.SortStableFunc(m.order, func(i, j int) int { return cmp.Compare(len(rows[i]), len(rows[j])) })
	numbers := map[sdp.Number]int32{}
	for _, i := range m.order {
		m.rows[i] = make([]entry, len(rows[i]))
		for k, t := range rows[i] {
			number, known := numbers[t.Value]
			if !known {
				number = int32(len(m.values))
				numbers[t.Value], m.values = number, append(m.values, t.Value.Rat())
			}
			m.rows[i][k] = entry{int32(t.Unknown), number}
			m.width = max(m.width, t.Unknown+1)
		}
	}
	return m
}

// reduce sets the residues, with one inversion for them all.
func (m *matrix) reduce(f field) error {
	m.residues = slices.Grow(m.residues[:0], len(m.values))[:len(m.values)]
	denominators, product := make([]uint64, len(m.values)), f.fromInt(big.NewInt(1))
	for k, r := range m.values {
		denominators[k] = f.fromInt(r.Denom())
		m.residues[k], product = f.mul(f.fromInt(r.Num()), product), f.mul(product, denominators[k])
	}
	if product == 0 {
		return errUnlucky
	}
	product = f.inverse(product)
	for k, d := range slices.Backward(denominators) {
		m.residues[k], product = f.mul(m.residues[k], product), f.mul(product, d)
	}
	return nil
}

// eliminate inserts the rows in an echelon form, and calls dependent for those that add nothing to it.
func (m *matrix) eliminate(ctx context.Context, f field, dependent func(e *echelon, row int, multipliers []residue)) (*echelon, error) {
	if err := m.reduce(f); err != nil {
		return nil, err
	}
	if m.counts == nil {
		m.counts = make([]int, m.width)
		for _, i := range m.order {
			for _, t := range m.rows[i] {
				m.counts[t.index]++
			}
		}
	}
	e := newEchelon(f, m.counts)
	for _, i := range m.order {
		for _, t := range m.rows[i] {
			e.load(t.index, m.residues[t.value])
		}
		if multipliers, independent := e.insert(i); !independent {
			dependent(e, i, multipliers)
		}
		if err := e.obstacle(ctx); err != nil {
			return nil, err
		}
	}
	return e, nil
}

// residue is a nonzero entry of a sparse vector over a field.
type residue struct {
	index int32
	value uint64
}

// pivot is an independent row after elimination: its original is
// Σ multipliers·(earlier pivots) + entries/scale, and entries[column] is 1.
type pivot struct {
	row, column int
	entries     []residue
	multipliers []residue
	scale       uint64
}

// echelon is Gaussian elimination over a field, a row at a time.
type echelon struct {
	field
	pivots []pivot
	// counts rates the columns as pivots, and owner numbers the pivot of each, from 1.
	counts []int
	owner  []int32
	stored int // residues, here and in the combinations handed out

	// work is the row being loaded, with the columns that it has touched.
	work    []uint64
	seen    []bool
	touched []int32
	// due marks the pivots that a sweep has yet to visit, and weights is zero between sweeps.
	due, weights []uint64
}

func newEchelon(f field, counts []int) *echelon {
	n := len(counts)
	return &echelon{field: f, counts: counts, owner: make([]int32, n), work: make([]uint64, n), seen: make([]bool, n), due: make([]uint64, n/64+1), weights: make([]uint64, n)}
}

func (e *echelon) obstacle(ctx context.Context) error {
	return cmp.Or(limit.Err(ctx), limit.Afford(ctx, elimination, 24*float64(e.stored)))
}

// load adds a value to a column of the next row.
func (e *echelon) load(column int32, value uint64) {
	if !e.seen[column] {
		e.seen[column], e.touched = true, append(e.touched, column)
		if k := e.owner[column] - 1; k >= 0 {
			e.due[k/64] |= 1 << (k % 64)
		}
	}
	e.work[column] = e.add(e.work[column], value)
}

// insert eliminates in the row that was loaded, and makes it a pivot if anything is left.
func (e *echelon) insert(row int) (multipliers []residue, independent bool) {
	for word := range len(e.pivots)/64 + 1 {
		for e.due[word] != 0 { // a pivot touches only the columns of later ones
			k := 64*word + bits.TrailingZeros64(e.due[word])
			e.due[word] &= e.due[word] - 1
			if factor := e.work[e.pivots[k].column]; factor != 0 {
				multipliers = append(multipliers, residue{int32(k), factor})
				for _, t := range e.pivots[k].entries {
					if !e.seen[t.index] {
						e.load(t.index, 0)
					}
					e.work[t.index] = e.sub(e.work[t.index], e.mul(factor, t.value))
				}
			}
		}
	}
	next := pivot{row: row, column: -1, multipliers: multipliers}
	for _, k := range e.touched {
		if e.work[k] != 0 && (next.column < 0 || e.counts[k] < e.counts[next.column]) {
			next.column = int(k)
		}
	}
	if next.column >= 0 {
		next.scale = e.inverse(e.work[next.column])
	}
	for _, k := range e.touched {
		if e.work[k] != 0 {
			next.entries = append(next.entries, residue{k, e.mul(e.work[k], next.scale)})
		}
		e.work[k], e.seen[k] = 0, false
	}
	if e.touched = e.touched[:0]; next.column >= 0 {
		e.pivots, e.stored = append(e.pivots, next), e.stored+len(next.entries)+len(multipliers)
		e.owner[next.column] = int32(len(e.pivots))
	}
	return multipliers, next.column >= 0
}

// backSubstitute turns a combination of pivots into one of original rows. It never returns nil.
func (e *echelon) backSubstitute(multipliers []residue) []residue {
	combination := []residue{}
	for _, t := range multipliers {
		e.weights[t.index] = t.value
		e.due[t.index/64] |= 1 << (t.index % 64)
	}
	for word := len(e.pivots) / 64; word >= 0; word-- {
		for e.due[word] != 0 {
			k := 64*word + bits.Len64(e.due[word]) - 1
			e.due[word] &^= 1 << (k % 64)
			weight := e.mul(e.weights[k], e.pivots[k].scale)
			if e.weights[k] = 0; weight == 0 {
				continue
			}
			combination = append(combination, residue{int32(e.pivots[k].row), weight})
			for _, t := range e.pivots[k].multipliers {
				e.weights[t.index] = e.sub(e.weights[t.index], e.mul(weight, t.value))
				e.due[t.index/64] |= 1 << (t.index % 64)
			}
		}
	}
	e.stored += len(combination)
	return combination
}
