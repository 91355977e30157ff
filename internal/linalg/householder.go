package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// makeReflector finds H = I − weight·v·vᵀ with H·x = (head, 0, …, 0), and
// overwrites x with v, whose first entry is 1.
func makeReflector(x []float64) (head, weight float64) {
	first, tail := x[0], x[1:]
	x[0] = 1
	squares, exponent := Dot(tail, tail), 0
	if total := squares + first*first; squares < 1e-280 || total > 1e280 {
		// The squares may have left the range of a float64; a power of two rescales exactly.
		largest := maxAbs(tail)
		if largest == 0 {
			return first, 0
		}
		_, exponent = math.Frexp(max(largest, math.Abs(first)))
		for i, value := range tail {
			tail[i] = math.Ldexp(value, -exponent)
		}
		first, squares = math.Ldexp(first, -exponent), Dot(tail, tail)
	}
	head = -math.Copysign(math.Sqrt(first*first+squares), first)
	floats.Scale(1/(first-head), tail)
	return math.Ldexp(head, exponent), (head - first) / head
}

// reflectors is the product H₀·H₁·… of Householder reflections. Row i of
// vectors is the v of Hᵢ: zero before column i, and 1 there.
type reflectors struct {
	vectors view
	weights []float64
}

// reflectorBlock is how many reflections are applied by one pair of products.
const reflectorBlock = 96

// part returns reflections [from, to), on the coordinates that they touch.
func (h reflectors) part(from, to int) reflectors {
	return reflectors{h.vectors.block(from, to, from, h.vectors.columns), h.weights[from:to]}
}

// triangle returns the upper triangular T with H₀·H₁·… = I − V·T·Vᵀ.
func (h reflectors) triangle() view {
	n := len(h.weights)
	overlaps, lower := newView(n, n), newView(n, n)
	addUpperProduct(overlaps, 1, h.vectors, h.vectors.transposed())
	for j, weight := range h.weights {
		for i := range j {
			Axpy(-weight*overlaps.at(i, j), lower.row(i)[:i+1], lower.row(j)[:i+1])
		}
		lower.row(j)[j] = weight
	}
	return lower.transposed()
}

// applyBlock overwrites x with (I − V·t·Vᵀ)·x. It needs 2·t.rows·x.columns of scratch.
func (h reflectors) applyBlock(t, x view, scratch []float64) {
	size := t.rows * x.columns
	clear(scratch[:2*size])
	// With these in the layout of x, no product has to transpose x.
	overlaps := view{scratch[:size], t.rows, x.columns, x.columns, 1}
	if x.columnStep != 1 {
		overlaps.rowStep, overlaps.columnStep = 1, t.rows
	}
	weighted := overlaps
	weighted.data = scratch[size:]
	addProduct(overlaps, 1, h.vectors, x)
	addProduct(weighted, 1, t, overlaps)
	addProduct(x, -1, h.vectors.transposed(), weighted)
}

// apply overwrites x with H₀·H₁·…·x. If x starts as the leading columns of the
// identity, the columns that a block cannot yet affect are skipped.
func (h reflectors) apply(x view, identity bool) {
	n := len(h.weights)
	scratch := make([]float64, 2*min(n, reflectorBlock)*x.columns)
	for from := roundUp(n, reflectorBlock) - reflectorBlock; from >= 0; from -= reflectorBlock {
		block, left := h.part(from, min(from+reflectorBlock, n)), 0
		if identity {
			left = from
		}
		block.applyBlock(block.triangle(), x.block(from, x.rows, left, x.columns), scratch)
	}
}
