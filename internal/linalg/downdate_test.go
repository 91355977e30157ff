package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// With the identity for coordinates, the result is an eigendecomposition that can be multiplied back.
func TestDowndateDiagonalises(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 2, 30, 150} {
		squares, removed, identity := make([]float64, n), make([]float64, n), mat.NewDense(n, n, nil)
		for k := range squares {
			squares[k] = 1e6 / float64(1+k/2) // in equal pairs
			if identity.Set(k, k, 1); k%7 != 3 {
				removed[k] = 100 * random.NormFloat64() / math.Sqrt(float64(n))
			}
		}
		values, vectors := Downdate(squares, identity, removed)
		var got, want mat.Dense
		got.Product(vectors, mat.NewDiagDense(n, values), vectors.T())
		want.RankOne(mat.NewDiagDense(n, squares), -1, mat.NewVecDense(n, removed), mat.NewVecDense(n, removed))
		if !mat.EqualApprox(&got, &want, 1e-8) || !mat.EqualApprox(Gram(vectors), identity, 1e-13) {
			t.Errorf("order %d is not diagonalised", n)
		}
		for k := 1; k < n; k++ {
			if values[k] > values[k-1] {
				t.Errorf("order %d: value %d ascends", n, k)
			}
		}
	}
}
