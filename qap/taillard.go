package qap

import "github.com/surebound/surebound/sdp"

// Taillard returns the instance of size n in Taillard's uniform family:
// symmetric matrices of integers from 0 to 99 with zero diagonals. Sizes 10, 12,
// 20 and 35 give QAPLIB's tai10a, tai12a, tai20a and tai35a.
func Taillard(n int) (*Instance, error) {
	if err := checkSize(n); err != nil {
		return nil, err
	}
	const multiplier, modulus = 16807, 1<<31 - 1
	x, entries := int64(123456789), make([]sdp.Number, 2*n*n)
	for _, m := range [][]sdp.Number{entries[n*n:], entries[:n*n]} { // B is drawn first
		for i := range n {
			for j := i + 1; j < n; j++ {
				x = multiplier * x % modulus
				m[i*n+j] = sdp.Float(float64(100 * x / modulus))
				m[j*n+i] = m[i*n+j]
			}
		}
	}
	return fromEntries(n, entries), nil
}
