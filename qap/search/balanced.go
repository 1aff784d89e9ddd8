package search

import "github.com/surebound/surebound/internal/num/dense"

// The functions here work on the m×m matrices whose diagonal and whose row and
// column sums are zero, for m ≥ 3. Call them balanced.

// projectBalanced replaces x by the nearest balanced matrix.
func projectBalanced(x dense.Matrix) {
	m := float64(x.Rows)
	rows, columns, total := make([]float64, x.Rows), make([]float64, x.Rows), 0.0
	for k := range x.Rows {
		x.Set(k, k, 0)
		for l, v := range x.Row(k) {
			rows[k], columns[l], total = rows[k]+v, columns[l]+v, total+v
		}
	}
	for k := range rows {
		r, c := rows[k]-total/m, columns[k]-total/m
		rows[k], columns[k] = ((m-1)*r+c)/(m*(m-2)), ((m-1)*c+r)/(m*(m-2))
	}
	for k := range x.Rows {
		for l := range x.Rows {
			x.Row(k)[l] -= total/(m*(m-1)) + rows[k] + columns[l]
		}
		x.Set(k, k, 0)
	}
}

// completeBalanced balances x, whose diagonal is zero, by changing entry (1, 2)
// and the first row and column. Integers stay integers.
func completeBalanced(x dense.Matrix) {
	inner := 0.0
	for k := 1; k < x.Rows; k++ {
		for _, v := range x.Row(k)[1:] {
			inner += v
		}
	}
	x.Row(1)[2] -= inner
	completeBorder(x)
}

// completeBorder sets the first row and column of x so that all its row and column sums are zero.
func completeBorder(x dense.Matrix) {
	clear(x.Row(0))
	for k := 1; k < x.Rows; k++ {
		row := x.Row(k)
		row[0] = 0
		for _, v := range row[1:] {
			row[0] -= v
		}
		for l, v := range row {
			x.Row(0)[l] -= v
		}
	}
}

// onBothSides applies f to each row of t and then to each column, read as m×m
// matrices. It leaves t transposed.
func onBothSides(t dense.Matrix, m int, f func(dense.Matrix)) {
	eachRow := func() {
		for row := range t.Rows {
			f(dense.View(m, m, t.Row(row)))
		}
	}
	eachRow()
	for row := range t.Rows {
		for column := range row {
			t.Row(row)[column], t.Row(column)[row] = t.At(column, row), t.At(row, column)
		}
	}
	eachRow()
}
