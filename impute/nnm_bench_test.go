package impute

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
)

// tableOneMatrix has the sizes of the paper's Table 1 and singular values j^−α.
func tableOneMatrix(alpha float64, seed uint64) splitMatrix {
	const p1, p2 = 1148, 1225
	random := rand.New(rand.NewPCG(seed, 1))
	u, _ := linalg.QR(normalMatrix(random, p1, p1))
	v, _ := linalg.QR(normalMatrix(random, p2, p1))
	values := make([]float64, p1)
	for j := range values {
		values[j] = math.Pow(float64(j+1), -alpha)
	}
	linalg.ScaleColumns(u, values)
	return splitMatrix{linalg.Mul(u, v.T()), 230, 426}
}

// BenchmarkTableOne prints mean spectral and Frobenius losses over one
// replicate per iteration: of auto, of NNM, and of NNM along its grid.
func BenchmarkTableOne(b *testing.B) {
	for _, alpha := range []float64{0.8777, 1} {
		b.Run(fmt.Sprint(alpha), func(b *testing.B) {
			spectral, frobenius := map[string][]float64{}, map[string][]float64{}
			record := func(what string, truth, estimate *mat.Dense) {
				score := must(Score(truth, estimate))[0]
				spectral[what], frobenius[what] = append(spectral[what], score.Spectral), append(frobenius[what], score.Frobenius)
			}
			for seed := uint64(1); b.Loop(); seed++ {
				a := tableOneMatrix(alpha, seed)
				p := a.problem(b)
				for _, method := range []Method{Auto{Seed: seed}, NNM{Seed: seed}} {
					record(method.Name(), a.a22(), imputeWith(method, p, a.a21()))
				}
				recordNNMPath(b, a, must(compress(p)), record)
			}
			for _, what := range slices.Sorted(maps.Keys(spectral)) {
				mean, sd := stat.MeanStdDev(spectral[what], nil)
				fmt.Printf("α = %v, %s: %.4f (SD %.4f) / %.4f\n", alpha, what, mean, sd, stat.Mean(frobenius[what], nil))
			}
		})
	}
}

// recordNNMPath tries what might explain the paper's figures: a coarser
// penalty, stopping early, and taking the loss over the whole matrix.
func recordNNMPath(b *testing.B, a splitMatrix, c compressed, record func(what string, truth, estimate *mat.Dense)) {
	solver := newBlockSolver(c.anchors, c.targets, 1)
	early := splitMatrix{mat.DenseCopyOf(a.whole), a.m1, a.m2}
	early.a22().Zero()
	for k, penalty := range nuclearPenalties(linalg.SpectralNorm(early.whole))[1:] {
		for range 3 {
			early.a22().Copy(splitMatrix{shrunken(early.whole, penalty), a.m1, a.m2}.a22())
		}
		if err := solver.solve(penalty, tuningTolerance); err != nil {
			b.Fatal(err)
		}
		left, right, err := c.expand(solver.shrinkage)
		if err != nil {
			b.Fatal(err)
		}
		filled := splitMatrix{mat.DenseCopyOf(a.whole), a.m1, a.m2}
		filled.a22().Copy(linalg.Mul(linalg.Mul(a.a21(), left), right))
		record(fmt.Sprintf("nnm converged, point %2d", k+2), a.a22(), filled.a22())
		record(fmt.Sprintf("nnm with 3 plain steps a point, point %2d", k+2), a.a22(), early.a22())
		record(fmt.Sprintf("nnm over the whole matrix, point %2d", k+2), a.whole, shrunken(filled.whole, penalty))
	}
}
