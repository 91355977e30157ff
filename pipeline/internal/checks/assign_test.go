package checks

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
)

func TestAssignFindsTheBestOfAllPermutations(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 120 {
		n := 1 + trial%6
		scores := normals(random, n, n)
		sum := func(columnOf []int) (total float64) {
			for row, column := range columnOf {
				total += scores.At(row, column)
			}
			return total
		}
		best := math.Inf(-1)
		for _, permutation := range combin.Permutations(n, n) {
			best = max(best, sum(permutation))
		}
		if got := sum(assign(scores)); got != best {
			t.Fatalf("%d rows: a sum of %g, want %g", n, got, best)
		}
	}
}
