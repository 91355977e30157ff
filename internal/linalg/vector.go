package linalg

import "gonum.org/v1/gonum/mat"

// Dot returns xᵀy.
func Dot(x, y []float64) float64 {
	mustMatch(len(x), len(y))
	return kernels.dot(x, y)
}

// Axpy adds alpha·x to y.
func Axpy(alpha float64, x, y []float64) {
	mustMatch(len(x), len(y))
	kernels.axpy(alpha, x, y)
}

// Rotate replaces x and y with cos·x + sin·y and cos·y − sin·x.
func Rotate(x, y []float64, cos, sin float64) {
	mustMatch(len(x), len(y))
	kernels.rotate(x, y, cos, sin)
}

// MulSymmetric sets y to sym[:n, :n]·x, with n = len(x). It reads only the upper triangle.
func MulSymmetric(y []float64, sym *mat.Dense, x []float64) {
	mustMatch(len(x), len(y))
	clear(y)
	addSymmetricRows(y, viewOf(sym).block(0, len(x), 0, len(x)), x, 0, len(x))
}

// addSymmetricRows adds to y what rows [from, to) of the upper triangle
// contribute to sym·x, as rows and as columns, reading each entry once.
func addSymmetricRows(y []float64, sym view, x []float64, from, to int) {
	for i := from; i < to; i += 4 {
		end, width := i+4, i+4
		if end > to || end == len(x) {
			end, width = min(end, to), len(x)
		} else {
			kernels.fourRows(sym.data[i*sym.rowStep+end:], sym.rowStep, x[i:end], x[end:], y[end:], y[i:end])
		}
		for r := i; r < end; r++ {
			row := sym.row(r)
			sum := row[r] * x[r]
			for j := r + 1; j < width; j++ {
				sum += row[j] * x[j]
				y[j] += row[j] * x[r]
			}
			y[r] += sum
		}
	}
}

func mustMatch(a, b int) {
	if a != b {
		panic(mat.ErrShape)
	}
}

// Confine sets y to gain·x + shift, held between low and high.
func Confine(x, y, gain, shift, low, high []float64) {
	n := len(x)
	kernels.confine(x, y[:n], gain[:n], shift[:n], low[:n], high[:n])
}
