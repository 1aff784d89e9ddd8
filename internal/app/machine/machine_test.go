package machine

import (
	"errors"
	"runtime"
	"testing"
	"testing/fstest"
	"time"

	"github.com/surebound/surebound/internal/num/limit"
)

func TestBudgetIsTheLeastOfTheLimits(t *testing.T) {
	root := fstest.MapFS{}
	for _, c := range []struct {
		name, text  string // a file that is added to the earlier ones
		asked, want int64
	}{
		{"etc/motd", "", 0, 0},
		{"proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:    8000 kB\n", 0, 8000 << 10},
		{"sys/fs/cgroup/memory.max", "max\n", 0, 8000 << 10},
		{"sys/fs/cgroup/job/memory.max", "5000000\n", 0, 8000 << 10},
		{"proc/self/cgroup", "0::/job/step\n", 0, 5000000},
		{"proc/self/status", "VmSize:\t 1000 kB\nVmData:\t 10 kB\n", 1 << 40, 1 << 40},
		{"proc/self/limits", "Max data size  unlimited  unlimited  bytes\nMax address space  2024000  unlimited  bytes\n", 1 << 40, 150000},
		{"etc/motd", "", 500, 500},
	} {
		root[c.name] = &fstest.MapFile{Data: []byte(c.text)}
		if got := budget(root, c.asked); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestWatchEndsWorkThatPassesTheBudget(t *testing.T) {
	ctx, stop := Watch(limit.WithMemory(t.Context(), 1<<20))
	defer stop()
	if runtime.GC(); limit.Err(ctx) != nil {
		t.Fatalf("stopped with nothing allocated: %v", limit.Err(ctx))
	}
	held := make([]byte, 2*allowance)
	runtime.GC()
	select {
	case <-ctx.Done():
	case <-time.After(time.Minute):
	}
	if err := limit.Err(ctx); !errors.Is(err, limit.ErrMemory) || !limit.Stopped(err) {
		t.Errorf("holding %d bytes: %v", len(held), err)
	}
	runtime.KeepAlive(held)
}
