package impute

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/integrate/integrate/internal/linalg"
)

// noisyFactors is 100 factors of falling strength, plus noise.
func noisyFactors(p1, p2, m1, m2 int) splitMatrix {
	random := rand.New(rand.NewPCG(1, 1))
	scores, strengths := normalMatrix(random, p1, 100), make([]float64, 100)
	for j := range strengths {
		strengths[j] = math.Pow(float64(j+1), -0.8777)
	}
	linalg.ScaleColumns(scores, strengths)
	whole := normalMatrix(random, p1, p2)
	whole.Scale(0.1, whole)
	linalg.MulAdd(whole, 1, scores, normalMatrix(random, 100, p2))
	return splitMatrix{whole, m1, m2}
}

// BenchmarkSMC times checking the blocks, fitting and predicting A22.
func BenchmarkSMC(b *testing.B) {
	for _, shape := range []struct {
		name           string
		p1, p2, m1, m2 int
	}{
		{"simulation", 1000, 1000, 50, 50},
		{"paper", 1148, 1225, 230, 426},
		{"large", 3000, 2000, 600, 1200},
		{"genome", 1200, 21000, 400, 20000},
	} {
		b.Run(shape.name, func(b *testing.B) {
			a := noisyFactors(shape.p1, shape.p2, shape.m1, shape.m2)
			b.ReportAllocs()
			for b.Loop() {
				a.complete(b, SMC{})
			}
		})
	}
}
