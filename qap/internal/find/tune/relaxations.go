package tune

import (
	"cmp"
	"math"
	"slices"

	"github.com/surebound/surebound/qap"
)

// relaxation adds the matrices and factors in the order in which package lange
// takes them, and returns about the B̂ that they make.
func (t *tuner) relaxation() matrix {
	switch s := t.spectrum; t.out.Relaxation {
	case qap.ES:
		return t.eigenspace(slices.Collect(slices.Chunk(s, 1)))
	case qap.ESC:
		return t.eigenspace(t.clusters())
	case qap.ML:
		if t.settings.Regularisation > 0 {
			break
		}
		t.setUnit(1, 1)
		y := t.addMatrix(s, same, 0)
		t.addMatrix(s, squared, 1)
		if t.settings.Threshold > 0 { // (5.7)
			s = t.significant(s)
		}
		t.addFactor(s, unity, same)
		return y
	case qap.MLX:
		return t.extendedLifting()
	case qap.MS:
		return t.splitting()
	case qap.IIMS:
		return t.interrelatedSplitting()
	}
	return t.addMatrix(t.spectrum, same, 0)
}

// usualClusters is the most that the thesis takes in Table 5.2.
const usualClusters = 8

func (t *tuner) clusters() []spectrum {
	reach := t.settings.Threshold * t.spectrum.radius()
	switch distinct := t.spectrum.runs(0); {
	case t.settings.Clusters > 0:
		return t.spectrum.clusters(t.settings.Clusters, math.Inf(1))
	case reach == 0:
		return distinct
	}
	return t.spectrum.clusters(usualClusters, reach)
}

// defects sets the penalties (7.17) of the regularised matrix lifting. unit is the cost of ⟨a, Y⟩ = 1.
func (t *tuner) defects(unit float64) {
	radius := t.spectrum.radius()
	weight := unit * t.settings.Regularisation * projected(lessSumPart(t.a)).norm(1)
	t.out.Defects = []float64{2 * weight * radius, weight / radius, onGrid(radius*radius, matrixGrid)}
	for _, w := range sumPart(t.a) {
		t.out.Defects = append(t.out.Defects, -2*unit*onGrid(w, matrixGrid))
	}
}

// addMatrix adds f of a spectrum, plus some margins.
func (t *tuner) addMatrix(s spectrum, f function, margins float64) matrix {
	m := s.apply(t.n, f).plus(margins*t.margin, centring(t.n))
	var upper []float64
	for i := range t.n - 1 {
		for _, x := range m[i][i : t.n-1] {
			upper = append(upper, onGrid(x, matrixGrid))
		}
	}
	t.out.Matrices = append(t.out.Matrices, upper)
	return m
}

// addFactor adds a factor with a column for each pair: its vector times each of fs at its value.
func (t *tuner) addFactor(s spectrum, fs ...function) {
	columns := make([][]float64, len(s))
	for c, p := range s {
		for _, f := range fs {
			columns[c] = append(columns[c], leading(p.vector, f(p.value), factorGrid)...)
		}
	}
	t.out.Factors = append(t.out.Factors, columns)
}

// leading returns the leading part of c·v, on a grid.
func leading(v []float64, c, grid float64) []float64 {
	part := make([]float64, len(v)-1)
	for i := range part {
		part[i] = onGrid(c*v[i], grid)
	}
	return part
}

// setUnit makes Unit·U the given multiple of the identity, plus some margins, and returns it.
func (t *tuner) setUnit(multiple, margins float64) matrix {
	t.out.Unit = onGrid((multiple+margins*t.margin)/float64(t.n), matrixGrid)
	return centring(t.n).times(t.out.Unit * float64(t.n))
}

// significant keeps the pairs above the threshold (5.4).
func (t *tuner) significant(s spectrum) spectrum {
	least := t.settings.Threshold * t.spectrum.radius()
	return s.where(func(p pair) bool { return math.Abs(p.value) > least })
}

// definite adds B̂ with its block, for a spectrum with values of one sign.
func (t *tuner) definite() matrix {
	t.out.Sign = 1
	if t.spectrum[0].value < 0 {
		t.out.Sign = -1
	}
	t.addFactor(t.significant(t.spectrum), root)
	return t.addMatrix(t.spectrum, same, float64(t.out.Sign))
}

func (t *tuner) splitting() matrix {
	plus, minus := t.spectrum.signed(1), t.spectrum.signed(-1)
	if len(plus) == 0 || len(minus) == 0 {
		return t.definite()
	}
	y := t.addMatrix(t.spectrum, same, 0)
	positive := t.addMatrix(plus, same, 1)
	t.addFactor(t.significant(plus), root)
	t.addFactor(t.significant(minus), root)
	t.ends = []matrix{positive.plus(-1, y), positive}
	return y
}

