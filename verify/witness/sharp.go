package witness

import "github.com/surebound/surebound/sdp"

// Sharp completes a Witness of kind Exact.
//
// If Field is set, every number of the point, of its Value and of the Rest of its Faces
// is a polynomial in the field's generator α. The Witness and Sharp hold the constant
// terms, and Powers the coefficients of α, α², and so on.
type Sharp struct {
	// Value is the objective at the point, with the offset, whatever Negated says.
	Value sdp.Number
	// Faces, sorted by block, spans the range of each singular PSD block of X or of the
	// slack: that block is W·M·Wᵀ, where M is its kept rows and columns, and is definite.
	Faces []Face
	// Field is nil for a rational point.
	Field *Field
	// Powers has one element fewer than the degree of the field.
	Powers []Power
}

// Field is ℚ(α), for the one root α of a polynomial between Lower and Upper.
type Field struct {
	// Polynomial lists the coefficients from the constant term up.
	Polynomial   []sdp.Number
	Lower, Upper sdp.Number
}

// Power holds the coefficients of one power of α. Its Faces have the blocks and kept
// rows of those in Sharp.
type Power struct {
	X     sdp.Vector
	Y     []sdp.Number
	Value sdp.Number
	Faces []Face
}
