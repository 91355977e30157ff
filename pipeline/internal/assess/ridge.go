package assess

import (
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// firstTrials gives a ridge model's trials of one cohort in the first repeat.
func (a *analysis) firstTrials(r *learn.Ridges, kind risk.Kind, cohort int) []risk.Trial {
	k := a.among(r, cohort)
	return pick.Where(r.Trials, func(t risk.Trial) bool { return t.Model == kind && t.Cohort == k && t.Repeat == 0 })
}

// rowsOf gives the rows of some of a cohort's samples, which ascend.
func (a *analysis) rowsOf(cohort int, samples []int) []int {
	return pick.At(a.members[cohort], pick.Among(samples, pick.At(a.Samples, a.members[cohort])))
}

// ridgeRounds gives a ridge model's out-of-sample risks, and the name of their fit.
func (a *analysis) ridgeRounds(r *learn.Ridges, kind risk.Kind) (rounds []round, fit string) {
	crossValidated := false
	for cohort := range a.members {
		for _, t := range a.firstTrials(r, kind, cohort) {
			rounds = append(rounds, round{rows: a.rowsOf(cohort, t.Test), fold: make([]int, len(t.Test)), full: pick.At(t.Risk, t.Test)})
			crossValidated = crossValidated || t.CrossValidated
		}
	}
	return rounds, fitOf(crossValidated)
}

// ridgeAtHorizons judges a ridge model's probabilities, with the covariates alone as its base. Out of
// sample, a patient's coefficients are the scoreboard's, and their baseline is from their cohort's other folds.
func (a *analysis) ridgeAtHorizons(f *Findings, r *learn.Ridges, kind risk.Kind) {
	forecasts := func(kind risk.Kind) (apparent, honest forecast) {
		apparent, honest = a.newForecast(), a.newForecast()
		if r.Models[kind] == nil {
			return apparent, honest
		}
		for cohort := range a.members {
			k := a.among(r, cohort)
			c := r.Cohorts[k]
			fill := func(into forecast, risks []float64, training, test []int) {
				if baseline, err := survival.FitHazard(c.Outcomes(training), pick.At(risks, training), a.Cox.Ties); err == nil {
					a.predict(into, pick.At(risks, test), a.rowsOf(cohort, test), func(int) survival.Hazard { return baseline })
				}
			}
			fill(apparent, r.Risks[kind][k], c.Patients, c.Patients)
			for _, t := range a.firstTrials(r, kind, cohort) {
				folds := [][]int{t.Test}
				if !t.CrossValidated {
					folds = c.Deal(a.Seed, 0)
				}
				for _, test := range folds {
					fill(honest, t.Risk, pick.Without(c.Patients, test), test)
				}
			}
		}
		return apparent, honest
	}
	baseApparent, baseHonest := forecasts(risk.Clinical)
	apparent, honest := forecasts(kind)
	a.judgeForecasts(f, results.Apparent, baseApparent, apparent)
	a.judgeForecasts(f, results.CrossValidated, baseHonest, honest)
}
