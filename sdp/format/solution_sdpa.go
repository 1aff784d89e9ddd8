package format

import (
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// resultPunctuation also cuts "key = value".
var resultPunctuation = textio.NewSeparators(",;(){}[]=")

// isSDPAResult reports whether the text is what a solver of the SDPA family writes.
func isSDPAResult(lines textio.Scanner) bool {
	text := lines.Rest()
	return strings.Contains(text, "phase.value") || strings.Contains(text, "xVec") || lines.Scan() && strings.HasPrefix(lines.Text(), "SDPA")
}

// readSDPAResult reads the lines "key = value" and the three parts of the point.
// SDPA's primal is the lmi side: xVec is −y, xMat is the slack, and yMat is X.
func (s *solutionReader) readSDPAResult() error {
	s.Solver, s.separators = "SDPA", resultPunctuation
	seen := map[string]int{}
	for s.next() {
		key, value := s.fields[0], strings.Join(s.fields[1:], " ")
		var err error
		switch key {
		case "phase.value":
			s.Status = value
		case "objValPrimal":
			s.LMI = s.stated(key, value)
		case "objValDual":
			s.Standard = s.stated(key, value)
		case "p.feas.error":
			if n, err := sdp.ParseNumber(value); err == nil {
				s.admitted = n.Float64()
			}
		case "xVec":
			err = s.readXVec()
		case "xMat":
			err = s.readFull(key, func(k, row, col int, n sdp.Number, field string) {
				s.addSlack(place{int32(k), int32(row), int32(col)}, n, field)
			})
		case "yMat":
			x := make(sdp.Vector, len(s.p.Blocks))
			err = s.readFull(key, func(k, _, _ int, n sdp.Number, field string) {
				x[k], s.Point.X = append(x[k], n), x
				s.xStyle.note(field)
			})
		default:
			if strings.HasPrefix(key, "SDPA") && strings.HasPrefix(value, "start") {
				s.Solver = key
			}
			continue
		}
		if err != nil {
			return err
		}
		if seen[key] > 0 {
			return s.Errorf("%s appears twice; keep the output of one run in a file", key)
		}
		seen[key] = s.Line()
	}
	switch {
	case s.Point.X != nil || s.Point.Y != nil:
		if seen["yMat"] == 0 {
			s.warnf(0, "there is no yMat; is the file cut short?")
		}
	case s.LMI == nil && s.Standard == nil:
		return s.Errorf("this SDPA output holds neither a point nor an objective value; the run did not finish")
	default:
		s.warnf(0, "the output holds no xVec or yMat, so it cannot be matched with the problem")
	}
	return nil
}

// stated converts a value of the SDPA pair, −(p* − offset), to the author's sign.
func (s *solutionReader) stated(key, field string) *Stated {
	v := parseStated(field)
	if v == nil {
		s.warnf(s.Line(), "%s is %s, which is not a number", key, textio.Quote(field))
		return nil
	}
	if v.Value = s.p.Offset.Sub(v.Value); s.p.Negated {
		v.Value = v.Value.Neg()
	}
	return v
}

// nextNumbers moves to the next line if that holds numbers, finite or not.
func (s *solutionReader) nextNumbers() bool {
	before := s.Scanner
	if s.next() && (looksNumeric(s.fields[0]) || strings.EqualFold(s.fields[0], "nan") || strings.EqualFold(s.fields[0], "inf")) {
		return true
	}
	s.Scanner = before
	return false
}

func (s *solutionReader) readXVec() error {
	s.fields = s.fields[1:]
	if len(s.fields) > 0 && s.fields[0] == "NOPRINT" {
		return nil
	}
	x, err := s.readVector(nil)
	for err == nil && s.nextNumbers() {
		x, err = s.readVector(x)
	}
	if err != nil || x == nil && len(s.p.Constraints) > 0 {
		return err
	}
	return s.setY(x, true)
}

// readFull visits the upper triangle of a matrix that is printed a row a line,
// unless the solver was told not to print it.
func (s *solutionReader) readFull(key string, visit func(k, row, col int, n sdp.Number, field string)) error {
	for k, b := range s.p.Blocks {
		for row := range denseRows(b) {
			switch found := s.nextNumbers(); {
			case !found && k == 0 && row == 0:
				return nil
			case !found:
				return s.Errorf("%s ends in block %d of the problem's %d; is the file cut short, or the solution of another problem?", key, k+1, len(s.p.Blocks))
			case len(s.fields) != b.Size:
				return s.Errorf("this row of %s has %d numbers, but block %d has size %d"+otherProblem, key, len(s.fields), k+1, b.Size)
			}
			for col := row; col < b.Size; col++ {
				n, err := s.number(s.fields[col])
				if err != nil {
					return err
				}
				if b.Cone == sdp.PSD {
					visit(k, row, col, n, s.fields[col])
				} else {
					visit(k, col, col, n, s.fields[col])
				}
			}
		}
	}
	if s.nextNumbers() {
		return s.Errorf("%s goes on after the problem's %d blocks"+otherProblem, key, len(s.p.Blocks))
	}
	return nil
}
