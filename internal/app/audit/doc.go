// Package audit decides the rows of a claims file, and keeps the results and their
// certificates in a folder that can be resumed, shared and replayed.
//
// It only chooses what to try. Each verdict comes from package claims, applied to the
// claims of one certificate. docs/proofs/audit-folder.md specifies the folder.
package audit
