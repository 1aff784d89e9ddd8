// Package proof holds what the two checkers of quadratic problems share: the
// witnesses, the theorems that turn them into bounds, and the certificates of kind
// "qop" that docs/proofs/certificates-qop.md specifies. The theorems round nothing. The one step that needs
// more than sums and products, definiteness, is left to a [Checker].
package proof
