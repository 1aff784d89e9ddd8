//go:build !amd64

package kernel

func bestPath() path { return portable }

func tile(mode Rounding, k int, a []float64, rowStep, colStep int, b, c []float64, ldc int, add bool) {
	tileGo(mode, k, a, rowStep, colStep, b, c, ldc, add)
}

func packBulk([]float64, int, float64, []float64, int, int, int, int) (rowsDone, colsDone int) {
	return 0, 0
}

func solveTile(t, x []float64)       { solveTileGo(t, x) }
func dot(x, y []float64) float64     { return dotGo(x, y) }
func axpy(a float64, x, y []float64) { axpyGo(a, x, y) }
func dotDD(x, y []DD) DD             { return dotDDGo(x, y) }
func axpyDD(a DD, x, y []DD)         { axpyDDGo(a, x, y) }
