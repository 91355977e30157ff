// Package assess judges how well the fitted models predict survival.
package assess

import (
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// Settings are the choices of the survival section.
type Settings struct {
	Tau       float64
	Horizons  []float64
	Published []learn.Published
	Borrowed  learn.Borrowed
}

// Findings are the figures, and the warnings that came up.
type Findings struct {
	results.Survival
	Warnings []string
}

// analysis gathers the findings about a pool of patients.
type analysis struct {
	pool     *risk.Pool
	settings Settings
	found    Findings
}

// Analyse takes every statistic of the fitted models. Folds refit only what has seen outcomes of
// recipients: the imputers and the paper's terms have seen none, so no fold would change them.
func Analyse(fitted *learn.Fitted, s Settings) *Findings {
	a := &analysis{pool: fitted.Pool, settings: s}
	a.found.Saved = fitted.Model.Prognosis.Kind()
	for _, cohort := range a.pool.Judged() {
		if !a.pool.Comparable(a.pool.Members[cohort]) {
			a.warn("cohort %s has no model or C of its own: among its patients with complete data, "+
				"no event comes before the end of another's follow-up", a.name(cohort))
		}
	}
	if fitted.Integrated.Full.Fitted != nil {
		a.paperAnalysis(fitted)
	}
	board := a.pool.Judge(fitted.Models.All, risk.Concordance(survival.Weighting{}))
	a.scoreboard(fitted, board)
	a.signatures(fitted, board)
	a.areasUnderROC(fitted.Models.All)
	a.separation(board, thirdsWithinFolds)
	a.describe(fitted, a.judgeSaved(fitted))
	return &a.found
}

// judgeSaved adds the saved model's curves, Brier score and calibration, and gives its out-of-sample risks by row.
func (a *analysis) judgeSaved(fitted *learn.Fitted) []float64 {
	saved := fitted.Models.Of(a.found.Saved)
	trials := saved.Trials
	if saved.Kind == risk.Paper { // its figures are those of the fit that its tables lead with
		trials = pick.Where(trials, func(t risk.Trial) bool { return t.Fit == a.found.OutOfSample })
	}
	var apparent, heldOut []risk.Round
	for _, c := range fitted.Recipients {
		cohort := a.cohortCalled(c.Name)
		apparent = append(apparent, a.asGiven(cohort, results.Apparent, c.Risk)...)
		if rounds := a.pool.Rounds(trials, cohort); rounds != nil {
			heldOut = append(heldOut, rounds[0])
		}
	}
	a.curves(apparent, groupsAt(fitted.Model.Prognosis.Cutpoints))
	a.curves(heldOut, thirdsWithinFolds)
	if saved.Kind == risk.Paper {
		a.paperAtHorizons(fitted.Integrated)
	} else {
		a.modelAtHorizons(saved, fitted.Models.Of(risk.Clinical))
	}

	risks := missing(a.pool.Rows())
	for _, r := range heldOut {
		for i, row := range r.Rows {
			risks[row] = r.Risks[i]
		}
	}
	return risks
}

// asGiven is the one round in which all of a cohort's patients have the risks of their samples, or nil if it has none.
func (a *analysis) asGiven(cohort int, fit string, risks []float64) []risk.Round {
	if len(a.pool.Members[cohort]) == 0 {
		return nil
	}
	return a.pool.Rounds(a.wholeTrial(cohort, fit, risks), cohort)
}

func (a *analysis) wholeTrial(cohort int, fit string, risks []float64) []risk.Trial {
	return []risk.Trial{a.pool.Trial(risk.Split{Cohort: cohort, Fit: fit, Test: a.pool.Members[cohort]}, risks)}
}

func (a *analysis) name(cohort int) string { return a.pool.Cohorts[cohort].Name }

// cohortCalled is -1 for a name that stands for several.
func (a *analysis) cohortCalled(name string) int {
	return slices.IndexFunc(a.pool.Cohorts, func(c risk.Cohort) bool { return c.Name == name })
}

func (a *analysis) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(a.found.Warnings, warning) {
		a.found.Warnings = append(a.found.Warnings, warning)
	}
}

// A handful of patients would draw many warnings about their cohort's own figures, and gets one.
const handful = 5

// warnOf is warn for one cohort's own figures.
func (a *analysis) warnOf(cohort, format string, args ...any) {
	if k := a.cohortCalled(cohort); k >= 0 && len(a.pool.Members[k]) <= handful && len(a.pool.Judged()) > 1 {
		a.warn("cohort %s has only %s to model, so its own hazard ratios, C and Brier score mean little; "+
			"it is left out of any pooled figure that it cannot give",
			cohort, words.Count(len(a.pool.Members[k]), "patient"))
		return
	}
	a.warn(format, args...)
}

func missing(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func interval(e survival.Estimate) results.Interval { return results.Around(e.Value, e.SE) }

var undefined = results.Around(math.NaN(), math.NaN())
