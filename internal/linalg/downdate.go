package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Downdate diagonalises diag(squares) − removed·removedᵀ in O(n²), where the
// squares descend and the first is positive. It returns the new squares, also
// descending, and the rows of coordinates turned to the new eigenvectors.
func Downdate(squares []float64, coordinates *mat.Dense, removed []float64) ([]float64, *mat.Dense) {
	axes, length := viewOf(coordinates).transposed().clone(), math.Sqrt(Dot(removed, removed))
	mustMatch(axes.rows, len(squares))
	if length == 0 {
		return squares, coordinates
	}
	// Negated, it is the term of rank one that divide and conquer adds.
	modes := make([]mode, len(squares))
	for k, square := range squares {
		modes[k] = mode{-square / squares[0], removed[k] / length, [2][]float64{axes.row(k), nil}}
	}
	pairs := solveModes(modes, length*length/squares[0], [2]int{axes.columns, 0}, nil)
	turned := pairs.vectors.transposed().clone()
	for i := range turned.rows {
		slices.Reverse(turned.row(i))
	}
	slices.Reverse(pairs.values)
	for k := range pairs.values {
		pairs.values[k] *= -squares[0]
	}
	return pairs.values, turned.dense()
}
