// Package claims reads tables of published numbers, and judges each number against
// proved enclosures in exact arithmetic. docs/reference/audit.md defines the claims.
//
// It is trusted: it searches for nothing, and uses no tolerance.
package claims
