package format

import (
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
)

// dsdpPlaces is the number of digits that DSDP prints after the point. It prints
// some round numbers shorter, without an exponent.
const dsdpPlaces = 22

// readNumbers reads a plain vector, or CSDP's format: SDPA's x on one line, and
// then sparse entries of the slack, as matrix 1, and of X, as matrix 2.
func (s *solutionReader) readNumbers(file *File) error {
	m, start := len(s.p.Constraints), s.Scanner
	if !s.next() {
		return s.Errorf("the file holds no solution")
	}
	if m == 0 {
		s.Scanner, s.Point.Y = start, []sdp.Number{}
		return s.readEntries()
	}
	if name := strings.TrimSuffix(s.fields[0], "="); slices.Contains([]string{"x", "y"}, name) {
		s.fields = slices.DeleteFunc(s.fields[1:], func(f string) bool { return f == "=" })
	} else if !looksNumeric(s.fields[0]) {
		return s.Errorf("expected a vector, or the solution file of CSDP, DSDP or SDPA, but found %s", textio.Quote(s.Text()))
	}
	y, err := s.readVector(nil)
	if err != nil {
		return err
	}
	if s.entriesFollow(m - len(y)) {
		if err := s.setY(y, true); err != nil {
			return err
		}
		return s.readEntries()
	}
	for s.next() {
		if y, err = s.readVector(y); err != nil {
			return err
		}
	}
	if file.recast {
		return textio.Errorf(s.Name(), 0, "the variables of this %v problem are not those of an lmi side, so a plain vector has no meaning; "+
			"convert the problem to SDPA and solve that", file.Format)
	}
	return s.setY(y, file.Format != 0 && file.Format != SeDuMi && file.Format != SDPT3)
}

// entriesFollow reports whether the next line is a sparse entry. It is part of a
// vector if the rest of the file has just the missing count of numbers.
func (s *solutionReader) entriesFollow(missing int) bool {
	ahead := source{Scanner: s.Scanner, separators: s.separators}
	if !ahead.next() || missing != 0 && (len(ahead.fields) != 5 || ahead.fields[0] != "1" && ahead.fields[0] != "2") {
		return false
	}
	if missing == 0 {
		return len(ahead.fields) > 1
	}
	for missing -= 5; missing >= 0 && ahead.next(); {
		missing -= len(ahead.fields)
	}
	return missing != 0
}

// printedByDSDP reports whether every number with an exponent has DSDP's digits.
func (s *solutionReader) printedByDSDP() bool {
	ahead := source{Scanner: s.Scanner, separators: s.separators, fields: slices.Clone(s.fields)}
	seen := false
	for more := true; more; more = ahead.next() {
		for _, field := range ahead.fields {
			if _, fraction, exponent := splitPrinted(field); exponent != "" {
				if seen = len(fraction) == dsdpPlaces; !seen {
					return false
				}
			}
		}
	}
	return seen
}

func (s *solutionReader) readEntries() error {
	s.Solver = "CSDP"
	blocks := s.p.Blocks
	last, moved := len(blocks)-1, len(blocks)-1 // the file's last block is the problem's block moved
	complete := true
	if s.printedByDSDP() {
		// Given diagonal blocks, DSDP writes only the last of them, and writes it in
		// place of the problem's last block. Their slack lags behind y.
		s.Solver = "DSDP"
		diagonal := func(k int) bool { return s.p.Blocks[k].Cone != sdp.PSD }
		for k := range blocks {
			if diagonal(k) {
				moved, complete = k, complete && k == last
			}
		}
		if moved != last {
			blocks = append(slices.Clone(blocks[:last]), blocks[moved])
		}
		s.unreliable = func(k int) bool { return diagonal(k) || k == last && moved != last }
	}

	var x []record
	for s.next() {
		if len(s.fields) != 5 {
			return s.wrongCount(entryLayout)
		}
		if _, err := s.number(s.fields[4]); err != nil {
			return err
		}
		e, err := s.entry(s.fields, blocks, 1, 2)
		if err != nil {
			return withHint(err, otherProblem)
		}
		if int(e.block) == last {
			e.block = int32(moved)
		}
		if e.matrix == 1 {
			s.addSlack(place{e.block, e.row, e.col}, e.value, s.fields[4])
		} else {
			x = append(x, e)
			s.xStyle.note(s.fields[4])
		}
	}
	switch {
	case len(x) == 0:
		return nil
	case !complete:
		s.warnf(0, "DSDP leaves blocks out unless the problem has one diagonal block at most, and has it last; only its vector is used")
		return nil
	case s.slack == nil && len(s.Point.Y) > 0 && !slices.ContainsFunc(s.Point.Y, func(n sdp.Number) bool { return !n.IsZero() }):
		s.Point.Y, s.yStyle = nil, style{} // the format has no other way to leave y out
	}
	return s.setX(x)
}

// numberBytes is the size of an sdp.Number.
const numberBytes = 16

func (s *solutionReader) setX(x []record) error {
	blocks := s.p.Blocks
	coordinates := 0.0
	for _, b := range blocks {
		coordinates += float64(b.Len())
	}
	if err := limit.Afford(s.Context(), "the solution's matrix", numberBytes*coordinates); err != nil {
		return textio.Errorf(s.Name(), 0, "%w", err)
	}
	s.Point.X = sdp.NewVector(blocks)
	last := len(blocks) - 1
	end := place{int32(last), int32(blocks[last].Size - 1), int32(blocks[last].Size - 1)}
	ended := false
	for _, e := range x {
		at := &s.Point.X[e.block][blocks[e.block].Index(int(e.row), int(e.col))]
		if !at.IsZero() && !at.Equal(e.value) {
			return textio.Errorf(s.Name(), int(e.line), "an earlier line gives this entry another value")
		}
		*at, ended = e.value, ended || place{e.block, e.row, e.col} == end
	}
	if !ended && s.Solver != "DSDP" { // whose unconverged runs leave entries out
		s.warnf(0, "the last diagonal entry of X is missing and is taken as 0; is the file cut short?")
	}
	return nil
}
