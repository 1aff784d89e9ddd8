package kernel

import "golang.org/x/sys/cpu"

const avx2, avx512 path = 1, 2

var paths = [...]description{portable: portableDescription, avx2: {"avx2", 4, 12}, avx512: {"avx512", 8, 24}}

func bestPath() path {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F:
		return avx512
	}
	return avx2
}

// mxcsr holds the control words that mask all exceptions, keep subnormal
// numbers and round in each direction.
var mxcsr = [...]uint32{Nearest: 0x1f80, Up: 0x5f80, Down: 0x3f80}

func tile(mode Rounding, k int, a []float64, rowStep, colStep int, b, c []float64, ldc int, add bool) {
	switch {
	case active == portable:
		tileGo(mode, k, a, rowStep, colStep, b, c, ldc, add)
	case active == avx2 && mode == Nearest:
		tileAVX2(k, &a[0], rowStep, colStep, &b[0], &c[0], ldc, add)
	case active == avx2:
		tileDirectedAVX2(k, &a[0], rowStep, colStep, &b[0], &c[0], ldc, add, mxcsr[mode])
	case mode == Nearest:
		tileAVX512(k, &a[0], rowStep, colStep, &b[0], &c[0], ldc, add)
	case mode == Up:
		tileUpAVX512(k, &a[0], rowStep, colStep, &b[0], &c[0], ldc, add)
	default:
		tileDownAVX512(k, &a[0], rowStep, colStep, &b[0], &c[0], ldc, add)
	}
}

func solveTile(t, x []float64) {
	switch active {
	case avx512:
		solveTileAVX512(&t[0], &x[0])
	case avx2:
		solveTileAVX2(&t[0], &x[0])
	default:
		solveTileGo(t, x)
	}
}

// packBulk does the leading rows and columns of Pack that fill whole vectors.
func packBulk(dst []float64, width int, alpha float64, src []float64, rowStep, colStep, k, cols int) (rowsDone, colsDone int) {
	switch {
	case active == portable || cols < 4:
	case colStep == 1:
		packRows(&dst[0], width, alpha, &src[0], rowStep, k, cols&^3)
		return k, cols &^ 3
	case rowStep == 1 && k >= 4:
		packColumns(&dst[0], width, alpha, &src[0], colStep, k&^3, cols&^3)
		return k &^ 3, cols &^ 3
	}
	return 0, 0
}

func dot(x, y []float64) float64 {
	n := len(x) &^ 7
	switch {
	case n == 0 || active == portable:
		return dotGo(x, y)
	case active == avx512:
		return dotAVX512(n, &x[0], &y[0]) + dotGo(x[n:], y[n:])
	}
	return dotAVX2(n, &x[0], &y[0]) + dotGo(x[n:], y[n:])
}

func axpy(a float64, x, y []float64) {
	n := len(x) &^ 7
	switch {
	case n == 0 || active == portable:
		n = 0
	case active == avx512:
		axpyAVX512(n, a, &x[0], &y[0])
	default:
		axpyAVX2(n, a, &x[0], &y[0])
	}
	axpyGo(a, x[n:], y[n:])
}

func dotDD(x, y []DD) DD {
	n := len(x) &^ 7
	var lanes [16]float64 // eight leading parts, then eight trailing ones
	switch {
	case n < 16 || active == portable:
		return dotDDGo(x, y)
	case active == avx512:
		dotDDAVX512(n, &x[0], &y[0], &lanes)
	default:
		dotDDAVX2(n, &x[0], &y[0], &lanes)
	}
	sum := dotDDGo(x[n:], y[n:])
	for i := range 8 {
		s, e := twoSum(sum.Hi, lanes[i])
		sum = DD{s, sum.Lo + e + lanes[8+i]}
	}
	s, e := twoSum(sum.Hi, sum.Lo)
	return DD{s, e}
}

func axpyDD(a DD, x, y []DD) {
	n := len(x) &^ 7
	switch {
	case n == 0 || active == portable:
		n = 0
	case active == avx512:
		axpyDDAVX512(n, a.Hi, a.Lo, &x[0], &y[0])
	default:
		axpyDDAVX2(n, a.Hi, a.Lo, &x[0], &y[0])
	}
	axpyDDGo(a, x[n:], y[n:])
}

func tileDD(k int, a, b, c []DD, ldc int) {
	switch active {
	case avx512:
		tileDDAVX512(k, &a[0], &b[0], &c[0], ldc, 1)
	case avx2:
		tileDDAVX2(k, &a[0], &b[0], &c[0], ldc, 1)
	default:
		tileDDGo(k, a, b, c, ldc)
	}
}

func combineBulk(dst *[Strip]float64, index []int32, values []float64, rows [][Strip]float64) bool {
	switch active {
	case avx512:
		combineAVX512(len(index), &index[0], &values[0], &rows[0][0], &dst[0])
	case avx2:
		combineAVX2(len(index), &index[0], &values[0], &rows[0][0], &dst[0])
	}
	return active != portable
}
