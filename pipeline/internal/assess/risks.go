package assess

import (
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// describe adds what the model is made of, and each recipient's scores, given the out-of-sample risks by row.
func (a *analysis) describe(fitted *learn.Fitted, heldOutRisks []float64) {
	f, prognosis := &a.found, fitted.Model.Prognosis
	f.Score = fitted.GeneScore.Description
	f.Screens = fitted.Screens
	for _, covariate := range prognosis.Covariates {
		if covariate.Levels != nil {
			f.References = append(f.References, covariate.Name+": "+covariate.Levels[0])
		}
	}
	filled := map[string]int{}
	for _, c := range fitted.Recipients {
		for _, i := range a.pool.Cohorts[a.cohortCalled(c.Name)].Patients {
			for _, name := range prognosis.Filled(c.Records[i]) {
				filled[name]++
			}
		}
	}
	for _, name := range pick.Where(prognosis.Columns(), func(name string) bool { return filled[name] > 0 }) {
		f.Filled = append(f.Filled, fmt.Sprintf("%s in %d", name, filled[name]))
	}
	heldOut := func(c learn.Predictors, i int) []float64 {
		first, _ := a.pool.Span(a.cohortCalled(c.Name))
		return heldOutRisks[first+i : first+i+1]
	}
	f.Scores = Risks(fitted.Model, fitted.Recipients, []string{"risk_out_of_sample"}, heldOut)
}

// Further gives more values for the i-th sample of a cohort.
type Further func(c learn.Predictors, i int) []float64

// Risks gives each sample's terms, risk and risk group, and then the further columns that more computes.
func Risks(m *model.Model, cohorts []learn.Predictors, further []string, more Further) results.Scores {
	table := results.Scores{Columns: slices.Concat(m.Terms().Names(), []string{"risk"}, further)}
	for _, c := range cohorts {
		for i, record := range c.Records {
			row := results.ScoreRow{Cohort: c.Name, Sample: c.Samples[i]}
			row.Time, row.Event = record.Outcome()
			if !math.IsNaN(c.Risk[i]) {
				row.Group = results.RiskGroups[model.Group(m.Prognosis.Cutpoints, c.Risk[i])]
			}
			row.Values = slices.Concat(c.Terms(i), c.Risk[i:i+1], more(c, i))
			table.Rows = append(table.Rows, row)
		}
	}
	return table
}
