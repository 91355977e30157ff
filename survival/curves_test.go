package survival_test

import (
	"math"
	"testing"

	"github.com/integrate/integrate/survival"
)

func TestKaplanMeierByHand(t *testing.T) {
	curve := must(survival.KaplanMeier(outcomes("x.xx", 1, 2, 2, 4)))
	for _, want := range []struct {
		time, survival, se float64
		atRisk             int
	}{
		{0, 1, 0, 4},
		{1, 0.75, 0.75 * math.Sqrt(1.0/12), 4},
		{3, 0.5, 0.5 * math.Sqrt(1.0/12+1.0/6), 1},
		{9, 0, 0, 0},
	} {
		s, se := curve.At(want.time)
		agree(t, "At", []float64{s, se}, []float64{want.survival, want.se}, exactly)
		agree(t, "AtRiskAt", curve.AtRiskAt(want.time), want.atRisk, exactly)
	}
}

func TestMedianFollowUpByHand(t *testing.T) {
	for events, want := range map[string]float64{"....": 3, "x...": 4, "..xx": 2, ".xxx": 0} {
		got, ok := survival.MedianFollowUp(outcomes(events, 1, 2, 4, 8))
		if got != want || ok != (want > 0) {
			t.Errorf("%s: median %v, %t, want %v", events, got, ok, want)
		}
	}
}

func TestLogRankByHand(t *testing.T) {
	// The first group has 2 events, expects 1/2 + 1/3, and has variance 1/4 + 2/9.
	// The group censored at time 0 meets no event.
	got := must(survival.LogRank(outcomes("xxxx.", 1, 2, 3, 4, 0), []int{1, 1, 2, 2, 0}))
	agree(t, "LogRank", got, survival.Test{ChiSquare: 49.0 / 17, DF: 1, P: survival.NormalP(7 / math.Sqrt(17))}, exactly)
}

func TestBrierByHand(t *testing.T) {
	// The censoring at 2 leaves G = 2/3, so the two later patients weigh 3/2 each.
	got := must(survival.Brier(outcomes("x.x.", 1, 2, 3, 5), []float64{0.2, 0.9, 0.4, 0.7}, 3))
	agree(t, "Brier", got, (0.04+1.5*0.16+1.5*0.09)/4, exactly)
}

func TestCalibrateMergesBinsWhereItMust(t *testing.T) {
	sizes := func(y survival.Outcomes, predicted ...float64) (n []int) {
		for _, bin := range must(survival.Calibrate(y, predicted, 5, 3)) {
			n = append(n, bin.N)
		}
		return n
	}
	followed := outcomes("x.x.x.", 1, 9, 2, 9, 3, 9)
	agree(t, "distinct predictions", sizes(followed, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6), []int{2, 2, 2}, exactly)
	agree(t, "equal predictions", sizes(followed, 0.1, 0.1, 0.1, 0.1, 0.1, 0.6), []int{5, 1}, exactly)
	agree(t, "a bin lost early", sizes(outcomes("x.x.x.", 1, 9, 2, 4, 3, 9), 0.1, 0.2, 0.3, 0.4, 0.5, 0.6), []int{3, 3}, exactly)
}
