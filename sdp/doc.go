// Package sdp states conic problems exactly.
//
// A [Problem] is the pair
//
//	standard:  p* = inf ⟨C,X⟩ + offset  over X ∈ K with ⟨Aᵢ,X⟩ = bᵢ
//	lmi:       d* = sup bᵀy + offset    over y with C − Σ yᵢAᵢ ∈ K*
//
// where K is a product of free, nonnegative, second-order and positive
// semidefinite blocks. Always d* ≤ p*, and the two can differ. Coefficients are
// of type [Number]: exact rationals, or intervals.
//
// Fill in a Problem directly, state one with a [Model], or read one with
// package format.
package sdp
