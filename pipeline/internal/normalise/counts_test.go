package normalise

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// simulated describes 30 samples on the log2 scale: the features' mean level and spread, and the SD of the depth.
type simulated struct {
	features             int
	level, spread, depth float64
	value                func(mean float64, random *rand.Rand) float64
	then                 func(sample []float64)
}

func (s simulated) draw() [][]float64 {
	random := rand.New(rand.NewPCG(1, 2))
	levels := make([]float64, s.features)
	for j := range levels {
		levels[j] = s.level + s.spread*random.NormFloat64()
	}
	samples := make([][]float64, 30)
	for i := range samples {
		depth := s.depth * random.NormFloat64()
		for _, level := range levels {
			samples[i] = append(samples[i], s.value(math.Exp2(level+depth+0.7*random.NormFloat64()), random))
		}
		if s.then != nil {
			s.then(samples[i])
		}
	}
	return samples
}

func poisson(mean float64, random *rand.Rand) float64 {
	return distuv.Poisson{Lambda: mean, Src: random}.Rand()
}

func summarise(samples [][]float64) []Summary {
	summaries := make([]Summary, len(samples))
	for i, sample := range samples {
		for _, x := range sample {
			summaries[i].Add(x)
		}
	}
	return summaries
}

func TestRawCounts(t *testing.T) {
	rounded := func(mean float64, _ *rand.Rand) float64 { return math.Round(mean) }
	floored := func(mean float64, _ *rand.Rand) float64 { return max(mean, 1) }
	logged := func(mean float64, _ *rand.Rand) float64 { return math.Round(math.Log2(1 + mean)) }
	expected := func(mean float64, random *rand.Rand) float64 {
		return poisson(mean, random) + float64(oneIf(random.IntN(4) == 0)*random.IntN(100))/100
	}
	fractional := func(mean float64, random *rand.Rand) float64 {
		return poisson(mean, random) + float64(oneIf(random.IntN(3) > 0))*random.Float64()
	}
	roundedCPM := func(sample []float64) {
		total := floats.Sum(sample)
		for j, x := range sample {
			sample[j] = math.Round(1e6 * x / total)
		}
	}
	for name, c := range map[string]struct {
		simulated
		want bool
	}{
		"counts":                       {simulated{2000, 5, 3, 0.4, poisson, nil}, true},
		"mostly zeros":                 {simulated{2000, -4, 4, 0.8, poisson, nil}, true},
		"a small panel":                {simulated{20, 5, 1, 1, poisson, nil}, true},
		"only abundant features":       {simulated{200, 13, 1, 0.8, poisson, nil}, true},
		"expected counts":              {simulated{2000, 5, 3, 0.5, expected, nil}, true},
		"mostly fractional counts":     {simulated{2000, 5, 3, 0.5, fractional, nil}, true},
		"a spectrometer's intensities": {simulated{200, 25, 2, 1, rounded, nil}, false},
		"counts with a gap":            {simulated{500, 5, 2, 0.5, poisson, func(s []float64) { s[0] = nan }}, true},
		"counts of equal depth":        {simulated{2000, 5, 2, 0, poisson, nil}, false},
		"a few features dominate":      {simulated{500, 3, 5, 0, poisson, nil}, false},
		"rounded CPM":                  {simulated{2000, 5, 3, 1, poisson, roundedCPM}, false},
		"rounded intensities":          {simulated{2000, 10, 1, 0.4, rounded, nil}, false},
		"intensities, zero-padded":     {simulated{2000, 10, 1, 0.4, rounded, func(s []float64) { s[0] = 0 }}, false},
		"intensities, floored at 1":    {simulated{2000, -1, 4, 0.5, floored, nil}, false},
		"intensities, some negative":   {simulated{2000, 5, 3, 0.5, rounded, func(s []float64) { s[0] = -3 }}, false},
		"rounded logs":                 {simulated{2000, 2, 2, 1, logged, nil}, false},
	} {
		if _, got := RawCounts(summarise(c.draw())); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestRawCountsGivesTheRangeOfDepths(t *testing.T) {
	samples := [][]float64{{2, 50, 200}, {0, 0, 0}, {8, 200, 800}}
	if fold, raw := RawCounts(summarise(samples)); !raw || math.Abs(fold-4) > 1e-9 {
		t.Errorf("got %v, %v; want 4, true", fold, raw)
	}
	if _, raw := RawCounts(summarise(samples[:2])); raw {
		t.Error("one library has unequal depth")
	}
}
