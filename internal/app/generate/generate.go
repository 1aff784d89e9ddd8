// Package generate builds the families of semidefinite programs that the command offers.
// Each is a maximisation over one PSD block, as SDPA files state it.
package generate

import (
	"math/rand/v2"

	"github.com/surebound/surebound/sdp"
)

func entry(i, j int, value float64) sdp.Entry {
	return sdp.Entry{Row: min(i, j), Col: max(i, j), Value: sdp.Float(value)}
}

func maximise(n int, negatedObjective []sdp.Entry) *sdp.Problem {
	return &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: n}}, Objective: sdp.Canonical(negatedObjective), Negated: true}
}

func constrain(p *sdp.Problem, right float64, entries ...sdp.Entry) {
	p.Constraints = append(p.Constraints, sdp.Constraint{Entries: entries, RHS: sdp.Float(right)})
}

// filled returns the matrix of order n whose entries all have the given value.
func filled(n int, value float64) (entries []sdp.Entry) {
	for i := range n {
		for j := i; j < n; j++ {
			entries = append(entries, entry(i, j, value))
		}
	}
	return entries
}

// CycleTheta returns Lovász's program for the cycle on n ≥ 3 vertices. Its value
// is n/2 for an even n, and n·cos(π/n)/(1 + cos(π/n)) for an odd one.
func CycleTheta(n int) *sdp.Problem {
	p, identity := maximise(n, filled(n, -1)), make([]sdp.Entry, n)
	for i := range identity {
		identity[i] = entry(i, i, 1)
	}
	constrain(p, 1, identity...)
	for i := range n {
		constrain(p, 0, entry(i, (i+1)%n, 1))
	}
	return p
}

// edgesPerVertex makes the mean degree about 6.
const edgesPerVertex = 3

// MaxCut returns the relaxation of max-cut on a random multigraph with n ≥ 2
// vertices: maximise ⟨L,X⟩/4 with a unit diagonal, for the Laplacian L.
func MaxCut(n int, seed uint64) *sdp.Problem {
	random := rand.NewPCG(seed, 0) // its sequence is fixed, unlike that of rand.Rand's methods
	var objective []sdp.Entry
	for range edgesPerVertex * n {
		i := int(random.Uint64() % uint64(n))
		j := (i + 1 + int(random.Uint64()%uint64(n-1))) % n
		objective = appendEdge(objective, i, j, 1)
	}
	return cutRelaxation(n, objective)
}

// Torus returns that relaxation for a square grid with side ≥ 3 whose rows and columns
// are closed into cycles. Each edge has the weight 1 or −1, at random: a spin glass.
func Torus(side int, seed uint64) *sdp.Problem {
	random := rand.NewPCG(seed, 0)
	objective := make([]sdp.Entry, 0, 6*side*side)
	for i := range side * side {
		for _, j := range [...]int{i - i%side + (i+1)%side, (i + side) % (side * side)} {
			objective = appendEdge(objective, i, j, float64(random.Uint64()>>63)*2-1)
		}
	}
	return cutRelaxation(side*side, objective)
}

func appendEdge(objective []sdp.Entry, i, j int, weight float64) []sdp.Entry {
	return append(objective, entry(i, i, -weight/4), entry(j, j, -weight/4), entry(i, j, weight/4))
}

func cutRelaxation(n int, objective []sdp.Entry) *sdp.Problem {
	p := maximise(n, objective)
	for i := range n {
		constrain(p, 1, entry(i, i, 1))
	}
	return p
}

// Bisection returns the relaxation of the least cut into equal halves of MaxCut's
// graph, negated. The entries of X sum to 0, so no feasible X is definite.
func Bisection(n int, seed uint64) *sdp.Problem {
	p := MaxCut(n, seed)
	for k, e := range p.Objective {
		p.Objective[k].Value = e.Value.Neg()
	}
	constrain(p, 0, filled(n, 1)...)
	return p
}
