package search

const (
	// By default the solver stops when the bound seems within both of these
	// shares of the relaxation's value: one of its size, and one of the gap.
	sizeShare, gapShare = 1e-5, 0.03
	// finest is the share of its size to which a bound can be resolved.
	finest = 1e-11
	// From patience steps on, it also stops when the later half of the steps has
	// gained less than stallShare of the gap.
	patience, stallShare = 500, 3e-3
)
