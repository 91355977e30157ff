package verdict

import (
	"strings"
	"testing"

	"github.com/integrate/integrate/pipeline/internal/results"
)

func TestAGainOverAWorseThanChanceModelIsNoImprovement(t *testing.T) {
	say := func(base float64) string {
		row := results.Concordance{
			Cohort: results.Pooled, Statistic: results.Harrell, Fit: results.CrossStudy,
			Base: base, Full: base + 0.08, Gain: results.Interval{Value: 0.08, Low: 0.03, High: 0.13},
		}
		return strings.Join(PaperGain(&results.Survival{OutOfSample: results.CrossStudy, Concordance: []results.Concordance{row}}), " ")
	}
	if got := say(0.6); !strings.Contains(got, "an improvement") || strings.Contains(got, "below 0.5") {
		t.Error(got)
	}
	if got := say(0.43); strings.Contains(got, "an improvement") || !strings.Contains(got, "below 0.5") {
		t.Error(got)
	}
}
