package kernel

// Strip is the length of the rows that Combine works on.
const Strip = 32

// Combine sets dst to Σ values[k]·rows[index[k]]. dst may be one of the rows.
// The indices are not checked.
func Combine(dst *[Strip]float64, index []int32, values []float64, rows [][Strip]float64) {
	if values = values[:len(index)]; len(index) == 0 || !combineBulk(dst, index, values, rows) {
		combineGo(dst, index, values, rows)
	}
}

func combineGo(dst *[Strip]float64, index []int32, values []float64, rows [][Strip]float64) {
	var sum [Strip]float64
	for k, i := range index {
		axpyGo(values[k], rows[i][:], sum[:])
	}
	*dst = sum
}
