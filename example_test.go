package surebound_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

// The largest off-diagonal entry of a PSD matrix with diagonal (1, 2) is √2.
func ExampleEnclose() {
	var m sdp.Model
	x := m.Variable(sdp.PSD, 2)
	m.Equal(x.At(0, 0), sdp.Float(1))
	m.Equal(x.At(1, 1), sdp.Float(2))
	m.Maximize(x.At(0, 1))
	p, err := m.Problem()
	if err != nil {
		log.Fatal(err)
	}
	r, err := surebound.Enclose(context.Background(), p, surebound.Options{Width: 1e-30})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Status, interval.FormatDown(r.Bounds.Lower, 25), interval.FormatUp(r.Bounds.Upper, 25))
	// Output: enclosed 1.414213562373095048801688 1.414213562373095048801689
}

func ExampleReplay() {
	ctx := context.Background()
	file, err := format.ReadFile("testdata/theta-c5.dat-s", format.Options{})
	if err != nil {
		log.Fatal(err)
	}
	found, err := surebound.Enclose(ctx, file.Problem, surebound.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var certificate bytes.Buffer
	if err := found.WriteCertificate(&certificate, format.Options{}); err != nil {
		log.Fatal(err)
	}
	r, err := surebound.Replay(ctx, file.Problem, &certificate, surebound.ReplayOptions{Exact: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(interval.FormatDown(r.Bounds.Lower, 6), interval.FormatUp(r.Bounds.Upper, 6))
	// Output: 2.23606 2.23607
}

// A solver's value that is off in the third digit is refuted.
func ExampleCheck() {
	file, err := format.ReadFile("testdata/theta-c5.dat-s", format.Options{})
	if err != nil {
		log.Fatal(err)
	}
	solution := &format.Solution{LMI: &format.Stated{Value: sdp.Fraction(9, 4)}}
	r, err := surebound.Check(context.Background(), file.Problem, solution, surebound.CheckOptions{Tolerance: surebound.DefaultTolerance})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Verdict, r.Method)
	// Output: refuted re-solved
}
