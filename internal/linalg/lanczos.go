package linalg

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// Lanczos beats a whole decomposition for up to lanczosPairs pairs of a matrix of lanczosSize or more.
	lanczosPairs = 4
	lanczosSize  = 64
	// lanczosSteps is when to give up on one pair.
	lanczosSteps = 300
	// lanczosTolerance bounds the residual ‖Aᵀu − σ·v‖ as a fraction of ‖A‖.
	lanczosTolerance = 2e-13
	// stepsPerGram: a Gram matrix of this order costs as much as the steps to one pair without it.
	stepsPerGram = 300
)

// An operator sets y to a positive semidefinite matrix times x.
type operator func(y, x []float64)

// gramOperator multiplies by aᵀa, which it forms if that is cheaper for k pairs.
func gramOperator(a mat.Matrix, k int) operator {
	source := viewOf(a)
	if source.columns <= stepsPerGram*k {
		gram := Gram(a)
		return func(y, x []float64) { MulSymmetric(y, gram, x) }
	}
	if source.columnStep == 1 {
		return func(y, x []float64) {
			clear(y)
			for i := range source.rows {
				Axpy(Dot(source.row(i), x), source.row(i), y)
			}
		}
	}
	columns, image := source.transposed(), make([]float64, source.rows)
	return func(y, x []float64) {
		clear(image)
		for j, weight := range x {
			Axpy(weight, columns.row(j), image)
		}
		for j := range y {
			y[j] = Dot(columns.row(j), image)
		}
	}
}

// fewSingular is RightSingular by Lanczos iteration. It declines when a whole
// decomposition would be quicker or more accurate.
func fewSingular(a mat.Matrix, k int) (_ Spectrum, ok bool) {
	_, n := a.Dims()
	if k > lanczosPairs || n < lanczosSize {
		return Spectrum{}, false
	}
	// One run sees a repeated value only once, so each pair has a run of its own.
	l := lanczos{multiply: gramOperator(a, k), size: n, random: rand.New(rand.NewPCG(1, 1))}
	values, vectors := make([]float64, k), newView(k, n)
	for i := range k {
		square, ok := l.next(vectors.row(i))
		if !ok || !(square > sharp*l.largest) {
			return Spectrum{}, false
		}
		values[i] = math.Sqrt(square)
	}
	keepDescending(values)
	return Spectrum{values, vectors.transposed().clone().dense(), k}, true
}

type lanczos struct {
	multiply operator
	size     int
	random   *rand.Rand

	found   [][]float64 // the eigenvectors so far
	largest float64     // an estimate, from below, of the first eigenvalue
}

// next finds the largest eigenpair that is orthogonal to those found.
func (l *lanczos) next(vector []float64) (value float64, ok bool) {
	basis, x := slices.Clone(l.found), make([]float64, l.size)
	for i := range x {
		x[i] = l.random.NormFloat64()
	}
	length := orthogonalise(x, basis)
	var diagonal, beside []float64
	for steps, check := 1, 12; steps <= min(lanczosSteps, l.size-len(l.found)); steps++ {
		floats.Scale(1/length, x)
		y := make([]float64, l.size)
		l.multiply(y, x)
		entry := Dot(x, y)
		basis, diagonal, l.largest = append(basis, x), append(diagonal, entry), max(l.largest, entry)
		x, length = y, orthogonalise(y, basis)
		if !(l.largest > 1e-100 && l.largest < 1e100) { // beyond these, the squared lengths are not safe
			return 0, false
		}
		if steps == check || length <= lanczosTolerance*l.largest {
			check += check / 3
			value, weights := l.ritzPair(diagonal, beside)
			if length*math.Abs(weights[steps-1]) <= lanczosTolerance*math.Sqrt(value*max(value, l.largest)) {
				for i, weight := range weights {
					Axpy(weight, basis[len(l.found)+i], vector)
				}
				l.found, l.largest = append(l.found, vector), max(l.largest, value)
				return value, true
			}
			if length <= lanczosTolerance*l.largest {
				return 0, false
			}
		}
		beside = append(beside, length)
	}
	return 0, false
}

// ritzPair returns the largest eigenpair of the tridiagonal matrix.
func (l *lanczos) ritzPair(diagonal, beside []float64) (float64, []float64) {
	scaled := func(x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), 1/l.largest, x) }
	pairs := solveTridiagonal(scaled(diagonal), scaled(beside), func([]float64) int { return 1 })
	return pairs.values[0] * l.largest, pairs.vectors.row(0)
}

// orthogonalise removes the basis from x, twice because once leaves rounding, and returns ‖x‖.
func orthogonalise(x []float64, basis [][]float64) float64 {
	for range 2 {
		for _, direction := range slices.Backward(basis) {
			Axpy(-Dot(direction, x), direction, x)
		}
	}
	return math.Sqrt(Dot(x, x))
}
