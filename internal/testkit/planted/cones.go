package planted

import "github.com/surebound/surebound/sdp"

// degree returns ν = ⟨e,e⟩, where e is the identity.
func (g *generator) degree() (degree int) {
	g.eachUnit(func(int, int) { degree++ })
	return degree
}

// eachUnit visits the coordinates at which the identity has a 1.
func (g *generator) eachUnit(visit func(block, index int)) {
	for k, b := range g.blocks {
		for i := range b.Size {
			if b.Cone != sdp.Free && (b.Cone != sdp.SecondOrder || i == 0) {
				visit(k, b.Index(i, i))
			}
		}
	}
}

// centre returns 2⟨e,v⟩/ν times the identity. Then ⟨X,Z⟩ = 0 makes
// centre(X) − X orthogonal to centre(Z) − Z.
func (g *generator) centre(v sdp.Vector) sdp.Vector {
	var trace sdp.Number
	g.eachUnit(func(k, i int) { trace = trace.Add(v[k][i]) })
	centre, height := sdp.NewVector(g.blocks), trace.Mul(sdp.Fraction(2, int64(g.degree())))
	g.eachUnit(func(k, i int) { centre[k][i] = height })
	return centre
}

// complementary returns orthogonal points of the cone whose sum is inside it,
// with zeros in the free blocks. Both are ν times decimals, so their centres are decimals.
func (g *generator) complementary() (x, z sdp.Vector) {
	x, z = sdp.NewVector(g.blocks), sdp.NewVector(g.blocks)
	degree, turn := float64(g.degree()), g.rng.IntN(2)
	eigenvalue := func() sdp.Number {
		return sdp.Fraction(5+g.rng.Int64N(15), 10).Mul(sdp.Float(degree)).Mul(normaliser(degree))
	}
	for k, b := range g.blocks {
		switch {
		case b.Cone == sdp.Free:
		case b.Cone == sdp.SecondOrder && b.Size > 1:
			s, t := eigenvalue(), eigenvalue()
			for i, v := range g.boundaryRay(b.Size) {
				if x[k][i], z[k][i] = v.Mul(s), v.Mul(t); i > 0 {
					z[k][i] = z[k][i].Neg()
				}
			}
		default:
			pair := [2][]sdp.Number{x[k], z[k]}
			for i := range b.Size {
				pair[turn][b.Index(i, i)], turn = eigenvalue(), 1-turn
			}
			if b.Cone == sdp.PSD {
				v, squares := g.integers(b.Size)
				reflect(b, x[k], v, squares)
				reflect(b, z[k], v, squares)
			}
		}
	}
	return x, z
}

// integers returns n small nonzero integers and the sum of their squares.
func (g *generator) integers(n int) (v []float64, squares float64) {
	for range n {
		x := float64((1 + g.rng.IntN(4)) * (2*g.rng.IntN(2) - 1))
		v, squares = append(v, x), squares+x*x
	}
	return v, squares
}

// boundaryRay returns a multiple of (‖v‖² + 9, ‖v‖² − 9, 6v).
func (g *generator) boundaryRay(n int) []sdp.Number {
	v, squares := g.integers(n - 2)
	scale := normaliser(squares + 9)
	ray := []sdp.Number{sdp.Float(squares + 9).Mul(scale), sdp.Float(squares - 9).Mul(scale)}
	for _, x := range v {
		ray = append(ray, sdp.Float(6*x).Mul(scale))
	}
	return ray
}

// reflect turns the diagonal matrix D into a multiple of HDH, where H = ‖v‖²I − 2vvᵀ.
func reflect(b sdp.Block, matrix []sdp.Number, v []float64, squares float64) {
	var weight sdp.Number // vᵀDv
	d := make([]sdp.Number, b.Size)
	for i := range d {
		d[i] = matrix[b.Index(i, i)]
		weight = weight.Add(d[i].Mul(sdp.Float(v[i] * v[i])))
	}
	for i := range d {
		for j := i; j < len(d); j++ {
			x := weight.Add(weight).Sub(d[i].Add(d[j]).Mul(sdp.Float(squares))).Mul(sdp.Float(2 * v[i] * v[j]))
			if i == j {
				x = x.Add(d[i].Mul(sdp.Float(squares * squares)))
			}
			matrix[b.Index(i, j)] = x.Mul(normaliser(squares * squares))
		}
	}
}
