package sdp

import (
	"math"
	"math/big"
	"strconv"
	"testing"
)

func TestParseRationalized(t *testing.T) {
	for text, want := range map[string]string{
		"0.3333333333": "1/3", "-6.666666666e-1": "-2/3", "0.33333333333333331": "1/3", "0.9999999999": "1",
		"0.10000000000000001": "0.1", "1.0000000000000002": "1", "0.142857142857142857142857142857": "1/7", "1234.333333": "3703/3",
		"0.333333333": "", "0.3333333333000": "", "0.33333333333333331483": "", "1.7320508075688772": "", "12345678901": "",
		"5.000000000000e-01": "", "0.0000000000000": "", "1/3": "", "1.2345678901e400": "", "1.2345678901e-400": "",
	} {
		n, changed, err := ParseRationalized(text)
		typed, _ := ParseNumber(text)
		if err != nil || changed != (want != "") || changed && n.String() != want || !changed && !n.Equal(typed) {
			t.Errorf("%s: got %v, %v, %v; want %q", text, n, changed, err, want)
		}
	}
}

func TestRoundedFractionsAreRecovered(t *testing.T) {
	for q := int64(1); q < 60; q++ {
		for p := int64(-70); p < 70; p += 3 {
			x := float64(p) / float64(q)
			parsed, _, _ := ParseRationalized(strconv.FormatFloat(x, 'e', 11, 64))
			if binary, _ := Float(x).Rationalize(); !parsed.Equal(Fraction(p, q)) || !binary.Equal(parsed) {
				t.Fatalf("%d/%d: got %v and %v", p, q, parsed, binary)
			}
		}
	}
}

func TestSimplestAgreesWithSearch(t *testing.T) {
	for a := int64(1); a < 90; a++ {
		for b := a; b < a+9; b++ {
			lo, hi := big.NewRat(a, 36), big.NewRat(b, 36)
			q := int64(1)
			for (a*q+35)/36*36 > b*q {
				q++
			}
			if got := simplest(lo, hi, big.NewInt(36)); got.Cmp(big.NewRat((a*q+35)/36, q)) != 0 {
				t.Fatalf("[%v, %v]: got %v, want the denominator %d", lo, hi, got, q)
			}
		}
	}
}

func TestRationalizeCopiesTheProblem(t *testing.T) {
	third, _ := ParseNumber("0.333333333333")
	p := &Problem{
		Blocks: []Block{{Nonnegative, 1}}, Objective: []Entry{{Value: Float(math.Pi)}}, Offset: Float(0.1),
		Constraints: []Constraint{{[]Entry{{Value: third}}, third}},
	}
	q, changed := p.Rationalize()
	if c := q.Constraints[0]; changed != 3 || !c.RHS.Equal(Fraction(1, 3)) || !c.Entries[0].Value.Equal(c.RHS) || !q.Offset.Equal(Fraction(1, 10)) {
		t.Errorf("got %v, with %d changes", q, changed)
	}
	if c := p.Constraints[0]; !c.RHS.Equal(third) || !c.Entries[0].Value.Equal(third) {
		t.Errorf("the original became %v", p)
	}
}

func TestParseFraction(t *testing.T) {
	for text, want := range map[string]Number{"1/3": Fraction(1, 3), "-2//6": Fraction(-1, 3), "+010/4": Float(2.5), "0/7": {}} {
		if n, err := ParseNumber(text); err != nil || !n.Equal(want) {
			t.Errorf("%s: got %v, %v", text, n, err)
		}
	}
	for _, text := range []string{"1/0", "/3", "1/", "1/-3", "1/2/3", "1///3", "1.5/2", "1/3e2"} {
		if n, err := ParseNumber(text); err == nil {
			t.Errorf("%s: got %v", text, n)
		}
	}
}
