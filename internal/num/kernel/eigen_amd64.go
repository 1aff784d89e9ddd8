package kernel

func fourRowsBulk(n int, a []float64, stride int, x []float64, dots *[4]float64, y []float64, c *[4]float64) bool {
	switch {
	case active == portable:
		return false
	case y == nil && active == avx512:
		dotFourAVX512(n, &a[0], stride, &x[0], nil, nil, dots)
	case y == nil:
		dotFourAVX2(n, &a[0], stride, &x[0], nil, nil, dots)
	case x == nil && active == avx512:
		axpyFourAVX512(n, &a[0], stride, nil, &y[0], c, nil)
	case x == nil:
		axpyFourAVX2(n, &a[0], stride, nil, &y[0], c, nil)
	case active == avx512:
		dotAxpyFourAVX512(n, &a[0], stride, &x[0], &y[0], c, dots)
	default:
		dotAxpyFourAVX2(n, &a[0], stride, &x[0], &y[0], c, dots)
	}
	return true
}

func overPolesBulk(dst, d []float64, origin, offset, c float64, z []float64) (done int) {
	n := len(d) &^ 7
	switch {
	case n == 0 || active == portable:
		return 0
	case active == avx512:
		overPolesAVX512(n, &dst[0], &d[0], origin, offset, c, &z[0])
	default:
		overPolesAVX2(n, &dst[0], &d[0], origin, offset, c, &z[0])
	}
	return n
}

func poleRatiosBulk(dst, d []float64, origin, offset, c float64) (done int) {
	n := len(d) &^ 7
	switch {
	case n == 0 || active == portable:
		return 0
	case active == avx512:
		poleRatiosAVX512(n, &dst[0], &d[0], origin, offset, c)
	default:
		poleRatiosAVX2(n, &dst[0], &d[0], origin, offset, c)
	}
	return n
}
