// Package assess judges how well a fitted model predicts survival.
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

const fewestEventsPerTerm = 5

// Settings are the choices of the survival section.
type Settings struct {
	Cox      survival.CoxOptions
	Tau      float64
	Horizons []float64
	Seed     uint64
}

// Findings are the figures, and the warnings that came up.
type Findings struct {
	results.Survival
	Warnings []string
}

// analysis gathers the warnings that come up while the patients are modelled.
type analysis struct {
	learn.Patients
	Settings
	members  [][]int // the rows of each cohort
	warnings []string
}

func newAnalysis(p learn.Patients, s Settings) *analysis {
	return &analysis{Patients: p, Settings: s, members: pick.Groups(pick.All(len(p.IDs)), func(row int) int { return p.Y.Stratum[row] })}
}

// Analyse takes every statistic of a fitted model. Folds refit only its Cox models:
// its imputers and features have seen no recipient's outcome, so no fold would change them.
func Analyse(fitted *learn.Fitted, s Settings) *Findings {
	a := newAnalysis(fitted.Patients, s)
	f, trials := a.discriminate()
	if cox := fitted.Full.Fitted; cox.Events < fewestEventsPerTerm*len(cox.Terms) {
		a.warn("the recipients have only %s for %s, so the hazard ratios, the gain in C and their intervals are unreliable",
			words.Count(cox.Events, "event"), words.Count(len(cox.Terms), "term"))
	} else if f.OutOfSample == results.CrossStudy {
		a.warnOfThinTraining(trials)
	}
	f.Models = a.models(fitted, trials)
	f.Pooling = append(poolTerms(&f.Survival), poolGains(f.Concordance)...)

	f.Saved = fitted.Model.Prognosis.Kind()
	if fitted.Ridges != nil {
		f.Scoreboard = a.scoreboard(fitted, trials)
	}
	f.describe(fitted, a.judgeSaved(f, fitted, trials))
	f.Warnings = a.warnings
	return f
}

// judgeSaved adds the saved model's curves, Brier score and calibration, and gives its out-of-sample risks.
func (a *analysis) judgeSaved(f *Findings, fitted *learn.Fitted, trials []trial) []float64 {
	fit := f.OutOfSample
	rounds := pick.Each(pick.Where(trials, func(t trial) bool { return t.fit == fit }), func(t trial) round { return t.rounds[0] })
	if f.Saved != risk.Paper {
		rounds, fit = a.ridgeRounds(fitted.Ridges, f.Saved)
	}
	f.Curves = a.curves(results.Apparent, groupsAt(fitted.Model.Prognosis.Cutpoints, a.Risk))
	heldOutRisk := missing(len(a.IDs))
	if len(rounds) > 0 {
		f.Curves = append(f.Curves, a.curves(fit, heldOutGroups(rounds, heldOutRisk))...)
	}
	if f.Saved == risk.Paper {
		a.accuracyAtHorizons(f, fitted)
	} else {
		a.ridgeAtHorizons(f, fitted.Ridges, f.Saved)
	}
	return heldOutRisk
}

// Discriminate is the part of Analyse that a bootstrap repeats: the concordance.
func Discriminate(p learn.Patients, s Settings) *Findings {
	f, _ := newAnalysis(p, s).discriminate()
	return f
}

func (a *analysis) discriminate() (*Findings, []trial) {
	f, trials := new(Findings), a.trials()
	f.Concordance = a.concordance(trials)
	for _, row := range f.Concordance {
		if row.Fit != results.Apparent {
			f.OutOfSample = row.Fit
		}
	}
	return f, trials
}

func (a *analysis) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(a.warnings, warning) {
		a.warnings = append(a.warnings, warning)
	}
}

// warnOf is warn for one cohort's own figures. A handful of patients would draw many such warnings, and gets one.
func (a *analysis) warnOf(cohort, format string, args ...any) {
	const handful = 5
	if k := slices.Index(a.Cohorts, cohort); k >= 0 && len(a.members[k]) <= handful && len(a.Cohorts) > 1 {
		a.warn("cohort %s has only %s to model, so its own hazard ratios, C and Brier score mean little; it is left out of any pooled figure that it cannot give",
			cohort, words.Count(len(a.members[k]), "patient"))
		return
	}
	a.warn(format, args...)
}

func (a *analysis) everyone() []int { return pick.All(len(a.IDs)) }

func (a *analysis) rowsWhere(keep func(row int) bool) []int { return pick.Where(a.everyone(), keep) }

func missing(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func interval(e survival.Estimate) results.Interval { return results.Around(e.Value, e.SE) }
