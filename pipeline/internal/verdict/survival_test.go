package verdict

import (
	"strings"
	"testing"

	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

func TestThePapersGainIsNeverAnImprovement(t *testing.T) {
	for _, base := range []float64{0.6, 0.43} {
		row := results.Concordance{Cohort: results.Pooled, Statistic: results.Harrell, Fit: results.CrossStudy, Base: base, Full: base + 0.08, Gain: results.Around(0.08, 0.01)}
		got := strings.Join(paperGain(&results.Survival{OutOfSample: results.CrossStudy, Concordance: []results.Concordance{row}}, "out of sample"), " ")
		if strings.Contains(got, "improve") || !strings.Contains(got, "+0.080") || strings.Contains(got, "below 0.5") != (base < 0.5) {
			t.Error(got)
		}
	}
}

func TestTheAnswersFollowTheIntervals(t *testing.T) {
	for _, test := range []struct {
		genes, gain float64 // the genes' C, and what the combined model adds
		informative bool
		want, not   string
	}{
		{0.62, 0.004, true, "Imputing gives no clear gain", "chance"},
		{0.62, 0.004, true, "a model in terms of mirna", "beaten"},
		{0.62, 0.03, true, "Imputing gives a clear gain", "no clear"},
		{0.62, -0.03, true, "Imputing gives a loss", "no clear"},
		{0.62, 0, false, "leaves them out", "in terms of"},
		{0.51, 0.004, true, "no clear advance on chance", "in terms of"},
		{0.68, 0.004, true, "--set survival.model=combined", "The saved model is"},
	} {
		board := results.Scoreboard{Lead: risk.Combined, Informative: test.informative, OverSaved: map[risk.Kind]results.Interval{}}
		for model, c := range map[risk.Kind]float64{risk.Paper: 0.62, risk.Genes: test.genes, risk.Imputed: test.genes, risk.Combined: test.genes + test.gain} {
			board.Rows = append(board.Rows, results.Prediction{Judged: results.Judged{Model: model, Cohort: results.Pooled}, C: results.Around(c, 0.02), Gain: results.Around(c-test.genes, 0.01)})
			board.OverSaved[model] = results.Around(c-0.62, 0.02)
		}
		got := strings.Join(prediction(&results.Run{Assays: []results.Assay{{Name: "mirna"}}, Survival: &results.Survival{Saved: risk.Paper, Scoreboard: board}}), " ")
		if !strings.Contains(got, test.want) || strings.Contains(got, test.not) {
			t.Errorf("want %q and not %q in: %s", test.want, test.not, got)
		}
	}
}
