package limit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestBudgetOnlyShrinks(t *testing.T) {
	if err := Afford(t.Context(), "anything", 1e30); err != nil {
		t.Errorf("without a budget: %v", err)
	}
	ctx := WithMemory(WithMemory(WithMemory(t.Context(), 200<<20), 0), 1<<30)
	if err := Afford(ctx, "this", 200<<20); err != nil {
		t.Errorf("at the budget: %v", err)
	}
	err := Afford(ctx, "the matrix", 1.5*(1<<30))
	if want := "the matrix takes about 1.5 GiB of memory, and the limit is 200 MiB"; !errors.Is(err, ErrMemory) || Stopped(err) || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestStreamsFailWithTheCause(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	var out strings.Builder
	if _, err := io.Copy(Writer(ctx, &out), Reader(ctx, strings.NewReader("text"))); err != nil || out.String() != "text" {
		t.Fatalf("copied %q: %v", out.String(), err)
	}
	cancel(fmt.Errorf("%w: %w", context.Canceled, ErrMemory))
	_, read := Reader(ctx, strings.NewReader("text")).Read(make([]byte, 4))
	_, written := Writer(ctx, &out).Write([]byte("text"))
	for _, err := range []error{read, written} {
		if !Stopped(err) || !errors.Is(err, ErrMemory) {
			t.Errorf("got %v", err)
		}
	}
}

func TestGraceEndsShortlyAfterTheRun(t *testing.T) {
	for _, c := range []struct{ allowed, interrupt, want time.Duration }{
		{time.Second, time.Hour, 1600 * time.Millisecond},
		{100 * time.Second, time.Hour, 103 * time.Second},
		{100 * time.Second, time.Second, 1600 * time.Millisecond},
		{100 * time.Second, 50 * time.Second, 55 * time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			ctx, cancel := context.WithTimeout(t.Context(), c.allowed)
			defer cancel()
			defer time.AfterFunc(c.interrupt, cancel).Stop()
			ctx, release := WithGrace(ctx)
			defer release()
			<-ctx.Done()
			for range 3 { // asking again, even within a grace, buys no more time
				late, done := Grace(WithMemory(ctx, 99))
				defer done()
				if <-late.Done(); time.Since(start) != c.want || Memory(late) != 99 {
					t.Errorf("%+v: ended after %v with a budget of %d", c, time.Since(start), Memory(late))
				}
				ctx = late
			}
		})
	}
}

func TestRunWithinARunHasItsOwnGrace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		table, end := WithGrace(t.Context())
		defer end()
		row, cancel := context.WithTimeout(table, time.Second)
		defer cancel()
		row, end = WithGrace(row)
		defer end()
		late, done := Grace(row)
		defer done()
		if <-late.Done(); time.Since(start) != 1600*time.Millisecond {
			t.Errorf("ended after %v", time.Since(start))
		}
	})
}

func TestAwaitLeavesAStepThatOutlastsTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	if got, err := Await(ctx, func() int { return 7 }); got != 7 || err != nil {
		t.Errorf("got %d, %v", got, err)
	}
	release := make(chan int)
	defer close(release)
	if _, err := Await(ctx, func() int { cancel(); return <-release }); !Stopped(err) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkErr(b *testing.B) {
	ctx, cancel := context.WithTimeout(b.Context(), time.Hour)
	defer cancel()
	ctx = WithMemory(ctx, 1<<30)
	for b.Loop() {
		if Err(ctx) != nil {
			b.Fatal("stopped")
		}
	}
}
