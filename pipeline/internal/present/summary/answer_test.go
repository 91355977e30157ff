package summary

import (
	"math"
	"strings"
	"testing"

	"github.com/integrate/integrate/pipeline/internal/results"
)

func TestTheAnswerIsCandidAboutTheImputation(t *testing.T) {
	for _, c := range []struct {
		smc, ridge   float64
		want, absent string
	}{
		{-0.15, 0.3, "worse than filling in the mean", "explains"},
		{0.06, 0.2, "--set impute.method=auto", "worse"},
		{0.19, 0.2, "explains 19%", "--set"},
		{-0.1, -0.01, "No method tried beats the mean", "--set"},
		{math.NaN(), 0.2, "could not be measured", "NaN"},
	} {
		assay := results.Assay{Method: "smc", Scoreboard: []results.Accuracy{
			{Method: "smc", Samples: 9, R2: c.smc}, {Method: "ridge", Samples: 9, R2: c.ridge}, {Method: "mean", Samples: 9},
		}}
		if got := trust(assay) + strings.Join(advice(assay), ""); !strings.Contains(got, c.want) || strings.Contains(got, c.absent) {
			t.Errorf("smc %g, ridge %g: %s", c.smc, c.ridge, got)
		}
	}
}

func TestAGainOverAWorseThanChanceModelIsNoImprovement(t *testing.T) {
	say := func(base float64) string {
		row := results.Concordance{
			Cohort: results.Pooled, Statistic: results.Harrell, Fit: results.CrossStudy,
			Base: base, Full: base + 0.08, Gain: results.Interval{Value: 0.08, Low: 0.03, High: 0.13},
		}
		return strings.Join(prediction(&results.Survival{OutOfSample: results.CrossStudy, Concordance: []results.Concordance{row}}), " ")
	}
	if got := say(0.6); !strings.Contains(got, "an improvement") || strings.Contains(got, "below 0.5") {
		t.Error(got)
	}
	if got := say(0.43); strings.Contains(got, "an improvement") || !strings.Contains(got, "below 0.5") {
		t.Error(got)
	}
}
