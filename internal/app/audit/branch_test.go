package audit

import (
	"path/filepath"
	"testing"

	"github.com/surebound/surebound/internal/app/claims"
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
