package modular

import (
	"context"
	"errors"
	"testing"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
)

func vector(values ...float64) (terms []gram.Term) {
	for k, v := range values {
		if v != 0 {
			terms = append(terms, gram.Term{Unknown: k, Value: sdp.Float(v)})
		}
	}
	return terms
}

func TestRoundedFractionsAreNotTakenForShortOnes(t *testing.T) {
	for _, x := range []float64{1. / 3, 2. / 3, 2. / 7, 1. / 15, 0.1} {
		weights, err := Solve(t.Context(), [][]gram.Term{vector(1, 1), vector(0, 1)}, vector(x, x))
		if err != nil || !weights[0].Equal(sdp.Float(x)) || !weights[1].IsZero() {
			t.Errorf("%v: %v, %v", x, weights, err)
		}
	}
	if weights, err := Solve(t.Context(), [][]gram.Term{vector(1, 1)}, vector(1, 2)); err == nil {
		t.Errorf("solved with %v", weights)
	}
}

func TestNullVectorNear(t *testing.T) {
	rows := [][]gram.Term{vector(1, 2), vector(0, 3), vector(2, 1), vector(1, 1, 1)}
	u, err := NullVectorNear(t.Context(), rows, []sdp.Number{sdp.Float(-2.1), sdp.Float(0.9), sdp.Float(1), sdp.Float(0.1)})
	if err != nil || !u[0].Equal(sdp.Float(-2)) || !u[1].Equal(sdp.Float(1)) || !u[2].Equal(sdp.Float(1)) || !u[3].IsZero() {
		t.Errorf("%v, %v", u, err)
	}
	if _, err := NullVectorNear(t.Context(), rows[:2], u[:2]); !errors.Is(err, ErrIndependent) {
		t.Errorf("independent rows: %v", err)
	}
}

func TestLeadingKernels(t *testing.T) {
	// The moments y₀ … y₄ of a measure on the roots of x² = x + 1. The arrow is singular at every y, with no common kernel.
	// The Hankel matrix has a last row that the equations do not reach.
	equations := [][]gram.Term{vector(1, 1, -1), vector(0, 1, 1, -1), vector(0, 0, 1, 1, -1)}
	hankel, arrow := Pencil{Order: 4}, Pencil{Order: 4}
	moment := func(k int) []gram.Term { return []gram.Term{{Unknown: k, Value: sdp.Float(1)}} }
	for i := range 4 {
		for j := i; j < 4; j++ {
			hankel.Places, hankel.Forms = append(hankel.Places, [2]int{i, j}), append(hankel.Forms, moment(i+j))
		}
		arrow.Places, arrow.Forms = append(arrow.Places, [2]int{0, i}), append(arrow.Forms, moment(i))
	}
	kernels, err := LeadingKernels(t.Context(), equations, []Pencil{arrow, {}, hankel})
	if err != nil || len(kernels[0])+len(kernels[1]) != 0 || len(kernels[2]) != 1 {
		t.Fatalf("%v, %v", kernels, err)
	}
	one := sdp.Float(1)
	if d := kernels[2][0]; d.Index != 2 || len(d.Terms) != 2 || !d.Terms[0].Value.Equal(one) || !d.Terms[1].Value.Equal(one) {
		t.Errorf("%+v", d)
	}
}

func TestEliminationObeysTheLimits(t *testing.T) {
	var rows [][]gram.Term
	for i := range 300 {
		values := make([]float64, 299)
		for k := range values {
			values[k] = float64(1 + (i*i+3)*(k*k*k+i+7)%101)
		}
		rows = append(rows, vector(values...))
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Dependencies(ended, rows); !limit.Stopped(err) {
		t.Errorf("after the end: %v", err)
	}
	if _, err := Dependencies(limit.WithMemory(t.Context(), 1), rows); !errors.Is(err, limit.ErrMemory) {
		t.Errorf("without memory: %v", err)
	}
}
