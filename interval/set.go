package interval

// IsEmpty reports whether x has no member.
func (x Interval) IsEmpty() bool { return x.lo > x.hi }

// IsEntire reports whether x is the whole real line.
func (x Interval) IsEntire() bool { return x.lo == -inf && x.hi == inf }

// IsPoint reports whether x has exactly one member.
func (x Interval) IsPoint() bool { return x.lo == x.hi }

// IsBounded reports whether x is nonempty and has finite ends.
func (x Interval) IsBounded() bool { return finite(x.lo) && finite(x.hi) }

// Contains reports whether t is a member of x. Infinities and NaN never are.
func (x Interval) Contains(t float64) bool { return x.lo <= t && t <= x.hi && finite(t) }

// Intersect returns x ∩ y.
func (x Interval) Intersect(y Interval) Interval {
	if x.Disjoint(y) {
		return Empty()
	}
	return Interval{max(x.lo, y.lo), min(x.hi, y.hi)}
}

// Hull returns the smallest interval that contains x and y.
func (x Interval) Hull(y Interval) Interval { return Interval{min(x.lo, y.lo), max(x.hi, y.hi)} }

// Equal reports whether x and y are the same set.
func (x Interval) Equal(y Interval) bool { return x == y }

// Subset reports whether x ⊆ y.
func (x Interval) Subset(y Interval) bool { return y.lo <= x.lo && x.hi <= y.hi }

// Interior reports whether x lies in the interior of y.
func (x Interval) Interior(y Interval) bool {
	return x.IsEmpty() || before(y.lo, x.lo) && before(x.hi, y.hi)
}

// Disjoint reports whether x and y have no common member.
func (x Interval) Disjoint(y Interval) bool { return max(x.lo, y.lo) > min(x.hi, y.hi) }

// Less reports whether each end of x is at most the same end of y. To compare
// all members, use [Interval.Precedes].
func (x Interval) Less(y Interval) bool { return x.lo <= y.lo && x.hi <= y.hi }

// StrictLess reports whether each end of x is below the same end of y, or both
// are the same infinity.
func (x Interval) StrictLess(y Interval) bool { return before(x.lo, y.lo) && before(x.hi, y.hi) }

// Precedes reports whether s ≤ t for all s in x and t in y.
func (x Interval) Precedes(y Interval) bool { return x.hi <= y.lo }

// StrictPrecedes reports whether s < t for all s in x and t in y.
func (x Interval) StrictPrecedes(y Interval) bool { return before(x.hi, y.lo) }

// before is <, except that an infinity comes before itself.
func before(a, b float64) bool { return a < b || a == b && !finite(a) }
