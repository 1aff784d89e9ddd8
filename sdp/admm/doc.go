// Package admm is a first-order solver for doubly nonnegative programs on a face
// of the semidefinite cone.
//
// It splits the feasible set into the face and a polyhedron with a cheap
// projection, and alternates between them by Douglas-Rachford splitting in an
// adaptive metric. No constraint matrix is formed; a step costs one
// eigendecomposition, or several small ones if the program has symmetries.
// [Solver.SetCuts] adds inequalities to the polyhedron between steps, and
// [Solver.Anneal] speeds up a slow run.
//
// The solver is a finder: nothing that it returns is proved. The caller drives
// it a [Solver.Step] at a time, decides when to stop, and hands
// [Solver.Witness] to a prover. Every iterate gives a valid witness.
package admm
