// Package sharp turns an approximate point of many digits into an exactly feasible one,
// over the rationals or a real number field. It is a finder: a prover checks each point.
//
// Near the end of the solver's path, each block of X or of the slack has pivots that
// vanish and pivots that do not (kernel.go). The latter span a face, whose basis in
// echelon form is the same wherever in the optimal set the point lies. Its entries are
// algebraic, and are recognised by continued fractions and lattice reduction
// (recognise.go). In that face the point is interior, so it stays in the cone when most
// coordinates are rounded and a few are solved for exactly (system.go, round.go).
// A linear program that defies this is finished by the simplex method (simplex.go).
//
// The method follows Peyrl and Parrilo, and de Laat, Leijenhorst and Cohn.
package sharp
