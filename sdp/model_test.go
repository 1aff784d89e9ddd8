package sdp_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/surebound/surebound/sdp"
)

func ExampleModel() {
	var m sdp.Model
	x := m.Variable(sdp.PSD, 2)
	m.Maximize(x.At(1, 0))
	m.AtMost(sdp.Sum(x.At(0, 0), x.At(1, 1)), sdp.Fraction(1, 10))
	p, _ := m.Problem()
	fmt.Println(p.Blocks, p.Objective, p.Constraints[0].RHS)
	// Output: [{semidefinite 2} {nonnegative 1}] [{0 0 1 -0.5}] 0.1
}

func TestModelReportsMistakes(t *testing.T) {
	for want, build := range map[string]func(m *sdp.Model){
		"outside":          func(m *sdp.Model) { m.Minimize(m.Variable(sdp.PSD, 2).At(0, 2)) },
		"off the diagonal": func(m *sdp.Model) { m.Minimize(m.Variable(sdp.Free, 2).At(0, 1)) },
		"size 0":           func(m *sdp.Model) { m.Variable(sdp.SecondOrder, 0) },
		"limit":            func(m *sdp.Model) { m.Variable(sdp.PSD, 1<<30) },
		"not finite":       func(m *sdp.Model) { m.Equal(sdp.Expr{}, sdp.Fraction(1, 0)) },
	} {
		var m sdp.Model
		build(&m)
		if _, err := m.Problem(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
