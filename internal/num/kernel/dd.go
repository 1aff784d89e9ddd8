package kernel

import "math"

// DD is a double-double number Hi + Lo, of about 106 bits. Its arithmetic is
// for finders: no error bound is promised.
type DD struct{ Hi, Lo float64 }

func twoSum(a, b float64) (s, e float64) {
	s = a + b
	v := s - a
	return s, (a - (s - v)) + (b - v)
}

func renormalize(hi, lo float64) DD {
	s := hi + lo
	return DD{s, lo - (s - hi)}
}

// Add returns x + y.
func (x DD) Add(y DD) DD {
	s, e := twoSum(x.Hi, y.Hi)
	t, f := twoSum(x.Lo, y.Lo)
	r := renormalize(s, e+t)
	return renormalize(r.Hi, r.Lo+f)
}

// Neg returns −x.
func (x DD) Neg() DD { return DD{-x.Hi, -x.Lo} }

// Mul returns x·y.
func (x DD) Mul(y DD) DD {
	p := float64(x.Hi * y.Hi)
	return renormalize(p, math.FMA(x.Hi, y.Hi, -p)+(x.Hi*y.Lo+x.Lo*y.Hi))
}

// MulAdd returns x·y + z, with an error relative to |x·y| + |z|.
func (x DD) MulAdd(y, z DD) DD {
	p := float64(x.Hi * y.Hi)
	s, e := twoSum(p, z.Hi)
	return renormalize(s, e+z.Lo+math.FMA(x.Hi, y.Hi, -p)+(x.Hi*y.Lo+x.Lo*y.Hi))
}

// Div returns x/y.
func (x DD) Div(y DD) DD {
	q := x.Hi / y.Hi
	return renormalize(q, x.Add(y.Mul(DD{Hi: -q})).Hi/y.Hi)
}

// Sqrt returns √x.
func (x DD) Sqrt() DD {
	s := math.Sqrt(x.Hi)
	if s == 0 {
		return DD{}
	}
	return renormalize(s, (math.FMA(-s, s, x.Hi)+x.Lo)/(2*s))
}

// accumulate returns x + a·b, with a trailing part that may grow until it is settled.
func (x DD) accumulate(a, b DD) DD {
	s := x.Hi + float64(a.Hi*b.Hi)
	v := s - x.Hi
	return DD{s, x.Lo + (x.Hi - (s - v) + math.FMA(a.Hi, b.Hi, -v) + (a.Hi*b.Lo + a.Lo*b.Hi))}
}

func (x DD) settled() DD {
	s, e := twoSum(x.Hi, x.Lo)
	return DD{s, e}
}

// GatherDD returns Σ values[k]·x[index[k]].
func GatherDD(index []int32, values, x []DD) (sum DD) {
	for k, a := range values[:len(index)] {
		sum = sum.accumulate(a, x[index[k]])
	}
	return sum.settled()
}
