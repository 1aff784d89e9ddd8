package sdp

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/surebound/surebound/interval"
)

// checkParts fails unless every way of reading n contains want.
func checkParts(t *testing.T, n Number, want *big.Rat) {
	t.Helper()
	off := new(big.Rat).Sub(want, n.Rat())
	if off.Abs(off).Cmp(n.Radius()) > 0 {
		t.Fatalf("%v does not contain %v", n, want)
	}
	head, tail, err := n.Parts()
	if math.IsInf(err, 1) {
		return
	}
	off.Sub(want, floatRat(head)).Sub(off, floatRat(tail))
	if off.Abs(off).Cmp(floatRat(err)) > 0 {
		t.Fatalf("parts %g + %g ± %g miss %v", head, tail, err, want)
	}
	box := n.Interval()
	if finite(box.Inf()) && floatRat(box.Inf()).Cmp(want) > 0 || finite(box.Sup()) && floatRat(box.Sup()).Cmp(want) < 0 {
		t.Fatalf("%v misses %v", box, want)
	}
	if sign := n.Sign(); sign != want.Sign() && (sign != 0 || n.Exact()) {
		t.Fatalf("%v has sign %d", n, sign)
	}
}

func randomDecimal(rng *rand.Rand) string {
	digits := make([]byte, 1+rng.IntN(21))
	for i := range digits {
		digits[i] = "01234567890005"[rng.IntN(14)]
	}
	point, spread := rng.IntN(len(digits)+1), []int{1, 10, 30, 340}[rng.IntN(4)]
	return fmt.Sprintf("%s%s.%se%d", []string{"", "-", "+"}[rng.IntN(3)], digits[:point], digits[point:], rng.IntN(2*spread)-spread)
}

func TestDecimalsAreExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		text := randomDecimal(rng)
		want, _ := new(big.Rat).SetString(text)
		n, err := ParseNumber(text)
		if err != nil || !n.Exact() || n.Rat().Cmp(want) != 0 {
			t.Fatalf("%s read as %v, %v", text, n, err)
		}
		checkParts(t, n, want)
		if _, fits := want.Float64(); fits != (n.rest == nil) {
			t.Fatalf("%s is not stored in its plainest form", text)
		}
		printed, _ := n.Decimal()
		if back, err := ParseNumber(printed); err != nil || !back.Equal(n) {
			t.Fatalf("%s printed as %s", text, printed)
		}
	}
}

func TestArithmeticContainsTheExactResult(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	// random returns a number and a value in it, at an end if it is an interval.
	random := func() (Number, *big.Rat) {
		n, _ := ParseNumber(randomDecimal(rng))
		switch x := math.Ldexp(rng.NormFloat64(), []int{0, 0, -530, -1070, 1021}[rng.IntN(5)]); rng.IntN(4) {
		case 0:
			n = Float(x)
		case 1:
			n = n.Widen(Float(x))
		case 2:
			n = FromParts(x, x*0x1p-30, x*float64(rng.IntN(2)))
		}
		if !n.Finite() {
			return Number{}, new(big.Rat)
		}
		if rng.IntN(2) == 0 {
			return n, new(big.Rat).Sub(n.Rat(), n.Radius())
		}
		return n, new(big.Rat).Add(n.Rat(), n.Radius())
	}
	for range 3000 {
		a, x := random()
		b, y := random()
		checkParts(t, a.Add(b), new(big.Rat).Add(x, y))
		checkParts(t, a.Sub(b), new(big.Rat).Sub(x, y))
		checkParts(t, a.Mul(b), new(big.Rat).Mul(x, y))
		if a.Exact() && b.Exact() && !a.Mul(b).Add(a).Exact() {
			t.Fatalf("%v and %v give an inexact result", a, b)
		}
	}
}

func TestBadNumbersAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"": "not a number", ".": "not a number", "1e": "not a number", "NaN": "not a number", "1.2.3": "not a number",
		"0x10": "not a number", "1e999999999999999999999": "limit", "1e-10001": "limit", strings.Repeat("7", 10001): "limit",
	} {
		if _, err := ParseNumber(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", text, err, want)
		}
	}
	for _, n := range []Number{Fraction(1, 0), Float(math.Inf(1)).Mul(Number{}), FromInterval(interval.Entire()), FromInterval(interval.Empty())} {
		if n.Finite() || n.Sign() != 0 {
			t.Errorf("%v passes for a number", n)
		}
	}
}
