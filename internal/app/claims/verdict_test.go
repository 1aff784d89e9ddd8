package claims

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// claimOf reads "claim,value,reference,relaxation,side".
func claimOf(t *testing.T, text string) Claim {
	t.Helper()
	table := read(t, "file,kind,claim,value,reference,relaxation,side\na,k,"+text, Point)
	c, err := table.Claim(table.Rows[0])
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func rangeOf(t *testing.T, text string) Range {
	t.Helper()
	lower, upper, _ := strings.Cut(text, " ")
	r, err := ParseRange(lower, upper)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestVerdictsAtTheEdges(t *testing.T) {
	const hair = "000000000000000000000000000001"
	for _, c := range []struct {
		claim, enclosure string
		want             Verdict
	}{
		{"optimum,0.3", "0.2 0.4", Confirmed},
		{"optimum,0.3", "0.2 0.4" + hair, Undecided},
		{"optimum,0.3", "0.4 0.5", Undecided},
		{"optimum,0.3", "0.4" + hair + " inf", Refuted},
		{"optimum,0.30", "0.32 0.4", Refuted},
		{"optimum,2e-1", "0 0", Refuted},
		{"optimum,-1.5e3", "-1600 -1400", Confirmed},
		{"optimum,1500", "1502 1502", Refuted},
		{"optimum,5", "inf inf", Refuted},
		{"optimum,inf", "inf inf", Confirmed},
		{"optimum,infeasible", "inf inf", Confirmed},
		{"optimum,infeasible", "3 inf", Undecided},
		{"optimum,infeasible", "-inf 3", Refuted},
		{"lower,0.1", "0.1 inf", Confirmed},
		{"lower,0.1" + hair, "0.1 inf", Undecided},
		{"lower,0.1", "0 0.1", Undecided},
		{"lower,0.1" + hair, "0 0.1", Refuted},
		{"lower,1e400", "1e399 2e399", Refuted},
		{"upper,0.1", "-inf 0.1", Confirmed},
		{"upper,0.1", "0.1 1", Undecided},
		{"upper,0.1", "0.1" + hair + " 1", Refuted},
		{"gap,10.0,1000", "899 1000", Confirmed},
		{"gap,10.0,1000", "898.9 899", Undecided},
		{"gap,10.0,1000", "0 898.9", Refuted},
		{"gap,10.0,-1000", "-1101 0", Confirmed},
		{"gap,10.0,-1000", "-2000 -1101.1", Refuted},
		{"optimum,1/10", "0.1 0.1", Confirmed},
		{"optimum,-1/10", "-0.1 0", Undecided},
		{"optimum,1/3", "0.33333333333333333333333 0.33333333333333333333334", Undecided},
		{"optimum,1/3", "0.33333333333333333333334 1", Refuted},
		{"optimum,4/2", "3 3", Refuted},
		{"upper,1/3", "0 0.33333333333333333333333", Confirmed},
		{"gap,150.00,100", "-50.01 0", Confirmed},
	} {
		if f := claimOf(t, c.claim).Judge(Evidence{Sides: []Side{{Optimum: rangeOf(t, c.enclosure)}}}); f.Verdict != c.want {
			t.Errorf("%s against [%s] is %s, not %s", c.claim, c.enclosure, f.Verdict, c.want)
		}
	}
}

func TestVerdictsThatDependOnTheInstance(t *testing.T) {
	for _, c := range []struct {
		claim, enclosure    string
		maximises, integral bool
		want, asReleased    Verdict
	}{
		{"optimum,3", "2 2", false, true, Refuted, Confirmed},
		{"optimum,3", "2 3", false, true, Undecided, Confirmed},
		{"optimum,3", "3 3", true, true, Confirmed, Confirmed},
		{"optimum,3", "2.5 2.5", false, false, Confirmed, Confirmed},
		{"optimum,1.02e2", "103 103", false, true, Refuted, Confirmed},
		{"optimum,1.0e2", "103 103", false, true, Confirmed, Confirmed},
		{"gap,10.0,1000", "0 1101", true, false, Confirmed, Undecided},
		{"gap,10.0,1000", "1101.1 2000", true, false, Refuted, Confirmed},
		{"gap,10.0,-1000", "-2000 -899", true, false, Confirmed, Undecided},
		{"gap,10.0,-1000", "-898.9 0", true, false, Refuted, Confirmed},
		{"gap,10.0,-1000", "-1000 -901.1", false, false, Confirmed, Refuted},
		{"gap,10.0,-1000", "-901 0", false, false, Confirmed, Confirmed},
		{"gap,10.0,1000", "0 898.9", false, false, Refuted, Refuted},
	} {
		claim := claimOf(t, c.claim)
		e := Evidence{Sides: []Side{{Maximises: c.maximises, Integral: c.integral, Optimum: rangeOf(t, c.enclosure)}}}
		for _, claim := range []Claim{claim, claim.About(e)} {
			if got, before := claim.Judge(e).Verdict, claim.JudgeAsReleased(e).Verdict; got != c.want || before != c.asReleased {
				t.Errorf("%+v is %s, and was %s", c, got, before)
			}
		}
	}
}

func TestVerdictsOnAPair(t *testing.T) {
	for _, c := range []struct {
		claim, standard, lmi string
		want                 Verdict
		holdsFor             string
	}{
		{"optimum,2.0", "0 0", "0 2", Undecided, "lmi"},
		{"optimum,2.0", "0 0", "0 1", Refuted, "standard lmi"},
		{"optimum,2.0,,,standard", "0 0", "0 2", Refuted, "standard"},
		{"optimum,2.0", "2 2", "2 inf", Confirmed, "standard"},
		{"optimum,2.0", "2 2", "3 3", Undecided, "standard lmi"},
		{"optimum,primal infeasible", "2 2", "inf inf", Confirmed, "lmi"},
		{"optimum,dual infeasible", "2 2", "inf inf", Refuted, "standard"},
		{"optimum,dual infeasible", "-inf -inf", "-inf inf", Confirmed, "standard"},
		{"gap,10,2", "3 3", "3 3", Confirmed, "standard lmi"},
		{"gap,10,2,,standard", "3 3", "3 3", Refuted, "standard"},
		{"optimum,infeasible", "2 2", "inf inf", Confirmed, "lmi"},
	} {
		f := claimOf(t, c.claim).Judge(Evidence{Sides: []Side{
			{Names: []string{"standard", "dual"}, Maximises: true, Optimum: rangeOf(t, c.standard)},
			{Names: []string{"lmi", "primal"}, Optimum: rangeOf(t, c.lmi)},
		}})
		if f.Verdict != c.want || strings.Join(f.HoldsFor, " ") != c.holdsFor {
			t.Errorf("%+v: %s for %s", c, f.Verdict, f.HoldsFor)
		}
	}
}

func TestOnlyAFixedRelaxationIsRefutedByItsOwnValue(t *testing.T) {
	for _, c := range []struct {
		value            string
		tuned, maximises bool
		want             Verdict
	}{
		{"50", false, false, Confirmed}, {"50", true, false, Confirmed},
		{"55", false, false, Refuted}, {"55", true, false, Undecided},
		{"20", true, false, Undecided}, {"90", true, false, Refuted},
		{"20", true, true, Refuted}, {"90", true, true, Undecided},
	} {
		claim := claimOf(t, "relaxation,"+c.value+",,r")
		claim.Model.Loose = c.tuned
		e := Evidence{
			Sides:       []Side{{Maximises: c.maximises, Optimum: rangeOf(t, "40 60")}},
			Relaxations: map[Model]Range{claim.Model: rangeOf(t, "50 50.5")},
		}
		if f := claim.Judge(e); f.Verdict != c.want {
			t.Errorf("%+v: %s", c, f.Verdict)
		}
		if claim.Model.Name = "other"; claim.Judge(e).Verdict == Confirmed {
			t.Errorf("%+v: another relaxation's value confirms it", c)
		}
	}
}

func TestNoEnclosureGivesAFalseVerdict(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	seen := map[Verdict]int{}
	for range 2000 {
		// In tenths, so that integers give the truth.
		optimum, value := random.IntN(21)-10, random.IntN(21)-10
		tenths := func(n int) string { return fmt.Sprintf("%de-1", n) }
		enclosure := rangeOf(t, tenths(optimum-random.IntN(3))+" "+tenths(optimum+random.IntN(3)))
		for form, truth := range map[string]bool{"lower": optimum >= value, "upper": optimum <= value, "optimum": max(optimum-value, value-optimum) <= 1} {
			verdict := claimOf(t, form+","+tenths(value)).Judge(Evidence{Sides: []Side{{Optimum: enclosure}}}).Verdict
			if seen[verdict]++; verdict == Confirmed && !truth || verdict == Refuted && truth {
				t.Fatalf("%s %d is %s, and the optimum is %d", form, value, verdict, optimum)
			}
		}
	}
	if len(seen) != 3 {
		t.Errorf("the verdicts were %v", seen)
	}
}
