// Package lange builds the semidefinite relaxations of M. Lange, "Semidefinite
// Relaxation Approaches for the Quadratic Assignment Problem" (2016), whose
// equation numbers the comments cite. It is trusted code.
//
// A model is defined by an instance and by [Parameters], which a finder computes
// in floating point. From there on all arithmetic is exact, so the two checkers
// and every processor build the same conic problem.
//
// # Theorem
//
// Whatever the parameters, if the model's conditions hold, then every allowed
// permutation lifts to a feasible point whose objective is at most its cost. Each
// variable is declared with its value in that lift. The conditions are a few
// constant matrices that must be semidefinite, and [Model.Check] proves them.
//
// # Notation
//
// X is the permutation matrix, so that XMXᵀ has the entry M[p(i)][p(j)] at (i, j),
// e is the vector of ones, and U = nI − eeᵀ. A vector or a symmetric matrix is
// balanced if it is orthogonal to e, or annihilates it. It is then fixed by its
// leading part, which lacks the last row and column, and a balanced matrix is
// semidefinite exactly if that part is. Leaving out the last row and column is
// the sparse minimal face of section 7.2.4.
//
// Every model has the variables X and Y, where Y lifts to XB̂Xᵀ for a balanced B̂.
// The objective and the cuts use only those, and the matrices that Y is split into.
package lange
