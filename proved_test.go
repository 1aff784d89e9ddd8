package surebound_test

import (
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/testkit/planted"
)

func TestProvedSeesTrueRangesAndEndsTheSearch(t *testing.T) {
	in := planted.New(3, allCones, 7)
	calls := 0
	r := enclose(t, in.Problem, surebound.Options{Width: 1e-200, Proved: func(standard, lmi surebound.Range) bool {
		if calls++; !contains(standard, in.Value) || !contains(lmi, in.Value) {
			t.Errorf("%s and %s miss %s", standard, lmi, in.Value)
		}
		return standard.Width() < 1e-5
	}})
	if width := r.Bounds.Width(); calls < 1 || width >= 1e-5 || width < 1e-50 {
		t.Errorf("after %d calls the width is %g", calls, width)
	}
	wantReplay(t, in.Problem, r)
}
