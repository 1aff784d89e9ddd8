package parallel

import (
	"sync/atomic"
	"testing"
)

func TestNestedLoopsVisitEveryIndexOnce(t *testing.T) {
	for _, n := range []int{0, 1, 2, 17, 300} {
		visits := make([]atomic.Int32, n*n)
		For(n, func(i int) {
			Range(n, minWork, func(lo, hi int) {
				for j := lo; j < hi; j++ {
					visits[i*n+j].Add(1)
				}
			})
		})
		for k := range visits {
			if got := visits[k].Load(); got != 1 {
				t.Fatalf("n=%d: index %d visited %d times", n, k, got)
			}
		}
	}
}
