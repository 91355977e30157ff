package covariate

import (
	"math"
	"slices"
	"testing"
)

func TestCodesForUnknown(t *testing.T) {
	ages := []float64{31, 45, 52, 58, 60, 60, 64, 71, 77, 85}
	grades := []float64{1, 1, 2, 2, 3, 3}
	scores := []float64{-2.5, -1.2, -0.3, 0.4, 1.1, 2.2}
	words := slices.Repeat([]float64{math.NaN()}, 8)
	for _, c := range []struct{ usual, further, want []float64 }{
		{usual: ages, further: []float64{999}, want: []float64{999}},
		{usual: ages, further: []float64{-99, 998, 999.9}, want: []float64{-99, 998, 999.9}},
		{usual: ages, further: []float64{88, 999}, want: []float64{999}},
		{usual: ages, further: []float64{-1}, want: []float64{-1}},
		{usual: ages, further: []float64{99, 99, 99}, want: []float64{99}},
		{usual: ages, further: []float64{555, 555, 555}, want: []float64{555}},
		{usual: ages, further: []float64{99}},
		{usual: ages, further: []float64{88, 88, 88, 90, 90, 90}},
		{usual: grades, further: []float64{9, 9}, want: []float64{9}},
		{usual: []float64{0, 0, 0, 1, 1}, further: []float64{9, 9}, want: []float64{9}},
		{usual: []float64{0, 0, 0, 1, 1}, further: []float64{-1, -1}},
		{usual: []float64{6, 6, 7, 7, 7}, further: []float64{9, 9, 9}},
		{usual: []float64{0, 0, 1, 2, 3}, further: []float64{9}},
		{usual: []float64{0, 0, 0, 1, 2}, further: []float64{-2, -2, -1, -1}},
		{usual: []float64{0, 0, 1, 3, 12}, further: []float64{-1, -1}, want: []float64{-1}},
		{usual: scores, further: []float64{-3, -3}},
		{usual: scores, further: []float64{-99}, want: []float64{-99}},
		{usual: []float64{4, 9, 20, 150, 600}, further: []float64{999}},
		{usual: words, further: []float64{2, 999}, want: []float64{999}},
	} {
		if got := unknownCodes(slices.Concat(c.usual, c.further)); !slices.Equal(got, c.want) {
			t.Errorf("%v beside %v: got %v, want %v", c.further, c.usual, got, c.want)
		}
	}
}
