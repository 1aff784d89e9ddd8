package interval

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]Interval{
		" -.5 ":                         {-0.5, -0.5},
		"[0x1.8P1,]":                    {3, inf},
		"[-Inf, 1/4]":                   {-inf, 0.25},
		"-10??u":                        {-10, inf},
		"10?2de1":                       {80, 100},
		"1e99999999999999999999999":     {math.MaxFloat64, inf},
		"-1e-99999999999999999999999":   {-5e-324, 0},
		"0e99999999999999999999999":     {},
		"0x1p-99999999999999999999999":  {0, 5e-324},
		"1" + strings.Repeat("0", 5000): {math.MaxFloat64, inf},

		"0." + strings.Repeat("0", 5000) + "1e5001": {1, 1},
	} {
		if got, err := Parse(text); err != nil || got != want {
			t.Errorf("Parse(%.40q) = %v, %v", text, got, err)
		}
	}
	for _, text := range []string{
		"", ".", "-", "e5", "1e", "nan", "inf", "[inf]", "[inf,]", "[,-inf]", "[1", "1]", "[2,1]", "[1,2,3]", "1/0", "?1", "0x",
		"1_0", "[1,2]_com", "[nai]", "[0.10000000000000000000001, 0.1]", strings.Repeat("1", maxLiteralBytes+1),
	} {
		if got, err := Parse(text); err == nil || !got.IsEntire() {
			t.Errorf("Parse(%.40q) = %v, %v", text, got, err)
		}
	}
}

func TestParseIsTightest(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for range 5000 {
		text := fmt.Sprintf("%d.%de%d", rng.IntN(200)-100, rng.Uint64()>>rng.UintN(64), (rng.IntN(680)-345)/(1+99*rng.IntN(2)))
		exact, _ := new(big.Rat).SetString(text)
		got, err := Parse(text)
		if err != nil || !holds(got, exact) || got != BigFromRat(exact, 53).Interval() {
			t.Fatalf("Parse(%q) = %v, %v", text, got, err)
		}
	}
}

func TestFormat(t *testing.T) {
	for _, c := range []struct {
		x        float64
		digits   int
		down, up string
	}{
		{0, 5, "0", "0"}, {-inf, 5, "-inf", "-inf"}, {inf, 5, "inf", "inf"},
		{0.1, 3, "0.1", "0.101"}, {-0.1, 3, "-0.101", "-0.1"}, {100, 17, "100", "100"},
		{999.5, 3, "999", "1e+03"}, {1e22, 1, "1e+22", "1e+22"}, {12.5, 0, "1e+01", "2e+01"},
		{0x1p-13, 3, "0.000122", "0.000123"}, {0x1p-14, 3, "6.1e-05", "6.11e-05"}, {5e-324, 2, "4.9e-324", "5e-324"},
	} {
		x := big.NewFloat(c.x)
		if down, up := FormatDown(x, c.digits), FormatUp(x, c.digits); down != c.down || up != c.up {
			t.Errorf("%v to %d digits: %s, %s", c.x, c.digits, down, up)
		}
	}
}

func TestFormatBrackets(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	for range 5000 {
		x, digits := math.Ldexp(rng.NormFloat64(), (rng.IntN(2000)-1000)/(1+49*rng.IntN(2))), 1+rng.IntN(60)
		down, _ := new(big.Rat).SetString(FormatDown(big.NewFloat(x), digits))
		up, _ := new(big.Rat).SetString(FormatUp(big.NewFloat(x), digits))
		nearest, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', digits-1, 64))
		if down.Cmp(rat(x)) > 0 || up.Cmp(rat(x)) < 0 || nearest.Cmp(down) != 0 && nearest.Cmp(up) != 0 {
			t.Fatalf("%x to %d digits: %v, %v", x, digits, down, up)
		}
	}
}
