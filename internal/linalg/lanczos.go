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
	// Given the Gram matrix, it does so for up to one pair in orderPerPair.
	orderPerPair = 15
	// lanczosSteps, and one for each pair, is when to give up on a run.
	lanczosSteps = 300
	// spareSteps, and one for each pair, is when to first test for convergence.
	spareSteps = 11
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
	return lanczosSpectrum(gramOperator(a, k), n, k, sharp)
}

// FewSingular is [RightSingular] by Lanczos iteration, and only reads gram. It
// declines unless k is a small part of the order, and gram resolves all k pairs.
func FewSingular(gram *mat.Dense, k int) (_ Spectrum, ok bool) {
	n, _ := gram.Dims()
	if k*orderPerPair > n {
		return Spectrum{}, false
	}
	return lanczosSpectrum(func(y, x []float64) { MulSymmetric(y, gram, x) }, n, k, Resolvable)
}

// lanczosSpectrum declines if an eigenvalue is under the least fraction of the first.
func lanczosSpectrum(multiply operator, n, k int, least float64) (_ Spectrum, ok bool) {
	l := lanczos{multiply: multiply, size: n, random: rand.New(rand.NewPCG(1, 1))}
	// One run sees a repeated value only once. The last pair has a run of its own, which would find any that was missed.
	for len(l.found) < k {
		if !l.findMore(max(1, k-1-len(l.found))) {
			return Spectrum{}, false
		}
	}
	values, vectors := make([]float64, k), newView(k, n)
	for i, square := range l.values {
		missed := i > 0 && square > l.values[i-1]+rounding*l.largest
		if missed || !(square > least*l.largest) {
			return Spectrum{}, false
		}
		values[i] = math.Sqrt(square)
		copy(vectors.row(i), l.found[i])
	}
	keepDescending(values)
	return Spectrum{values, vectors.transposed().clone().dense(), k}, true
}

type lanczos struct {
	multiply operator
	size     int
	random   *rand.Rand

	found   [][]float64 // the eigenvectors so far
	values  []float64   // their eigenvalues
	largest float64     // an estimate, from below, of the first eigenvalue
}

// findMore finds the count largest eigenpairs that are orthogonal to those found.
func (l *lanczos) findMore(count int) (ok bool) {
	basis, x := slices.Clone(l.found), make([]float64, l.size)
	for i := range x {
		x[i] = l.random.NormFloat64()
	}
	length := orthogonalise(x, basis)
	var diagonal, beside []float64
	for steps, check := 1, spareSteps+count; steps <= min(lanczosSteps+count, l.size-len(l.found)); steps++ {
		floats.Scale(1/length, x)
		y := make([]float64, l.size)
		l.multiply(y, x)
		entry := Dot(x, y)
		basis, diagonal, l.largest = append(basis, x), append(diagonal, entry), max(l.largest, entry)
		x, length = y, orthogonalise(y, basis)
		if !(l.largest > 1e-100 && l.largest < 1e100) { // beyond these, the squared lengths are not safe
			return false
		}
		if exhausted := length <= lanczosTolerance*l.largest; exhausted || steps == check {
			check += check / 3
			if steps >= count && l.accept(l.ritzPairs(diagonal, beside, count), basis[len(l.found):], length) {
				return true
			}
			if exhausted {
				return false
			}
		}
		beside = append(beside, length)
	}
	return false
}

// ritzPairs returns the count largest eigenpairs of the tridiagonal matrix.
func (l *lanczos) ritzPairs(diagonal, beside []float64, count int) eigenpairs {
	scaled := func(x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), 1/l.largest, x) }
	pairs := solveTridiagonal(scaled(diagonal), scaled(beside), func([]float64) int { return count })
	floats.Scale(l.largest, pairs.values)
	return eigenpairs{pairs.values[:count], pairs.vectors}
}

// accept adds the pairs to those found, if all have converged. The length is that of the run's next vector.
func (l *lanczos) accept(pairs eigenpairs, basis [][]float64, length float64) bool {
	largest := max(l.largest, pairs.values[0])
	for i, value := range pairs.values {
		if !(length*math.Abs(pairs.vectors.at(i, len(basis)-1)) <= lanczosTolerance*math.Sqrt(value*largest)) {
			return false
		}
	}
	for i := range pairs.values {
		vector := make([]float64, l.size)
		for step, weight := range pairs.vectors.row(i) {
			Axpy(weight, basis[step], vector)
		}
		l.found = append(l.found, vector)
	}
	l.values = append(l.values, pairs.values...)
	l.largest = largest
	return true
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
