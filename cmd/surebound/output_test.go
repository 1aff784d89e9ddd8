package main

import (
	"strings"
	"testing"
)

func TestConditionGoesOnWhicheverLineIsFirst(t *testing.T) {
	var text strings.Builder
	o := checkOutcome{Verdict: "confirmed", Method: "repaired"}
	o.Assumptions = []string{"trace of block 1 <= 5"}
	if err := (&invocation{stdout: &text}).print(o); err != nil {
		t.Fatal(err)
	}
	first, rest, _ := strings.Cut(text.String(), "\n")
	if !strings.HasPrefix(first, "verdict") || !strings.HasSuffix(first, "conditional on the assumptions below") || strings.Contains(rest, "conditional") {
		t.Error(text.String())
	}
}
