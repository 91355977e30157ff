package linalg

import "gonum.org/v1/gonum/mat"

// QR returns a = q·r by blocked Householder reflections. With k = min(rows,
// columns), q is rows × k with orthonormal columns whatever the rank of a, and
// r is k × columns and upper triangular. The diagonal of r may be negative.
func QR(a mat.Matrix) (q, r *mat.Dense) {
	columns := viewOf(a).transposed().clone()
	k := min(columns.rows, columns.columns)
	h, upper := reflectors{columns.rowRange(0, k), make([]float64, k)}, newView(k, columns.rows)
	for from := 0; from < k; from += reflectorBlock {
		to := min(from+reflectorBlock, k)
		eliminate(h.part(from, to), columns.block(to, columns.rows, from, columns.columns), upper.block(from, to, from, upper.columns))
	}
	basis := newView(columns.columns, k)
	for i := range k {
		basis.row(i)[i] = 1
	}
	h.apply(basis, true)
	return basis.dense(), upper.dense()
}

// eliminate turns the columns held in h into reflectors, applies those to the
// later columns, and moves the finished rows of R to upper. Columns are held as rows.
func eliminate(h reflectors, later, upper view) {
	n := len(h.weights)
	if n <= smallTriangle {
		eliminateSingly(h, upper)
	} else {
		half := splitPoint(n)
		eliminate(h.part(0, half), h.vectors.rowRange(half, n), upper.block(0, half, 0, n))
		eliminate(h.part(half, n), view{}, upper.block(half, n, half, n))
	}
	if later.rows == 0 {
		return
	}
	h.applyBlock(h.triangle().transposed(), later.transposed(), make([]float64, 2*n*later.rows))
	upper.columnRange(n, upper.columns).copyFrom(later.columnRange(0, n).transposed())
	for j := range later.rows {
		clear(later.row(j)[:n])
	}
}

func eliminateSingly(h reflectors, upper view) {
	for i := range h.weights {
		v := h.vectors.row(i)[i:]
		upper.row(i)[i], h.weights[i] = makeReflector(v)
		for j := i + 1; j < len(h.weights); j++ {
			column := h.vectors.row(j)[i:]
			Axpy(-h.weights[i]*Dot(v, column), v, column)
			upper.row(i)[j], column[0] = column[0], 0
		}
	}
}
