package cohort

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestBatchEffectsAreThoseOfAOneWayModel(t *testing.T) {
	nan := math.NaN()
	x := mat.DenseCopyOf(mat.NewDense(4, 9, []float64{
		1, 2, 3, 2.5, 6, 7, 8.5, 12, nan,
		0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1,
		1, 5, 2, 4, 3, 1, 5.5, 2, 4,
		nan, 2, 2, 2, 5, 5, 5, nan, nan,
	}).T())
	effects := estimateBatchEffects(x, strings.Fields("a a a a b b b c c"))
	for feature, want := range [][]float64{
		{-3.08307161365, 1.88253123005, 6.40175599861}, // in R, from the mean squares of anova(lm(x ~ batch))
		{0, 0, 0},      // constant
		{0, 0, 0},      // the batches differ by less than chance
		{-1.5, 1.5, 0}, // nothing varies within them, and one has no value
	} {
		if got := mat.Col(nil, feature, effects.shifts); !floats.EqualApprox(got, want, 1e-10) {
			t.Errorf("feature %d: shifts %v, want %v", feature, got, want)
		}
	}

	whole, some := mat.DenseCopyOf(x), mat.NewDense(1, 4, mat.Row(nil, 5, x))
	effects.remove(whole, nil)
	effects.remove(some, []int{5})
	if !floats.Equal(some.RawRowView(0), whole.RawRowView(5)) || whole.At(5, 3) != 3.5 {
		t.Errorf("one row %v, in the whole %v", some.RawRowView(0), whole.RawRowView(5))
	}
}
