package referee

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// Limits on a problem.
const (
	maxOrder       = 20_000_000
	maxDenseOrder  = 30000
	maxCoordinates = 500_000_000
	maxLine        = 1 << 28
)

// ReadProblem reads a sparse SDPA file, and refuses whatever would need a guess:
//
//	" comments, each line starting with " or *
//	m                       the number of constraints
//	count                   the number of blocks
//	size …                  n for a PSD block, −n for a nonnegative one
//	b₁ … bₘ                 on one line
//	i block row col value   an entry of Aᵢ, or of the objective for i = 0; each at most once
//
// The first three lines may end in a label that starts with "=". The sizes and b may be
// punctuated with commas, braces and parentheses. The objective is maximised.
//
// A file may instead start with the line "conic maximize|minimize both|standard|lmi OFFSET".
// Then it may also have the sizes fN, for a free block, and qN, for a second-order one.
func ReadProblem(ctx context.Context, r io.Reader) (*Problem, error) {
	return await(ctx, func() (*Problem, error) {
		t := &text{ctx: ctx, lines: bufio.NewScanner(r)}
		t.lines.Buffer(nil, maxLine)
		p := t.problem()
		if err := cmp.Or(t.lines.Err(), t.err); err != nil {
			return nil, fmt.Errorf("line %d: %w", t.number, err)
		}
		return p, nil
	})
}

// text reads lines. It keeps its first error, and stops there.
type text struct {
	ctx    context.Context
	lines  *bufio.Scanner
	line   string
	number int
	err    error
}

func (t *text) fail(err error) { t.err = cmp.Or(t.err, err) }

// next moves to the next line that is not blank.
func (t *text) next() bool {
	for t.line = ""; t.line == "" && t.err == nil && t.lines.Scan(); t.fail(t.ctx.Err()) {
		t.line, t.number = strings.Trim(t.lines.Text(), " \t\r"), t.number+1
		if strings.Contains(t.line, "\r") { // an editor would show a new line, and a comment or a label would hide it
			t.fail(errors.New("a carriage return is not at the end of the line"))
		}
	}
	return t.line != "" && t.err == nil
}

// fields splits a line at blanks and at the given punctuation. It returns count fields, or nil.
func (t *text) fields(line, punctuation string, count int, what string) []string {
	list := strings.FieldsFunc(line, func(c rune) bool { return c == ' ' || c == '\t' || strings.ContainsRune(punctuation, c) })
	if len(list) != count {
		t.fail(fmt.Errorf("expected %s (%d on the line), but found %d in %.40q", what, count, len(list), line))
		return nil
	}
	return list
}

func (t *text) integer(field string, least, most int) int {
	n, err := strconv.Atoi(field)
	if err != nil || n < least || n > most {
		t.fail(fmt.Errorf("%.40q is not an integer from %d to %d", field, least, most))
		return least
	}
	return n
}

func (t *text) rat(field string) *big.Rat {
	x, err := parseNumber(field)
	t.fail(cmp.Or(err, t.ctx.Err()))
	return cmp.Or(x, zero)
}

func (t *text) unlabelled() string {
	line, _, _ := strings.Cut(t.line, "=")
	return line
}

// count reads the current line as one integer.
func (t *text) count(what string) (n int) {
	for _, field := range t.fields(t.unlabelled(), "", 1, what) {
		n = t.integer(field, 0, maxCoordinates)
	}
	return n
}

const punctuation = ",{}()"

// extension matches the comments to which SCIP-SDP gives a meaning.
var extension = regexp.MustCompile(`(?i)^\*\PL*(integers?|rank1)\PL*($|[-+.\d])`)

func (t *text) problem() *Problem {
	p := &Problem{Objective: Vector{}, Offset: zero, Negated: true}
	for t.next() && (t.line[0] == '"' || t.line[0] == '*') {
		if extension.MatchString(t.line) {
			t.fail(errors.New("this comment opens a section of integer or rank constraints, which are not checked"))
		}
	}
	conic := strings.HasPrefix(t.line, "conic ")
	if conic {
		t.sense(p)
		t.next()
	}
	m := t.count("the number of constraints")
	t.next()
	if count := t.count("the number of blocks"); count > 0 {
		t.next()
		p.Blocks = t.blocks(count, conic)
	}
	if m > 0 {
		t.next()
		for _, field := range t.fields(t.line, punctuation, m, "the right sides") {
			if t.err == nil {
				p.Constraints = append(p.Constraints, Equation{Vector{}, t.rat(field)})
			}
		}
	}
	for t.next() {
		t.entry(p)
	}
	isZero := func(_ Cell, x *big.Rat) bool { return x.Sign() == 0 }
	maps.DeleteFunc(p.Objective, isZero)
	for _, e := range p.Constraints {
		maps.DeleteFunc(e.Left, isZero)
	}
	return p
}

func (t *text) sense(p *Problem) {
	f := t.fields(t.line, "", 4, "conic, a sense, a side and an offset")
	if f == nil {
		return
	}
	stated, known := map[string]Side{"both": 0, "standard": Standard, "lmi": LMI}[f[2]]
	if !known || f[1] != "maximize" && f[1] != "minimize" {
		t.fail(errors.New("expected maximize or minimize, and then both, standard or lmi"))
	}
	p.Negated, p.Stated = f[1] == "maximize", stated
	p.Offset = p.signed(t.rat(f[3]))
}

// signed turns a value in the author's sign into one in the pair's, and back.
func (p *Problem) signed(x *big.Rat) *big.Rat {
	if p.Negated {
		return new(big.Rat).Neg(x)
	}
	return x
}

func (t *text) blocks(count int, conic bool) (blocks []Block) {
	room := maxCoordinates
	for _, field := range t.fields(t.unlabelled(), punctuation, count, "the block sizes") {
		var b Block
		if cone, marked := map[byte]Cone{'-': Nonnegative, 'f': Free, 'q': SecondOrder}[field[0]]; marked && (conic || cone == Nonnegative) {
			b = Block{Cone: cone, Size: t.integer(field[1:], 1, maxCoordinates)}
		} else {
			b = Block{Cone: PSD, Size: t.integer(field, 1, maxOrder)}
		}
		if room -= b.counted(); room < 0 {
			t.fail(fmt.Errorf("the blocks have more than %d coordinates", maxCoordinates))
		}
		blocks = append(blocks, b)
	}
	return blocks
}

// entry stores the current line. It stores a zero too, so that a repeat is noticed.
func (t *text) entry(p *Problem) {
	f := t.fields(t.line, "", 5, "matrix, block, row, column and value")
	if f == nil {
		return
	}
	matrix, k := t.integer(f[0], 0, len(p.Constraints)), t.integer(f[1], 1, len(p.Blocks))-1
	if t.err != nil {
		return
	}
	row, col := t.integer(f[2], 1, p.Blocks[k].Size)-1, t.integer(f[3], 1, p.Blocks[k].Size)-1
	v, c, x := p.Objective, Cell{k, min(row, col), max(row, col)}, t.rat(f[4])
	if matrix > 0 {
		v = p.Constraints[matrix-1].Left
	} else {
		x = p.signed(x)
	}
	switch {
	case row != col && p.Blocks[k].Cone != PSD:
		t.fail(errors.New("the entry is off the diagonal of a block that is a vector"))
	case v[c] != nil:
		t.fail(errors.New("the entry, or its mirror image, is given twice"))
	}
	v[c] = x
}
