package kernel

const neon path = 1

var paths = [...]description{portable: portableDescription, neon: {"neon", 4, 12}}

func bestPath() path { return neon }

// fpcr holds the control words that trap nothing, keep subnormal numbers and
// round in each direction.
var fpcr = [...]uint64{Nearest: 0, Up: 1 << 22, Down: 2 << 22}

func tile(mode Rounding, k int, a []float64, rowStep, colStep int, b, c []float64, ldc int, add bool) {
	if active == portable {
		tileGo(mode, k, a, rowStep, colStep, b, c, ldc, add)
		return
	}
	tileNEON(k, &a[0], rowStep, colStep, &b[0], &c[0], ldc, add, fpcr[mode])
}

func dot(x, y []float64) float64 {
	n := len(x) &^ 7
	if n == 0 || active == portable {
		return dotGo(x, y)
	}
	return dotNEON(n, &x[0], &y[0]) + dotGo(x[n:], y[n:])
}

func axpy(a float64, x, y []float64) {
	if n := len(x) &^ 7; n > 0 && active == neon {
		axpyNEON(n, a, &x[0], &y[0])
		x, y = x[n:], y[n:]
	}
	axpyGo(a, x, y)
}

func combineBulk(dst *[Strip]float64, index []int32, values []float64, rows [][Strip]float64) bool {
	if active == neon {
		combineNEON(len(index), &index[0], &values[0], &rows[0][0], &dst[0])
	}
	return active == neon
}
