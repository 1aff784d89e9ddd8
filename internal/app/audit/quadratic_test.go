package audit

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/qop"
)

func TestQuadraticClaims(t *testing.T) {
	o := newOptions(t)
	put(t, filepath.Join(o.Data, "c5.clq"), "p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n")
	put(t, filepath.Join(o.Data, "two.txt"), "2\n2 2\n1 1 3\n1 2 -1\n2 1\n2 2 7\n")
	put(t, filepath.Join(o.Data, "none.lp"), "Minimize\n obj: x\nSubject To\n c: x + y >= 3\nBinary\n x y\nEnd\n")
	// The stable sets of the 5-cycle have the bound √5, and its cuts 4.5225….
	auditAndReplay(t, `
confirmed,c5,stable,optimum,2.0
confirmed,c5,stable,upper,2
refuted,c5,stable,upper,1.9
refuted,c5,stable,lower,2.1
confirmed,c5,clique,lower,2
confirmed,c5,stable,relaxation,2.23607,sdp
refuted,c5,stable,relaxation,2.23707,sdp
confirmed,c5,stable,relaxation,2.23607,dnn,,,,,theta
undecided,c5,stable,relaxation,2.5,dnn
refuted,c5,stable,relaxation,1.5,dnn
confirmed,c5,maxcut,optimum,4.0
confirmed,c5,maxcut,relaxation,4.5225,s
confirmed,c5,maxcut,relaxation,4.0000,lasserre,2
refuted,c5,maxcut,relaxation,4.0000,lasserre,1
confirmed,two,bqp,optimum,3.0,,,,,1
refuted,two,bqp,optimum,3.0,,,,,2
confirmed,none,lp,optimum,infeasible
refuted,none,lp,upper,100
confirmed,small,qap,relaxation,102.00,dnn,,,,,"e3,z"
refuted,small,qap,relaxation,102.00,sdp,,,,,"e3,z"
confirmed,small,qap,upper,102
error,two,bqp,optimum,3
error,c5,stable,relaxation,2
error,c5,stable,relaxation,2,sdp,2`, o)
}

func TestALagrangianWithoutThetaIsNotTheOneWithIt(t *testing.T) {
	p, err := qop.Read(strings.NewReader("p edge 2 1\ne 1 2\n"), "", qop.Reading{Kind: qop.Stable})
	if err != nil {
		t.Fatal(err)
	}
	all := qop.Range(claims.Everything())
	b := qop.Bounds{Optimum: all, Relaxations: []qop.Relaxed{{Formulation: qop.Formulation{Relaxation: qop.Lagrangian, Penalty: 1}, Range: all}}}
	for name, want := range map[string]int{"lagrangian": 1, "lagrangian,theta": 0} {
		if e := (&quadratic{Problem: p}).evidence(b, claims.Model{Formulation: name}); len(e.Relaxations) != want {
			t.Errorf("%s gets %v", name, e.Relaxations)
		}
	}
}

func TestNoVerdictContradictsEnumeration(t *testing.T) {
	const n = 7
	o, random, rows := newOptions(t), rand.New(rand.NewPCG(7, 8)), ""
	for instance := range 6 {
		var entries []string
		var costs [1 << n]int
		for i := range n {
			for j := i; j < n; j++ {
				q := random.IntN(21) - 10
				entries = append(entries, fmt.Sprintln(i+1, j+1, q))
				for x := range costs {
					costs[x] += x >> i & (x >> j) & 1 * q * min(2, 1+j-i)
				}
			}
		}
		// The file with a count of problems is to be maximised, and the other minimised.
		text, optimum := fmt.Sprintln(n, len(entries))+strings.Join(entries, ""), 0
		for _, cost := range costs {
			optimum = [...]int{min(optimum, cost), max(optimum, cost)}[instance%2]
		}
		put(t, filepath.Join(o.Data, fmt.Sprint("q", instance)), []string{"", "1\n"}[instance%2]+text)
		for value := optimum - 2; value <= optimum+2; value++ {
			for form, truth := range map[string]bool{"lower": optimum >= value, "upper": optimum <= value, "optimum": value == optimum} {
				rows += fmt.Sprintf("%s,q%d,bqp,%s,%d\n", map[bool]string{true: "confirmed", false: "refuted"}[truth], instance, form, value)
			}
			// Of a reference one further in, a gap of 100/|reference| per cent is one.
			inward := 1 - 2*(instance%2)
			if reference := value + inward; reference != 0 {
				verdict := map[bool]string{true: "confirmed", false: "refuted"}[(optimum-value)*inward >= 0]
				rows += fmt.Sprintf("%s,q%d,bqp,gap,100/%d,,,%d\n", verdict, instance, max(reference, -reference), reference)
			}
		}
	}
	auditAndReplay(t, rows, o)
}
