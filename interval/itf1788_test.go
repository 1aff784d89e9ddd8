package interval

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// operands are the arguments of one test vector, as text.
type operands struct {
	t    *testing.T
	text []string
}

func (o operands) number(i int) float64 { return vectorNumber(o.t, o.text[i]) }

func (o operands) interval(i int) Interval {
	switch body := strings.TrimSpace(strings.Trim(o.text[i], "[]")); body {
	case "empty":
		return Empty()
	case "entire":
		return Entire()
	default:
		lo, hi, _ := strings.Cut(body, ",")
		return Interval{vectorNumber(o.t, lo), vectorNumber(o.t, hi)}
	}
}

func vectorNumber(t *testing.T, s string) float64 {
	x, err := strconv.ParseFloat(strings.TrimSpace(s), 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

// A vectorCheck returns what an operation gave and whether the vector wants that.
type vectorCheck func(in, out operands) (got string, ok bool)

func yields(f func(in operands) Interval) vectorCheck {
	return func(in, out operands) (string, bool) {
		x := f(in)
		return fmt.Sprintf("[%x, %x]", x.lo, x.hi), x == out.interval(0)
	}
}

func unary(f func(Interval) Interval) vectorCheck {
	return yields(func(in operands) Interval { return f(in.interval(0)) })
}

func binary(f func(x, y Interval) Interval) vectorCheck {
	return yields(func(in operands) Interval { return f(in.interval(0), in.interval(1)) })
}

func bigUnary(f func(Big) Big) vectorCheck {
	return unary(func(x Interval) Interval { return f(x.Big(53)).Interval() })
}

func bigBinary(f func(x, y Big) Big) vectorCheck {
	return binary(func(x, y Interval) Interval { return f(x.Big(53), y.Big(90)).Interval() })
}

func numeric(fs ...func(Interval) float64) vectorCheck {
	return func(in, out operands) (got string, ok bool) {
		ok = true
		for i, f := range fs {
			x, want := f(in.interval(0)), out.number(i)
			got += fmt.Sprintf("%x ", x)
			ok = ok && (x == want && math.Signbit(x) == math.Signbit(want) || math.IsNaN(x) && math.IsNaN(want))
		}
		return got, ok
	}
}

func truth(f func(in operands) bool) vectorCheck {
	return func(in, out operands) (string, bool) {
		got := strconv.FormatBool(f(in))
		return got, got == out.text[0]
	}
}

func relation(f func(x, y Interval) bool) vectorCheck {
	return truth(func(in operands) bool { return f(in.interval(0), in.interval(1)) })
}

var vectorChecks = map[string][]vectorCheck{
	"neg":            {unary(Interval.Neg), bigUnary(Big.Neg)},
	"abs":            {unary(Interval.Abs), bigUnary(Big.Abs)},
	"sqr":            {unary(Interval.Sqr), bigUnary(Big.Sqr)},
	"sqrt":           {unary(Interval.Sqrt), bigUnary(Big.Sqrt)},
	"recip":          {unary(Interval.Recip)},
	"exp":            {unary(Interval.Exp)},
	"log":            {unary(Interval.Log)},
	"add":            {binary(Interval.Add), bigBinary(Big.Add)},
	"sub":            {binary(Interval.Sub), bigBinary(Big.Sub)},
	"mul":            {binary(Interval.Mul), bigBinary(Big.Mul)},
	"div":            {binary(Interval.Div), bigBinary(Big.Div)},
	"convexHull":     {binary(Interval.Hull), bigBinary(Big.Hull)},
	"pow":            {binary(Interval.Pow)},
	"min":            {binary(Interval.Min)},
	"max":            {binary(Interval.Max)},
	"intersection":   {binary(Interval.Intersect)},
	"inf":            {numeric(Interval.Inf)},
	"sup":            {numeric(Interval.Sup)},
	"mid":            {numeric(Interval.Mid)},
	"rad":            {numeric(Interval.Rad)},
	"wid":            {numeric(Interval.Wid)},
	"mag":            {numeric(Interval.Mag)},
	"mig":            {numeric(Interval.Mig)},
	"midRad":         {numeric(func(x Interval) float64 { mid, _ := x.MidRad(); return mid }, Interval.Rad)},
	"equal":          {relation(Interval.Equal)},
	"subset":         {relation(Interval.Subset)},
	"interior":       {relation(Interval.Interior)},
	"disjoint":       {relation(Interval.Disjoint)},
	"less":           {relation(Interval.Less)},
	"strictLess":     {relation(Interval.StrictLess)},
	"precedes":       {relation(Interval.Precedes)},
	"strictPrecedes": {relation(Interval.StrictPrecedes)},
	"isEmpty":        {truth(func(in operands) bool { return in.interval(0).IsEmpty() })},
	"isEntire":       {truth(func(in operands) bool { return in.interval(0).IsEntire() })},

	"exp2":            {unary(Interval.Exp2)},
	"exp10":           {unary(Interval.Exp10)},
	"log2":            {unary(Interval.Log2)},
	"log10":           {unary(Interval.Log10)},
	"sin":             {unary(Interval.Sin)},
	"cos":             {unary(Interval.Cos)},
	"tan":             {unary(Interval.Tan)},
	"asin":            {unary(Interval.Asin)},
	"acos":            {unary(Interval.Acos)},
	"atan":            {unary(Interval.Atan)},
	"sinh":            {unary(Interval.Sinh)},
	"cosh":            {unary(Interval.Cosh)},
	"tanh":            {unary(Interval.Tanh)},
	"asinh":           {unary(Interval.Asinh)},
	"acosh":           {unary(Interval.Acosh)},
	"atanh":           {unary(Interval.Atanh)},
	"sign":            {unary(Interval.Sign)},
	"ceil":            {unary(Interval.Ceil)},
	"floor":           {unary(Interval.Floor)},
	"trunc":           {unary(Interval.Trunc)},
	"roundTiesToEven": {unary(Interval.RoundTiesToEven)},
	"roundTiesToAway": {unary(Interval.RoundTiesToAway)},
	"atan2":           {binary(Interval.Atan2)},

	"fma":              {yields(func(in operands) Interval { return in.interval(0).FMA(in.interval(1), in.interval(2)) })},
	"pown":             {yields(func(in operands) Interval { return in.interval(0).Pown(int(in.number(1))) })},
	"b-numsToInterval": {yields(func(in operands) Interval { return New(in.number(0), in.number(1)) })},
	"b-textToInterval": {yields(func(in operands) Interval {
		x, err := Parse(strings.Trim(in.text[0], `"`))
		if err != nil {
			in.t.Error(err)
		}
		return x
	})},
}

func TestITF1788(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(os.Getenv("SUREBOUND_DATA"), "itf1788", "*.itl"))
	if len(files) == 0 {
		t.Skip("SUREBOUND_DATA holds no itf1788 vectors")
	}
	vector := regexp.MustCompile(`^\s*([\w-]+) (.*)=(.*);`)
	decorated := regexp.MustCompile(`_(com|dac|def|trv)|\[nai\]`)
	token := regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|\S+`)
	ran, total := map[string]bool{}, 0
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for i, line := range strings.Split(string(text), "\n") {
			m := vector.FindStringSubmatch(line)
			if m == nil || decorated.MatchString(line) || vectorChecks[m[1]] == nil {
				continue
			}
			ran[m[1]] = true
			total++
			in, out := operands{t, token.FindAllString(m[2], -1)}, operands{t, token.FindAllString(m[3], -1)}
			for _, check := range vectorChecks[m[1]] {
				if got, ok := check(in, out); !ok {
					t.Errorf("%s:%d: %s got %s", filepath.Base(file), i+1, strings.TrimSpace(line), got)
				}
			}
		}
	}
	for name := range vectorChecks {
		if !ran[name] {
			t.Errorf("no vector for %s", name)
		}
	}
	t.Logf("%d vectors of %d operations", total, len(ran))
}
