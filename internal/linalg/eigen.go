package linalg

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var errNotFinite = errors.New("cannot decompose a matrix that holds a NaN, an infinity or numbers too large to square")

// Eigen returns sym = vectors·diag(values)·vectorsᵀ, with the values
// descending. It uses only the upper triangle of sym.
func Eigen(sym *mat.Dense) (values []float64, vectors *mat.Dense, err error) {
	return leadingEigen(Copy(sym), func(values []float64) int { return len(values) })
}

// LargestEigenvalue returns that of sym, which it overwrites, or NaN if sym is not finite.
func LargestEigenvalue(sym *mat.Dense) float64 {
	values, _, err := leadingEigen(sym, func([]float64) int { return 0 })
	if err != nil {
		return math.NaN()
	}
	return values[0]
}

// leadingEigen returns every eigenvalue and, in the memory of sym, as many leading
// vectors as keep asks for once it has seen the values in proportion.
func leadingEigen(sym *mat.Dense, keep func(values []float64) int) (values []float64, vectors *mat.Dense, err error) {
	a := viewOf(sym)
	mustMatch(a.rows, a.columns)
	exponent, err := normaliseUpper(a)
	if err != nil {
		return nil, nil, err
	}
	diagonal, beside, h := tridiagonalise(a)
	pairs := solveTridiagonal(diagonal, beside, keep)
	for i, value := range pairs.values {
		pairs.values[i] = math.Ldexp(value, exponent)
	}
	if pairs.vectors.rows == 0 {
		return pairs.values, nil, nil
	}
	columns := pairs.vectors.transposed()
	h.apply(columns.rowRange(1, a.rows), false)
	a.columnRange(0, columns.columns).copyFrom(columns)
	return pairs.values, Columns(sym, 0, columns.columns), nil
}

// normaliseUpper divides the upper triangle by the power of two that brings it to about 1.
func normaliseUpper(a view) (exponent int, err error) {
	largest := 0.0
	for i := range a.rows {
		largest = max(largest, maxAbs(a.row(i)[i:]))
	}
	if !(largest <= math.MaxFloat64) {
		return 0, errNotFinite
	}
	_, exponent = math.Frexp(largest)
	exponent = max(exponent, -1000)
	for i := range a.rows {
		floats.Scale(math.Ldexp(1, -exponent), a.row(i)[i:])
	}
	return exponent, nil
}
