package normalise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
)

func TestLoggedCPM(t *testing.T) {
	sample := []float64{0, 1, 2, nan} // counts of 0, 1 and 3
	if err := (Reference{Method: LoggedCPM}).Apply(sample); err != nil {
		t.Fatal(err)
	}
	want := []float64{0, math.Log2(250001), math.Log2(750001)}
	if !floats.EqualApprox(sample[:3], want, 1e-12) || !math.IsNaN(sample[3]) {
		t.Errorf("got %v, want %v and a gap", sample, want)
	}
}

func TestAreLoggedCounts(t *testing.T) {
	mean := func(mean float64, _ *rand.Rand) float64 { return mean }
	estimated := func(mean float64, random *rand.Rand) float64 {
		return poisson(mean, random) + float64(oneIf(random.IntN(3) > 0))*random.Float64()
	}
	for name, c := range map[string]struct {
		value    func(float64, *rand.Rand) float64
		decimals []int
		want     bool
	}{
		"counts":           {poisson, []int{2, 3, 4, 12}, true},
		"estimated counts": {estimated, []int{2, 3, 4, 12}, true},
		"no counts":        {mean, []int{0, 1, 2, 3, 4, 12}, false},
	} {
		values := slices.Concat(simulated{features: 100, level: 5, spread: 3, depth: 1, value: c.value}.draw()...)
		for _, decimals := range c.decimals {
			logged := make([]float64, len(values))
			for i, x := range values {
				logged[i] = scalar.Round(math.Log2(x+1), decimals)
			}
			if got := AreLoggedCounts(logged); got != c.want {
				t.Errorf("%s to %d decimals: got %v", name, decimals, got)
			}
		}
	}
}
