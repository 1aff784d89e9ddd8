// Package kernel holds the innermost loops of the dense linear algebra:
// AVX-512, AVX2 and NEON assembly chosen at run time, and a portable Go twin of each
// routine. The assembly is written by the program in gen.
//
// Setting SUREBOUND_CPU to avx2 or portable forces a slower path.
package kernel

//go:generate go run ./gen

import "os"

// Rounding is the direction in which a product is rounded.
type Rounding uint8

// The directions. With Up no entry of the result is below the exact one, and
// with Down none is above, unless the entry is NaN.
const (
	Nearest Rounding = iota
	Up
	Down
)

// MaxTile is the largest number of entries in a tile on any path.
const MaxTile = 8 * 24

// path indexes paths, the sets of routines for this architecture, slowest first.
type path uint8

const portable path = 0

// description gives a path's name and the shape of its tile.
type description struct {
	name   string
	mr, nr int
}

var portableDescription = description{"portable", 4, 4}

var active = choosePath()

func choosePath() path {
	for p := range bestPath() {
		if paths[p].name == os.Getenv("SUREBOUND_CPU") {
			return p
		}
	}
	return bestPath()
}

// EachPath calls f once with each path that this CPU can run switched on. It is
// for tests, and nothing else may use the package meanwhile.
func EachPath(f func(name string)) {
	defer func(saved path) { active = saved }(active)
	for p := range bestPath() + 1 {
		active = p
		f(paths[p].name)
	}
}

// TileShape returns the rows mr and columns nr of the tile that Tile updates.
// mr divides 8 and nr divides 24.
func TileShape() (mr, nr int) { return paths[active].mr, paths[active].nr }

// Tile sets C = A·B, or C += A·B if add is set, for k ≥ 1. A is mr×k with
// A[i,p] = a[i*rowStep+p*colStep], B is k×nr with B[p,j] = b[p*nr+j], and C is
// mr×nr with C[i,j] = c[i*ldc+j].
func Tile(mode Rounding, k int, a []float64, rowStep, colStep int, b, c []float64, ldc int, add bool) {
	mr, nr := TileShape()
	_, _, _ = a[(mr-1)*rowStep+(k-1)*colStep], b[k*nr-1], c[(mr-1)*ldc+nr-1]
	tile(mode, k, a, rowStep, colStep, b, c, ldc, add)
}

// SolveTile does forward substitution on the contiguous mr×nr tile x: row i
// becomes (x[i] + Σ_{p<i} t[p*mr+i]·x[p]) · t[i*mr+i].
func SolveTile(t, x []float64) {
	mr, nr := TileShape()
	solveTile(t[:mr*mr], x[:mr*nr])
}

// Pack sets dst[p*width+j] = alpha·src[p*rowStep+j*colStep] for p < k and
// j < cols, and zero for cols ≤ j < width. width is a multiple of 4.
func Pack(dst []float64, width int, alpha float64, src []float64, rowStep, colStep, k, cols int) {
	if k == 0 || cols == 0 {
		clear(dst[:k*width])
		return
	}
	_, _ = dst[k*width-1], src[(k-1)*rowStep+(cols-1)*colStep]
	rowsDone, colsDone := packBulk(dst, width, alpha, src, rowStep, colStep, k, cols)
	start := 0
	if colsDone == width {
		start = rowsDone
	}
	for p := start; p < k; p++ {
		row, j := dst[p*width:(p+1)*width], 0
		if p < rowsDone {
			j = colsDone
		}
		for ; j < cols; j++ {
			row[j] = alpha * src[p*rowStep+j*colStep]
		}
		clear(row[cols:])
	}
}

// Dot returns Σ x[i]·y[i] over the length of x.
func Dot(x, y []float64) float64 { return dot(x, y[:len(x)]) }

// Axpy sets y += a·x over the length of x.
func Axpy(a float64, x, y []float64) { axpy(a, x, y[:len(x)]) }

// DotDD is Dot in double-double arithmetic.
func DotDD(x, y []DD) DD { return dotDD(x, y[:len(x)]) }

// AxpyDD is Axpy in double-double arithmetic.
func AxpyDD(a DD, x, y []DD) { axpyDD(a, x, y[:len(x)]) }

// RowsDD is the number of rows of the tile that TileDD updates.
const RowsDD = 4

// ColumnsDD returns the number of its columns, which is 4 or 8.
func ColumnsDD() int { return max(4, paths[active].nr/3) }

// TileDD sets C += A·B in double-double arithmetic, for k ≥ 1, where
// A[i,p] = a[p*RowsDD+i], B[p,j] = b[p*ColumnsDD()+j] and C[i,j] = c[i*ldc+j].
func TileDD(k int, a, b, c []DD, ldc int) {
	nr := ColumnsDD()
	tileDD(k, a[:k*RowsDD], b[:k*nr], c[:(RowsDD-1)*ldc+nr], ldc)
}
