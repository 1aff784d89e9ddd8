package parallel

import "sync"

// Workers runs body on n goroutines, for long work that fills the threads by
// itself: unless n is 1, the loops inside it stay on their own goroutines.
func Workers(n int, body func()) {
	if n > 1 && current.CompareAndSwap(nil, &loop{}) {
		defer current.Store(nil)
	}
	var group sync.WaitGroup
	for range n {
		group.Go(body)
	}
	group.Wait()
}
