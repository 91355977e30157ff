package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// smallTriangle is the size at which the recursions hand over to vector operations.
const smallTriangle = 16

// Cholesky returns the upper triangular R with RᵀR = sym, if sym is positive
// definite. It uses only the upper triangle of sym.
func Cholesky(sym *mat.Dense) (upper *mat.Dense, ok bool) {
	r := viewOf(sym).clone()
	mustMatch(r.rows, r.columns)
	if !cholesky(r) {
		return nil, false
	}
	for i := range r.rows {
		clear(r.row(i)[:i])
	}
	return r.dense(), true
}

// CholeskyInPlace leaves R in the upper triangle of sym, and rubbish below it.
func CholeskyInPlace(sym *mat.Dense) (ok bool) { return cholesky(viewOf(sym)) }

func cholesky(a view) bool {
	n := a.rows
	if n > smallTriangle {
		half := splitPoint(n)
		first, beside, second := a.block(0, half, 0, half), a.block(0, half, half, n), a.block(half, n, half, n)
		if !cholesky(first) {
			return false
		}
		solveLower(first.transposed(), beside)
		addUpperProduct(second, -1, beside.transposed(), beside)
		return cholesky(second)
	}
	for i := range n {
		row := a.row(i)
		if !(row[i] > 0) || math.IsInf(row[i], 1) {
			return false
		}
		floats.Scale(1/math.Sqrt(row[i]), row[i:])
		for j := i + 1; j < n; j++ {
			Axpy(-row[j], row[j:], a.row(j)[j:])
		}
	}
	return true
}

// splitPoint halves n > 8, on a boundary between tiles.
func splitPoint(n int) int { return roundUp(n/2, 8) }

// SolveUpper overwrites b with upper⁻¹·b.
func SolveUpper(upper, b *mat.Dense) { solveUpper(viewOf(upper), viewOf(b)) }

// SolveUpperTransposed overwrites b with upper⁻ᵀ·b.
func SolveUpperTransposed(upper, b *mat.Dense) { solveLower(viewOf(upper).transposed(), viewOf(b)) }

func solveUpper(upper, b view) {
	mustMatch(upper.rows, b.rows)
	n := b.rows
	if n > smallTriangle {
		half := splitPoint(n)
		solveUpper(upper.block(half, n, half, n), b.rowRange(half, n))
		addProduct(b.rowRange(0, half), -1, upper.block(0, half, half, n), b.rowRange(half, n))
		solveUpper(upper.block(0, half, 0, half), b.rowRange(0, half))
		return
	}
	for i := n - 1; i >= 0; i-- {
		substitute(upper, b, i, i+1, n)
	}
}

func solveLower(lower, b view) {
	mustMatch(lower.rows, b.rows)
	n := b.rows
	if n > smallTriangle {
		half := splitPoint(n)
		solveLower(lower.block(0, half, 0, half), b.rowRange(0, half))
		addProduct(b.rowRange(half, n), -1, lower.block(half, n, 0, half), b.rowRange(0, half))
		solveLower(lower.block(half, n, half, n), b.rowRange(half, n))
		return
	}
	for i := range n {
		substitute(lower, b, i, 0, i)
	}
}

// substitute solves for row i of b, given the solved rows [from, to).
func substitute(triangle, b view, i, from, to int) {
	for j := from; j < to; j++ {
		Axpy(-triangle.at(i, j), b.row(j), b.row(i))
	}
	floats.Scale(1/triangle.at(i, i), b.row(i))
}
