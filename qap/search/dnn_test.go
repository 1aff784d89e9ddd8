package search

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/qaptest"
	"github.com/surebound/surebound/sdp"
)

// clustered returns an instance whose places lie in three far clusters, and whose flows span four orders.
func clustered(n int, seed uint64) *qap.Instance {
	random, places := rand.New(rand.NewPCG(seed, 3)), make([]complex128, n)
	a, b := make([][]sdp.Number, n), make([][]sdp.Number, n)
	for i := range n {
		places[i] = []complex128{0, 1000, 300i}[i%3] + complex(50*random.Float64(), 50*random.Float64())
		a[i], b[i] = make([]sdp.Number, n), make([]sdp.Number, n)
		for j := range i {
			d := places[i] - places[j]
			a[i][j] = sdp.Float(math.Round(math.Hypot(real(d), imag(d))))
			b[i][j] = sdp.Float(math.Floor(math.Pow(10, 6*random.Float64()-2)))
			a[j][i], b[j][i] = a[i][j], b[i][j]
		}
	}
	return qaptest.Must(qap.New(a, b, nil))
}

func TestSweepsSpeedUpCostsOfManyScales(t *testing.T) {
	q := clustered(15, 5)
	swept, f := solveFor(t, q, Options{Relaxation: qap.DNN}, 330), newRounded(q)
	plain := qaptest.Must(newModel(f, q.Pairs(), findSymmetries(t.Context(), f, len(q.Pairs()))))
	for range swept.Steps {
		if err := plain.Step(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	bound, _ := plain.estimate()
	if lower, upper := swept.Optimum.Lower.Float64(), swept.Optimum.Upper.Float64(); lower > upper || upper-lower > 0.85*(upper-bound) {
		t.Errorf("%d steps give %v with a sweep, and about %v without", swept.Steps, swept.Optimum, bound)
	}
}
