package assess

import (
	"math"
	"slices"

	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// describe adds what the model is made of, and each recipient's row.
func (f *Findings) describe(fitted *learn.Fitted, heldOutRisk []float64) {
	f.Score, f.Screens = fitted.GeneScore.Description, fitted.Screens
	for _, covariate := range fitted.Model.Prognosis.Covariates {
		if covariate.Levels != nil {
			f.References = append(f.References, covariate.Name+": "+covariate.Levels[0])
		}
	}
	f.Scores = Risks(fitted.Model, fitted.Recipients, []string{"risk_out_of_sample"}, func(c learn.Predictors, i int, _ float64) []float64 {
		if !c.Complete(i) {
			return missing(1)
		}
		next := heldOutRisk[:1]
		heldOutRisk = heldOutRisk[1:]
		return next
	})
}

// Risks gives each sample's terms, risk and risk group, and then the further columns that more computes.
func Risks(m *model.Model, cohorts []learn.Predictors, further []string, more func(c learn.Predictors, i int, risk float64) []float64) results.Scores {
	table := results.Scores{Columns: slices.Concat(m.Terms().Names(), []string{"risk"}, further)}
	for _, c := range cohorts {
		for i, record := range c.Records {
			row := results.ScoreRow{Cohort: c.Name, Sample: c.Samples[i]}
			row.Time, row.Event = record.Outcome()
			risk := c.Risk[i]
			if !math.IsNaN(risk) {
				row.Group = results.RiskGroups[model.Group(m.Prognosis.Cutpoints, risk)]
			}
			row.Values = slices.Concat(c.X.RawRowView(i), []float64{risk}, more(c, i, risk))
			table.Rows = append(table.Rows, row)
		}
	}
	return table
}
