package impute

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// gappedMatrix is approximately of low rank, with the quantities that the paper's bounds use.
type gappedMatrix struct {
	splitMatrix
	rank     int
	u11, v11 float64   // the smallest singular values of U11 and V11
	tail     []float64 // the singular values beyond the rank
}

// newGappedMatrix sets σ(r+1) = gap·σ(r)·σmin(U11)·σmin(V11), the edge of a theorem's condition.
func newGappedMatrix(seed uint64, gap float64) gappedMatrix {
	random := rand.New(rand.NewPCG(seed, 6))
	rank, m1, m2 := 1+random.IntN(5), 8+random.IntN(20), 8+random.IntN(20)
	u, s, v := gonumSVD(normalMatrix(random, m1+5+random.IntN(60), m2+5+random.IntN(60)))
	a := gappedMatrix{splitMatrix: splitMatrix{&mat.Dense{}, m1, m2}, rank: rank, tail: s[rank:]}
	a.u11, a.v11 = slices.Min(gonumValues(u.Slice(0, m1, 0, rank))), slices.Min(gonumValues(v.Slice(0, m2, 0, rank)))
	decay := 3 * random.Float64()
	for j := range a.tail {
		a.tail[j] = gap * s[rank-1] * a.u11 * a.v11 * math.Pow(float64(j+1), -decay)
	}
	a.whole.Product(u, mat.NewDiagDense(len(s), s), v.T())
	return a
}

// checkBound checks ‖Â22 − A22‖ ≤ factor·‖tail‖ in the nuclear, Frobenius and spectral norms.
func (a gappedMatrix) checkBound(t *testing.T, method SMC, factor float64) {
	t.Helper()
	_, a22 := a.complete(t, method)
	a22.Sub(a22, a.a22())
	for _, q := range []float64{1, 2, math.Inf(1)} {
		if loss, bound := floats.Norm(gonumValues(a22), q), factor*floats.Norm(a.tail, q); !(loss <= bound) {
			t.Errorf("%+v: the Schatten-%v loss %g exceeds the bound %g", method, q, loss, bound)
		}
	}
}

func TestTheorem1BoundsAlgorithm1(t *testing.T) {
	for seed := range uint64(30) {
		for _, gap := range []float64{0.5, 1e-3, 1e-9} {
			a := newGappedMatrix(seed, gap)
			a.checkBound(t, SMC{Rank: a.rank}, 3*(1+1/a.u11)*(1+1/a.v11))
		}
	}
}

func TestTheorem2BoundsAlgorithm2(t *testing.T) {
	for seed := range uint64(30) {
		for _, gap := range []float64{0.25, 1e-3, 1e-9} {
			a := newGappedMatrix(seed, gap)
			p1, p2 := a.whole.Dims()
			row, column := 1.36/a.u11+0.35, 1.36/a.v11+0.35
			a.checkBound(t, SMC{C: row / math.Sqrt(float64(p1)/float64(a.m1))}, 6.5*row*(1/a.v11+1))
			a.checkBound(t, SMC{Threshold: Column, C: column / math.Sqrt(float64(p2)/float64(a.m2))}, 6.5*column*(1/a.u11+1))
		}
	}
}
