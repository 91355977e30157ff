package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// onEveryKernelSet runs a test on each instruction set that this processor has.
func onEveryKernelSet(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	defer func(fastest kernelSet) { kernels = fastest }(kernels)
	for _, kernels = range supportedKernels() {
		t.Run(kernels.name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

func normals(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// framed returns a random matrix inside a border of NaN, which shows any read outside it.
func framed(random *rand.Rand, rows, columns int) *mat.Dense {
	frame := mat.NewDense(rows+2, columns+3, nil)
	frame.Apply(func(i, j int, _ float64) float64 {
		if i == 0 || i > rows || j == 0 || j > columns {
			return math.NaN()
		}
		return random.NormFloat64()
	}, frame)
	return Block(frame, 1, rows+1, 1, columns+1)
}

// bothLayouts returns random rows × columns matrices, one plain and one a transpose.
func bothLayouts(random *rand.Rand, rows, columns int) []mat.Matrix {
	return []mat.Matrix{framed(random, rows, columns), framed(random, columns, rows).T()}
}

func gonumProduct(factors ...mat.Matrix) *mat.Dense {
	var product mat.Dense
	product.Product(factors...)
	return &product
}

func diagonalOf(values []float64) mat.Matrix {
	return mat.DenseCopyOf(mat.NewDiagDense(len(values), values))
}

func orthonormal(random *rand.Rand, rows, columns int) *mat.Dense {
	var (
		f mat.QR
		q mat.Dense
	)
	f.Factorize(framed(random, rows, columns))
	f.QTo(&q)
	return Columns(&q, 0, columns)
}

func checkClose(t *testing.T, what string, got, want mat.Matrix, tolerance float64) {
	t.Helper()
	var difference mat.Dense
	difference.Sub(got, want)
	if gap := MaxAbs(&difference); !(gap <= tolerance) {
		rows, columns := want.Dims()
		t.Errorf("%s (%d × %d) is off by %g, more than %g", what, rows, columns, gap, tolerance)
	}
}

func checkCloseValues(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got)+len(want) > 0 {
		checkClose(t, what, mat.NewVecDense(len(got), got), mat.NewVecDense(len(want), want), tolerance)
	}
}

func checkOrthonormal(t *testing.T, what string, q *mat.Dense, tolerance float64) {
	t.Helper()
	_, n := q.Dims()
	identity := mat.NewDense(n, n, nil)
	for i := range n {
		identity.Set(i, i, 1)
	}
	checkClose(t, what+": QᵀQ", gonumProduct(q.T(), q), identity, tolerance)
}
