package claims

// Reproduction says how the value of the method that a row names compares with the row's number.
// It is about our model of that name, and says nothing of whether the number is a valid bound.
type Reproduction string

// The outcomes. The first three are proved.
const (
	Reproduced Reproduction = "yes"      // the value is the number, to one unit in its last digit
	Stronger   Reproduction = "stronger" // it is a better bound than that
	Weaker     Reproduction = "weaker"   // it is a worse one
	Unknown    Reproduction = "unknown"
)

// OfMethod returns the claim that the named method gives the number, if c names a method and a finite number.
func (c Claim) OfMethod() (Claim, bool) {
	if c.Model.Name == "" || c.Form == Optimum || !c.Range.Lower.Finite() && !c.Range.Upper.Finite() {
		return Claim{}, false
	}
	c.Method, c.Range = true, c.Figure.around()
	return c, true
}

// Reproduction returns the outcome for a claim from [Claim.OfMethod], given its verdict and the enclosure behind that.
func (c Claim) Reproduction(verdict Verdict, enclosure Range) Reproduction {
	switch {
	case verdict == Confirmed:
		return Reproduced
	case verdict != Refuted:
		return Unknown
	case c.FallsShort(enclosure):
		return Weaker
	}
	return Stronger
}

// FallsShort reports whether all of an enclosure is a worse bound than the number of a claim from [Claim.OfMethod].
func (c Claim) FallsShort(enclosure Range) bool {
	if c.maximises {
		return Compare(enclosure.Lower, c.Figure.Value) > 0
	}
	return Compare(enclosure.Upper, c.Figure.Value) < 0
}

// Bound returns the end of an enclosure that bounds the optimum, of the two given, for a claim from [Claim.OfMethod].
func (c Claim) Bound(lower, upper string) string {
	if c.maximises {
		return upper
	}
	return lower
}
