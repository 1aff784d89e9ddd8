//go:build !amd64

package kernel

// These routines have assembly on amd64 only.

func packBulk([]float64, int, float64, []float64, int, int, int, int) (rowsDone, colsDone int) {
	return 0, 0
}

func solveTile(t, x []float64) { solveTileGo(t, x) }
func dotDD(x, y []DD) DD       { return dotDDGo(x, y) }
func axpyDD(a DD, x, y []DD)   { axpyDDGo(a, x, y) }

func tileDD(k int, a, b, c []DD, ldc int) { tileDDGo(k, a, b, c, ldc) }

func fourRowsBulk(int, []float64, int, []float64, *[4]float64, []float64, *[4]float64) bool {
	return false
}

func overPolesBulk(_, _ []float64, _, _, _ float64, _ []float64) (done int) { return 0 }
func poleRatiosBulk(_, _ []float64, _, _, _ float64) (done int)             { return 0 }
