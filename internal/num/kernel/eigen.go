package kernel

// FourRows makes one pass over the rows a[r*stride:][:n], r < 4, for n a positive
// multiple of 8. Unless x is nil it sets dots[r] to the product of row r with x.
// Unless y is nil it adds Σ c[r]·row r to y.
func FourRows(n int, a []float64, stride int, x []float64, dots *[4]float64, y []float64, c *[4]float64) {
	_ = a[3*stride+n-1]
	if x != nil {
		x = x[:n]
	}
	if y != nil {
		y = y[:n]
	}
	if !fourRowsBulk(n, a, stride, x, dots, y, c) {
		fourRowsGo(n, a, stride, x, dots, y, c)
	}
}

func fourRowsGo(n int, a []float64, stride int, x []float64, dots *[4]float64, y []float64, c *[4]float64) {
	for r := range 4 {
		row := a[r*stride:][:n]
		if x != nil {
			dots[r] = dot(row, x)
		}
		if y != nil {
			axpy(c[r], row, y)
		}
	}
}

// OverPoles sets dst[j] = c·z[j] / ((d[j] − origin) − offset) over the length of d.
func OverPoles(dst, d []float64, origin, offset, c float64, z []float64) {
	dst, z = dst[:len(d)], z[:len(d)]
	n := overPolesBulk(dst, d, origin, offset, c, z)
	overPolesGo(dst[n:], d[n:], origin, offset, c, z[n:])
}

func overPolesGo(dst, d []float64, origin, offset, c float64, z []float64) {
	for j, pole := range d {
		dst[j] = c * z[j] / (pole - origin - offset)
	}
}

// PoleRatios multiplies dst[j] by ((d[j] − origin) − offset) / (d[j] − c) over the length of d.
func PoleRatios(dst, d []float64, origin, offset, c float64) {
	dst = dst[:len(d)]
	n := poleRatiosBulk(dst, d, origin, offset, c)
	poleRatiosGo(dst[n:], d[n:], origin, offset, c)
}

func poleRatiosGo(dst, d []float64, origin, offset, c float64) {
	for j, pole := range d {
		dst[j] *= (pole - origin - offset) / (pole - c)
	}
}
