//go:build !amd64 && !arm64

package kernel

var paths = [...]description{portable: portableDescription}

func bestPath() path { return portable }

func tile(mode Rounding, k int, a []float64, rowStep, colStep int, b, c []float64, ldc int, add bool) {
	tileGo(mode, k, a, rowStep, colStep, b, c, ldc, add)
}

func dot(x, y []float64) float64     { return dotGo(x, y) }
func axpy(a float64, x, y []float64) { axpyGo(a, x, y) }

func combineBulk(*[Strip]float64, []int32, []float64, [][Strip]float64) bool { return false }
