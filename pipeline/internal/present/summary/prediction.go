package summary

import (
	"fmt"

	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/newcohort"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// Prediction is the summary of a new cohort under a saved model, whose results lie in dir.
func Prediction(o *newcohort.Outcome, dir string) string {
	var p Page
	p.Heading("Cohort %s", o.Cohort.Name)
	p.Sentences(o.Description...)
	if o.Validation != nil {
		p.Heading("Validation")
		p.Sentences(o.Answer...)
	}
	p.Heading("Results are in %s", dir)
	return p.String()
}

// scoreboard shows each model's pooled row.
func (p *Page) scoreboard(s *results.Survival) {
	pools := s.Scoreboard.Pools()
	if pools == nil {
		return
	}
	p.Heading("Prediction of survival, out of sample: %s, %s", words.Count(pools[0].Patients, "patient"), words.Count(pools[0].Events, "event"))
	rows := [][]string{{"model", "Harrell's C", "SE", "gain over genes", "95% CI"}}
	for _, pool := range pools {
		row := []string{string(pool.Model), fmt.Sprintf("%.3f", pool.C.Value), fmt.Sprintf("%.3f", pool.C.SE), "-", "-"}
		if pool.Model == s.Saved {
			row[0] += " (saved)"
		}
		if pool.Model != risk.Genes {
			row[3], row[4] = fmt.Sprintf("%+.3f", pool.Gain.Value), fmt.Sprintf("%+.3f to %+.3f", pool.Gain.Low, pool.Gain.High)
		}
		rows = append(rows, row)
	}
	p.Table(rows)
}
