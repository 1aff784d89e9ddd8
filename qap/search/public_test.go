package search

import (
	"context"
	"encoding/csv"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/qaptest"
	"github.com/surebound/surebound/sdp"
)

// table returns, for each instance in a CSV file, the largest number in the given columns.
func table(t testing.TB, name string, columns ...int) map[string]float64 {
	f := qaptest.Must(os.Open(qaptest.Library(t, name)))
	defer f.Close()
	values := map[string]float64{}
	for _, row := range qaptest.Must(csv.NewReader(f).ReadAll())[1:] {
		for _, column := range columns {
			values[row[0]] = max(values[row[0]], qaptest.Must(strconv.ParseFloat(row[column], 64)))
		}
	}
	return values
}

func TestPublishedBounds(t *testing.T) {
	best, open := table(t, "optima.csv", 2), []string{"nug12", "nug20"}
	for name, published := range table(t, "dnn-published.csv", 1, 3) {
		q := qaptest.Read(t, qaptest.Library(t, name+".dat"))
		if q.Size() > 20 {
			continue
		}
		r := solve(t, q, Options{})
		if !r.Optimum.Reaches(sdp.Float(published)) || r.Optimum.Upper.Float64() != best[name] || r.Optimal() == slices.Contains(open, name) {
			t.Errorf("%s: got %v; published %v, optimum %v", name, r.Optimum, published, best[name])
		}
	}
}

func TestNoBoundExceedsTheBestKnownCost(t *testing.T) {
	for name, best := range table(t, "optima.csv", 2) {
		q := qaptest.Read(t, qaptest.Library(t, name+".dat"))
		options := Options{TabuSteps: 1}
		if q.Size() > 20 {
			options.MaxMemory = 1
		}
		if r := solveFor(t, q, options, 20); !r.Optimum.Lower.Finite() || r.Optimum.Lower.Float64() > best {
			t.Errorf("%s: got %v, and %v is known", name, r.Optimum, best)
		}
	}
}

// BenchmarkPublished times the proof of the better published bound for the
// relaxation's own value, with no help from rounding up to a cost.
func BenchmarkPublished(b *testing.B) {
	published := table(b, "dnn-published.csv", 1, 3)
	for _, name := range []string{"nug12", "chr12a", "nug20", "chr20a", "nug25", "tai30a", "nug30", "tai30b"} {
		b.Run(name, func(b *testing.B) {
			q := qaptest.Read(b, qaptest.Library(b, name+".dat"))
			for b.Loop() {
				ctx, cancel := context.WithCancel(b.Context())
				r := qaptest.Must(Solve(ctx, q, Options{Relaxation: qap.DNN, Tolerance: 1e-12, Progress: func(at Progress) {
					if at.Estimate > published[name]*(1+1e-10) {
						cancel()
					}
				}}))
				if cancel(); !r.Relaxations[qap.DNN].Reaches(sdp.Float(published[name])) {
					b.Fatalf("proved only %v", r.Relaxations[qap.DNN])
				}
				b.ReportMetric(float64(r.Steps), "steps")
				b.ReportMetric(100*r.Prove.Seconds()/(r.Find+r.Prove).Seconds(), "%proving")
			}
		})
	}
}
