// Package relax proves bounds for quadratic problems from witnesses, and stores
// them in certificates. It is trusted code: it calls no solver, uses no tolerance
// and believes nothing in a witness.
//
// docs/qop.md defines each relaxation, the order of its rows and constraints, and
// the theorems. Package qop/search finds the witnesses.
package relax
