package kernel

import "math"

// tileGo is the twin of the tile routines, for any shape.
func tileGo(mode Rounding, k int, a []float64, rowStep, colStep int, b, c []float64, ldc int, add bool) {
	mr, nr := TileShape()
	for i := range mr {
		for j := 0; j < nr; j += 4 {
			var sum, size [4]float64
			out := c[i*ldc+j:][:4]
			row := a[i*rowStep:]
			if mode == Nearest {
				sum = fourDots(k, row, colStep, b[j:], nr)
			} else {
				sum, size = fourBoundedDots(k, row, colStep, b[j:], nr)
			}
			for q, s := range sum {
				if mode != Nearest {
					s = directedSum(mode, s, dotError(mode, k, size[q], row, colStep, b[j+q:], nr))
				}
				if add {
					s = directedSum(mode, s, out[q])
				}
				out[q] = s
			}
		}
	}
}

func fourDots(k int, a []float64, aStep int, b []float64, bStep int) [4]float64 {
	var s0, s1, s2, s3 float64
	for p := range k {
		x, y := a[p*aStep], b[p*bStep:][:4]
		s0 += x * y[0]
		s1 += x * y[1]
		s2 += x * y[2]
		s3 += x * y[3]
	}
	return [4]float64{s0, s1, s2, s3}
}

// fourBoundedDots also returns, for each dot product, the sum of the magnitudes
// of every rounded product and partial sum.
func fourBoundedDots(k int, a []float64, aStep int, b []float64, bStep int) (sum, size [4]float64) {
	for p := range k {
		x := a[p*aStep]
		for q, y := range b[p*bStep:][:4] {
			product := float64(x * y)
			sum[q] += product
			size[q] += math.Abs(product) + math.Abs(sum[q])
		}
	}
	return sum, size
}

// dotError returns a bound on the error of a dot product from fourBoundedDots,
// signed for mode.
//
// Each operation errs by at most u = 2⁻⁵³ times its rounded result, and a
// product by 2⁻¹⁰⁷⁵ more when it underflows. size is within a factor
// (1+u)^(2k) of the sum of those results, which the factor 1 + 2⁻¹⁰ covers,
// with the roundings here, for k < 2⁴⁰.
func dotError(mode Rounding, k int, size float64, a []float64, aStep int, b []float64, bStep int) float64 {
	bound := size * (0x1p-53 + 0x1p-63)
	if size < 0x1p-900 { // otherwise the spare factor covers underflow too
		for p := range k {
			if a[p*aStep] != 0 && b[p*bStep] != 0 {
				bound += float64(float64(k+2) * math.SmallestNonzeroFloat64)
				break
			}
		}
	}
	if mode == Down {
		return -bound
	}
	return bound
}

// directedSum returns x + y rounded in the direction of mode, or one step further.
func directedSum(mode Rounding, x, y float64) float64 {
	s, e := twoSum(x, y)
	switch {
	case mode == Up && !(e <= 0):
		return math.Nextafter(s, math.Inf(1))
	case mode == Down && !(e >= 0):
		return math.Nextafter(s, math.Inf(-1))
	}
	return s
}

func solveTileGo(t, x []float64) {
	mr, nr := TileShape()
	for i := range mr {
		row := x[i*nr : (i+1)*nr]
		for p := range i {
			axpyGo(t[p*mr+i], x[p*nr:(p+1)*nr], row)
		}
		for j := range row {
			row[j] *= t[i*mr+i]
		}
	}
}

func dotGo(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

func axpyGo(a float64, x, y []float64) {
	for i, v := range x {
		y[i] += a * v
	}
}

func dotDDGo(x, y []DD) (sum DD) {
	for i, v := range x {
		sum = sum.accumulate(v, y[i])
	}
	return sum.settled()
}

func axpyDDGo(a DD, x, y []DD) {
	for i, v := range x {
		y[i] = a.MulAdd(v, y[i])
	}
}

func tileDDGo(k int, a, b, c []DD, ldc int) {
	nr := ColumnsDD()
	for i := range RowsDD {
		for j := 0; j < nr; j += 2 {
			out := c[i*ldc+j:][:2]
			first, second := out[0], out[1]
			for p := range k {
				x, y := a[p*RowsDD+i], b[p*nr+j:][:2]
				first, second = first.accumulate(x, y[0]), second.accumulate(x, y[1])
			}
			out[0], out[1] = first.settled(), second.settled()
		}
	}
}
