//go:build !amd64

package kernel

func fourRowsBulk(int, []float64, int, []float64, *[4]float64, []float64, *[4]float64) bool {
	return false
}

func overPolesBulk(_, _ []float64, _, _, _ float64, _ []float64) (done int) { return 0 }
func poleRatiosBulk(_, _ []float64, _, _, _ float64) (done int)             { return 0 }
