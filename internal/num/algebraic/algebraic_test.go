package algebraic

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func parse(t rapid.TB, text string) *Real {
	t.Helper()
	r, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func integers(list ...int64) (e Element) {
	for _, n := range list {
		e = append(e, big.NewRat(n, 1))
	}
	return e
}

func TestText(t *testing.T) {
	for text, want := range map[string]string{
		"4/9": "4/9 [-4 9]", "-0.250": "-1/4 [1 4]", "010/4": "5/2 [-5 2]", "1e2": "100 [-100 1]", "sqrt(9/4)": "3/2 [-3 2]", "sqrt(0)": "0 [0 1]",
		"3 − 2·sqrt(3)": "3 - 2*sqrt(3) [-3 -6 1]", "(11-5√5)/2": "(11 - 5*sqrt(5))/2 [-1 -11 1]", "-sqrt(3)/2": "-sqrt(3)/2 [-3 0 4]",
		"sqrt(8)": "2*sqrt(2) [-8 0 1]", "1/(1+sqrt(2))": "sqrt(2) - 1 [-1 2 1]", "sqrt(2)*sqrt(8)": "4 [-4 1]", "1/2*sqrt(2)": "sqrt(2)/2 [-1 0 2]",
	} {
		if r := parse(t, text); fmt.Sprint(r, r.Polynomial()) != want || !parse(t, r.String()).Equal(r) {
			t.Errorf("%s: got %v %v, want %s", text, r, r.Polynomial(), want)
		}
	}
	for _, text := range []string{"", "1/0", "sqrt(-1)", "sqrt(2)+sqrt(3)", "sqrt(sqrt(2))", "(1", "1 2", "1,5", "1/2√2", "1e9999", "0x10", strings.Repeat("(", 3000)} {
		if r, err := Parse(text); err == nil {
			t.Errorf("%.20q is read as %v", text, r)
		}
	}
}

func TestRootMustBeIsolated(t *testing.T) {
	for _, c := range []struct {
		poly   Element
		lo, hi int64
	}{{integers(-2, 0, 1), 2, 3}, {integers(-2, 0, 1), 2, 1}, {integers(0, -1, 0, 1), -2, 2}, {integers(1, -2, 1), 0, 2}, {integers(1, 0), 0, 1}, {integers(0), 0, 1}} {
		if r, err := Root(c.poly, big.NewRat(c.lo, 1), big.NewRat(c.hi, 1)); err == nil {
			t.Errorf("%v gives %v", c, r)
		}
	}
}

// With α = 2cos(2π/7), α² − 2 is a conjugate of α.
func TestCubicField(t *testing.T) {
	alpha, err := Root(integers(-1, -2, 1, 1), big.NewRat(1, 1), big.NewRat(2, 1))
	if err != nil {
		t.Fatal(err)
	}
	conjugate, err := NewField(alpha).Real(integers(-2, 0, 1))
	if want := "the root of x^3 + x^2 - 2*x - 1 near -0.4450418679126288"; err != nil || conjugate.String() != want {
		t.Fatalf("got %v, %v", conjugate, err)
	}
	if sign, decided := conjugate.Compare(alpha); sign >= 0 || !decided || !alpha.Neg().Neg().Equal(alpha) {
		t.Errorf("got %d, %v", sign, decided)
	}
}

// A reducible polynomial can hide a zero, which must then not get a sign.
func TestHiddenZeroHasNoSign(t *testing.T) {
	alpha, err := Root(integers(2, -7, 3), big.NewRat(0, 1), big.NewRat(1, 1)) // (3x − 1)(x − 2)
	if err != nil {
		t.Fatal(err)
	}
	if centre, _, err := NewField(alpha).Enclose(integers(-1, 3), 1); err == nil {
		t.Errorf("got %v", centre)
	}
}

// The sign of a + b√n is that of a|a| + b|b|n, however near the powers of a unit bring it to zero.
func TestSigns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.SampledFrom([]int64{2, 3, 5, 61}).Draw(t, "n")
		f, small := NewField(Sqrt(big.NewInt(n))), rapid.Int64Range(-9, 9)
		e, factor := integers(1), integers(small.Draw(t, "a"), small.Draw(t, "b"))
		for range rapid.IntRange(1, 100).Draw(t, "power") {
			e = f.Mul(e, factor)
		}
		want := add(mul(e.At(0), abs(e.At(0))), mul(mul(e.At(1), abs(e.At(1))), big.NewRat(n, 1))).Sign()
		r, err := f.Real(e)
		if f.Nonnegative(e) != (want >= 0) || err != nil || Rational(new(big.Rat)).AtMost(r) != (want >= 0) {
			t.Fatalf("%v has sign %d (%v)", e, want, err)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add("(11 - 5*sqrt(5))/2")
	f.Add("1.5e-3/√8")
	f.Fuzz(func(t *testing.T, text string) {
		if r, err := Parse(text); err == nil && len(r.String()) < 200 {
			if again, err := Parse(r.String()); err != nil || !again.Equal(r) {
				t.Errorf("%q is %v, which reads as %v, %v", text, r, again, err)
			}
		}
	})
}
