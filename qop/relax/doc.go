// Package relax proves bounds for quadratic problems from witnesses, and stores
// them in certificates. It is trusted code: it calls no solver, uses no tolerance
// and believes nothing in a witness.
//
// docs/reference/formulations.md defines each relaxation, docs/proofs/certificates-qop.md
// the order of its rows and constraints, and docs/proofs/qop.md
// the theorems. Package qop/search finds the witnesses.
package relax
