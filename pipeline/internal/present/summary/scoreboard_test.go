package summary

import (
	"strings"
	"testing"

	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

func TestTheScoreboardShowsPooledRowsAndMarksTheSavedModel(t *testing.T) {
	s := &results.Survival{Saved: risk.Combined, Scoreboard: results.Scoreboard{Rows: []results.Prediction{
		{Judged: results.Judged{Model: risk.Genes, Cohort: "B"}, C: results.Around(0.9, 0.1)},
		{Judged: results.Judged{Model: risk.Genes, Cohort: results.Pooled}, Patients: 1200, Events: 1, C: results.Around(0.6, 0.02)},
		{Judged: results.Judged{Model: risk.Combined, Cohort: results.Pooled}, C: results.Around(0.61, 0.02), Gain: results.Around(0.01, 0.01)},
	}}}
	var p Page
	p.scoreboard(s)
	const want = "1,200 patients, 1 event model Harrell's C SE gain over genes 95% CI genes 0.600 0.020 - - combined (saved) 0.610 0.020 +0.010 -0.010 to +0.030"
	if got := strings.Join(strings.Fields(p.String()), " "); !strings.HasSuffix(got, want) {
		t.Errorf("got %s", got)
	}
}
