// Package pages allocates large arrays on huge pages where the system offers
// them on request. That spares a fault for every 4 KiB that is first touched.
package pages

import "unsafe"

// worthwhile is the least size, in bytes, that is sure to hold a whole huge page.
const worthwhile = 4 << 20

// Make is make([]T, n).
func Make[T any](n int) []T {
	s := make([]T, n)
	var zero T
	if size := n * int(unsafe.Sizeof(zero)); size >= worthwhile {
		advise(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
	}
	return s
}
