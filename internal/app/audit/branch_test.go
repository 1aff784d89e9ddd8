package audit

import (
	"context"
	"math/big"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/sdp"
)

func TestBranchingDecidesWhatRelaxationsLeave(t *testing.T) {
	o := newOptions(t)
	put(t, filepath.Join(o.Data, "grid12.dat"), get(t, "../../../testdata/qap/grid12.dat"))
	put(t, filepath.Join(o.Data, "whole.lp"), "max 5 x + 8 y\nst x + y <= 6\n 5 x + 9 y <= 45\ngeneral x y\nend\n")
	table := tableOf(t, ",whole,lp,upper,40,,,,,,\n,grid12,qap,lower,11800,,,,,,\n")
	for _, o.Branch = range []bool{false, true} { // the second run takes up the rows that the first has given up
		a, err := Run(t.Context(), table, o)
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range a.Rows {
			if (row.Verdict == claims.Confirmed) != o.Branch || (row.Method == treeMethod) != o.Branch {
				t.Errorf("with branching %v: %+v", o.Branch, row.Result)
			}
		}
	}
}

func TestBranchingIsOfferedToARowOnlyOnce(t *testing.T) {
	o := newOptions(t)
	o.Branch = true
	// The optimum is 1/3, but the cost is not convex and x + y has no upper limit.
	put(t, filepath.Join(o.Data, "open.lp"), "min z + [ 2 x * y - 2 x * w ] / 2\nst 3 z >= 1\n y - w >= 0\nend\n")
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	a, err := Run(ctx, tableOf(t, ",open,lp,optimum,1/3,,,,,,\n"), o)
	if err != nil {
		t.Fatal(err)
	}
	if row := a.Rows[0]; ctx.Err() != nil || row.Verdict != claims.Undecided || !row.Branched || !row.Exhausted {
		t.Errorf("%+v", row.Result)
	}
}

func TestAnOptimumThatIsAFractionIsJudgedExactly(t *testing.T) {
	o := newOptions(t)
	put(t, filepath.Join(o.Data, "third.lp"), "min x\nst 3 x >= 1\nend\n")
	near := "0." + strings.Repeat("3", 40)
	a, err := Run(t.Context(), tableOf(t, ",third,lp,optimum,1/3,,,,,,\n,third,lp,lower,"+near+",,,,,,\n,third,lp,upper,"+near+",,,,,,\n"), o)
	if err != nil {
		t.Fatal(err)
	}
	third := sdp.Rational(big.NewRat(1, 3))
	for i, want := range []claims.Verdict{claims.Confirmed, claims.Confirmed, claims.Refuted} {
		if row := a.Rows[i]; row.Verdict != want || !row.Range().Contains(claims.Range{Lower: third, Upper: third}) || !row.Range().Lower.Finite() {
			t.Errorf("row %d: %+v", i, row.Result)
		}
	}
	if r, err := Replay(t.Context(), ReplayOptions{Folder: o.Out, Data: o.Data, Exact: true}); err != nil || r.Proved != 3 {
		t.Errorf("the replay gives %+v, %v", r, err)
	}
}
