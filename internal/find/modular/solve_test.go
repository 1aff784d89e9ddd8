package modular

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestSystemPrefersEarlyUnknowns(t *testing.T) {
	const rows, unknowns = 9, 14 // the last row repeats the first
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func() *big.Rat { return big.NewRat(1+rng.Int64N(1e12), 1+rng.Int64N(99)) }
	columns, order := make([][]Entry, unknowns), rng.Perm(unknowns)
	for j := range columns {
		for i := range rows - 1 {
			columns[j] = append(columns[j], Entry{i, draw()})
		}
		columns[j] = append(columns[j], Entry{rows - 1, columns[j][0].Value})
	}
	s, right := NewSystem(rows, columns, order), make([]*big.Rat, rows)
	for range 2 {
		for i := range right {
			right[i] = draw()
		}
		right[rows-1].Set(right[0])
		x, err := s.Solve(t.Context(), right)
		if err != nil || len(x) != rows-1 {
			t.Fatalf("got %v, %v", x, err)
		}
		for _, j := range order[:rows-1] {
			for _, e := range columns[j] {
				right[e.Row].Sub(right[e.Row], new(big.Rat).Mul(e.Value, x[j]))
			}
		}
		for i, r := range right {
			if r.Sign() != 0 {
				t.Errorf("row %d is off by %v", i, r)
			}
		}
	}
	right[0].SetInt64(1)
	if _, err := s.Solve(t.Context(), right); !errors.Is(err, ErrInconsistent) {
		t.Errorf("got %v", err)
	}
}
