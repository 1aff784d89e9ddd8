// Package parallel spreads short numerical loops over GOMAXPROCS threads.
//
// Waking a parked thread costs as much as a product of order 100, so helpers
// spin for a moment after each loop in case another follows.
package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// spinTime is how long an idle helper waits for more work before it exits.
const spinTime = 300 * time.Microsecond

// minWork is the number of simple operations below which a loop stays on one thread.
const minWork = 20000

type loop struct {
	body       func(int)
	count      int64
	next, done atomic.Int64
}

var (
	current atomic.Pointer[loop]
	helpers atomic.Int32
)

// Threads returns the number of threads that a loop may use.
func Threads() int { return runtime.GOMAXPROCS(0) }

// For calls body(0), …, body(n−1) in any order, perhaps concurrently, and
// returns when all have returned. While one loop has the helpers, nested and
// concurrent loops run on their caller's thread.
func For(n int, body func(i int)) {
	if n > 1 && current.Load() == nil {
		if extra := min(Threads(), n) - 1; extra > 0 && share(n, extra, body) {
			return
		}
	}
	for i := range n {
		body(i)
	}
}

// Range covers [0, n) with disjoint calls body(lo, hi). cost is the rough
// number of operations for each index; cheap loops are not split.
func Range(n, cost int, body func(lo, hi int)) {
	if n < 2 || n*cost < minWork {
		body(0, n)
		return
	}
	parts := min(n, 4*Threads())
	For(parts, func(i int) { body(i*n/parts, (i+1)*n/parts) })
}

func share(n, extra int, body func(int)) bool {
	l := &loop{body: body, count: int64(n)}
	if !current.CompareAndSwap(nil, l) {
		return false
	}
	defer current.Store(nil)
	for int(helpers.Load()) < extra {
		helpers.Add(1)
		go help()
	}
	l.run()
	for spins := 1; l.done.Load() < l.count; spins++ {
		switch {
		case spins > 1<<22:
			time.Sleep(50 * time.Microsecond)
		case spins%(1<<14) == 0:
			runtime.Gosched()
		}
	}
	return true
}

func (l *loop) run() {
	for i := l.next.Add(1) - 1; i < l.count; i = l.next.Add(1) - 1 {
		l.body(int(i))
		l.done.Add(1)
	}
}

func help() {
	defer helpers.Add(-1)
	idleSince := time.Now()
	for spins := 1; ; spins++ {
		if l := current.Load(); l != nil && l.next.Load() < l.count {
			l.run()
			idleSince = time.Now()
		} else if spins%1024 == 0 && time.Since(idleSince) > spinTime {
			return
		}
	}
}
