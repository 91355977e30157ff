package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKthSmallestMatchesSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 40; n++ {
		values := make([]float64, n)
		for i := range values {
			values[i] = math.Round(3 * random.NormFloat64())
		}
		for k, want := range slices.Sorted(slices.Values(values)) {
			if got := KthSmallest(slices.Clone(values), k); got != want {
				t.Fatalf("place %d of %v: got %v", k, values, got)
			}
		}
	}
}
