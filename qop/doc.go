// Package qop states quadratic optimisation problems in binary, integer and continuous
// variables, exactly, and reads them from files.
//
// One [Problem] covers binary quadratic programs, max-cut, stable sets and
// cliques, quadratic knapsacks, assignment problems and general mixed-binary
// problems with complementarity constraints. A [Formulation] names one of its
// convex relaxations.
//
// Package qop/search bounds a problem from both sides, qop/relax proves those
// bounds and stores them, and qop/exact checks them a second time.
package qop