// interrelatedSplitting follows (5.22) and (5.25).
func (t *tuner) interrelatedSplitting() matrix {
	s, xi := t.spectrum, cmp.Or(t.settings.Xi, printedXi)
	tau := cmp.Or(t.settings.Tau, printedTau) / float64(t.n) * projected(s.apply(t.n, same)).norm(1)
	link := func(x float64) float64 { return min(tau, xi/(2*math.Sqrt(4-xi*xi))*math.Abs(x)) }
	up := func(x float64) float64 { return x/2 + math.Hypot(x/2, link(x)) }
	down := func(x float64) float64 { return up(-x) }
	top := s.mapped(link).radius()
	open := s.where(func(p pair) bool {
		return link(p.value) < tau && (t.settings.Threshold == 0 || link(p.value) < (1-t.settings.Threshold)*top)
	})
	if links := s.mapped(link).norm(1); s.mapped(up).norm(1)*s.mapped(down).norm(1) < (1+1e-12)*links*links {
		ratio := top / s.radius() // of G to |B|
		y := t.definite()
		t.setUnit(tau/ratio, 2)
		t.addFactor(open, func(x float64) float64 { return root((tau - link(x)) / ratio) })
		return y
	}
	y := t.addMatrix(s, same, 0)
	t.addMatrix(s, up, 1)
	t.addMatrix(s, link, 0)
	t.setUnit(tau, 1)
	t.addFactor(t.significant(s), func(x float64) float64 { return root(up(x)) }, func(x float64) float64 { return root(down(x)) })
	t.addFactor(open, func(x float64) float64 { return root(tau - link(x)) })
	return y
}

// extendedLifting splits off the eigenvalues of largest magnitude, so that the sum
// of rank·‖part‖² over the two parts is least (section 5.1.2). If those have
// one value or two, each gets the block of a cluster.
func (t *tuner) extendedLifting() matrix {
	null := t.spectrum.where(func(p pair) bool { return p.value == 0 })
	runs := t.spectrum.where(func(p pair) bool { return p.value != 0 }).runs(0)
	slices.SortStableFunc(runs, func(u, v spectrum) int { return cmp.Compare(v.radius(), u.radius()) })
	cost := func(s spectrum) float64 { return float64(len(s)) * squared(s.norm(2)) }
	groups, least := []spectrum{null, slices.Concat(runs...), nil}, math.Inf(1)
	for cut := 1; cut < len(runs); cut++ {
		if large, small := slices.Concat(runs[:cut]...), slices.Concat(runs[cut:]...); cost(large)+cost(small) < least {
			groups[1], groups[2], least = large, small, cost(large)+cost(small)
		}
	}
	if large := slices.SortedStableFunc(slices.Values(groups[1]), byValue); len(spectrum(large).runs(0)) == 2 {
		groups = slices.Replace(groups, 1, 2, spectrum(large).runs(0)...)
	}
	var flat, lifted []spectrum
	for _, g := range groups {
		if slices.ContainsFunc(g, func(p pair) bool { return p.value != g[0].value }) {
			lifted = append(lifted, g)
		} else if len(g) > 0 {
			flat, t.out.Values = append(flat, g), append(t.out.Values, g[0].value)
		}
	}
	groups = append(flat, lifted...)
	t.out.Groups = len(groups)
	t.setUnit(1, float64(len(groups)))
	y := spectrum{}.apply(t.n, same)
	for k, g := range groups {
		if k < len(groups)-1 {
			t.addMatrix(g, unity, 1)
		}
		kept := t.significant(g)
		if g[0].value == 0 {
			kept = g
		}
		if k < len(flat) {
			t.addFactor(kept, unity)
			y = y.plus(1, g.apply(t.n, same)).plus(g[0].value*t.margin, centring(t.n))
		} else {
			y = y.plus(1, t.addMatrix(g, same, 0))
			t.addMatrix(g, squared, 1)
			t.addFactor(kept, unity, same)
		}
	}
	return y
}

// eigenspace gives each cluster its median, and splits what is left by sign (5.9).
func (t *tuner) eigenspace(clusters []spectrum) matrix {
	t.out.Groups = len(clusters)
	rest, y := t.setUnit(1, float64(len(clusters))), spectrum{}.apply(t.n, same)
	var residual spectrum
	for k, cluster := range clusters {
		m, centre := rest, cluster.median()
		if k < len(clusters)-1 {
			m = t.addMatrix(cluster, unity, 1)
			rest = rest.plus(-1, m)
		}
		t.addFactor(cluster, unity)
		y, t.out.Values = y.plus(centre, m), append(t.out.Values, centre)
		residual = append(residual, cluster.mapped(func(x float64) float64 { return x - centre })...)
	}
	for _, sign := range []float64{1, -1} {
		if part := residual.signed(sign); len(part) > 0 {
			weight := sign * powerOfTwo(part.radius())
			part = part.mapped(func(x float64) float64 { return x / weight })
			t.addFactor(part, root)
			y, t.out.Values = y.plus(weight, t.addMatrix(part, same, 1)), append(t.out.Values, weight)
		}
	}
	return y
}

// The thesis's factor of τ, and its ξ.
const printedTau, printedXi = 0.6, 1.5
