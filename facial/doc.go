// Package facial reduces a side of a conic problem that has no interior point to
// its minimal face, where it has one.
//
// It is a finder. It proposes steps, package verify checks each in exact
// arithmetic, and only accepted steps are kept. A face that has no rational
// basis, or whose basis is too long to recover at the precision in use, is not
// found. No search changes the problem that it is given.
package facial
