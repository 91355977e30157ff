package stats

import "testing"

// R: quantile(c(1, 2, 4, 8), c(0, 0.25, 0.5, 1))
func TestQuantileMatchesR(t *testing.T) {
	for p, want := range map[float64]float64{0: 1, 0.25: 1.75, 0.5: 3, 1: 8} {
		if got := Quantile([]float64{1, 2, 4, 8}, p); got != want {
			t.Errorf("at %g: got %g, want %g", p, got, want)
		}
	}
	if got := Median([]float64{8, 1, 4, 2}); got != 3 {
		t.Errorf("the median is %g", got)
	}
}
