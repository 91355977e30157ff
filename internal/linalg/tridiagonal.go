package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/parallel"
)

// panelRows is how many reflections are collected before the rest of the matrix is updated.
const panelRows = 32

// tridiagonalise reduces the symmetric a, given by its upper triangle, to
// Hᵀ·a·H. The reflectors overwrite a and act on all coordinates but the first.
//
// A reflection changes a by −v·wᵀ − w·vᵀ. A panel of these is held back, and
// allowed for on the way, so that half of the work becomes one product.
func tridiagonalise(a view) (diagonal, beside []float64, h reflectors) {
	n := a.rows
	diagonal, beside = make([]float64, n), make([]float64, n-1)
	h = reflectors{a.block(0, n-1, 1, n), make([]float64, n-1)}
	// Rows 2i and 2i+1 are the panel's ith v and w in pairs, and its w and v in swapped.
	pairs, swapped := newView(2*min(panelRows, n), n), newView(2*min(panelRows, n), n)
	multiplier := newSymmetricMultiplier(n)
	for from := 0; from < n; from += panelRows {
		to := min(from+panelRows, n)
		for i := from; i < to; i++ {
			row, held := a.row(i), 2*(i-from)
			for j := range held {
				Axpy(-pairs.row(j ^ 1)[i], pairs.row(j)[i:], row[i:])
			}
			diagonal[i] = row[i]
			if i == n-1 {
				return diagonal, beside, h
			}
			clear(row[:i+1])
			v, w := row[i+1:], pairs.row(held + 1)[i+1:]
			beside[i], h.weights[i] = makeReflector(v)
			multiplier.multiply(w, a.block(i+1, n, i+1, n), v)
			for j := range held {
				Axpy(-Dot(pairs.row(j ^ 1)[i+1:], v), pairs.row(j)[i+1:], w)
			}
			floats.Scale(h.weights[i], w)
			Axpy(-h.weights[i]/2*Dot(w, v), v, w)
			copy(pairs.row(held)[i+1:], v)
			copy(swapped.row(held)[i+1:], w)
			copy(swapped.row(held + 1)[i+1:], v)
		}
		addUpperProduct(a.block(to, n, to, n), -1, pairs.columnRange(to, n).transposed(), swapped.columnRange(to, n))
	}
	return diagonal, beside, h
}

// Past sharedSize, a symmetric product with a vector takes long enough to share
// between threads. The number of bands is fixed so that the sums are too.
const (
	sharedSize  = 1500
	sharedBands = 8
)

// symmetricMultiplier holds a partial result for each band of rows.
type symmetricMultiplier struct{ partial view }

func newSymmetricMultiplier(size int) symmetricMultiplier {
	if size < sharedSize {
		return symmetricMultiplier{}
	}
	return symmetricMultiplier{newView(sharedBands, size)}
}

// multiply sets y to sym·x.
func (m symmetricMultiplier) multiply(y []float64, sym view, x []float64) {
	n := len(x)
	clear(y)
	if n < sharedSize {
		addSymmetricRows(y, sym, x, 0, n)
		return
	}
	// Bands of equal area in the triangle.
	start := func(band int) int {
		return min(n, roundUp(n-int(float64(n)*math.Sqrt(1-float64(band)/sharedBands)), 4))
	}
	partial := m.partial.columnRange(0, n)
	parallel.For(sharedBands, func(band int) {
		clear(partial.row(band))
		addSymmetricRows(partial.row(band), sym, x, start(band), start(band+1))
	})
	for band := range sharedBands {
		Axpy(1, partial.row(band), y)
	}
}
