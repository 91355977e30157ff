package verdict

import (
	"math"
	"strings"
	"testing"

	"github.com/integrate/integrate/impute"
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
			{Method: "smc", Evidence: results.SameStudy, Samples: 9, Accuracy: impute.Accuracy{R2: c.smc}}, {Method: "ridge", Evidence: results.SameStudy, Samples: 9, Accuracy: impute.Accuracy{R2: c.ridge}}, {Method: "mean", Evidence: results.SameStudy, Samples: 9},
		}}
		if got := trust(assay) + strings.Join(advice(assay), ""); !strings.Contains(got, c.want) || strings.Contains(got, c.absent) {
			t.Errorf("smc %g, ridge %g: %s", c.smc, c.ridge, got)
		}
	}
}
