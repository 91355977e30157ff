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
	a := &analysis{Patients: p, Settings: s, members: make([][]int, len(p.Cohorts))}
	for row, cohort := range p.Y.Stratum {
		a.members[cohort] = append(a.members[cohort], row)
	}
	return a
}

// Analyse takes every statistic of a fitted model. Folds refit only its Cox models:
// its imputers and features have seen no recipient's outcome, so no fold would change them.
func Analyse(fitted *learn.Fitted, s Settings) *Findings {
	a := newAnalysis(fitted.Patients, s)
	f, trials := a.discriminate()
	if cox := fitted.Full.Fitted; cox.Events < fewestEventsPerTerm*len(cox.Terms) {
		a.warn("the recipients have only %s for %s, so the hazard ratios, the gain in C and their intervals are unreliable",
			words.Count(cox.Events, "event"), words.Count(len(cox.Terms), "term"))
	}
	f.Models = a.models(fitted, trials)
	f.Pooling = append(poolTerms(f.Models), poolGains(f.Concordance)...)

	f.Curves = a.curves(results.Apparent, groupsAt(fitted.Model.Prognosis.Cutpoints, fitted.Full.Risk(a.X, a.everyone())))
	heldOutRisk := missing(len(a.IDs))
	if f.OutOfSample != "" {
		f.Curves = append(f.Curves, a.curves(f.OutOfSample, heldOutGroups(trials, f.OutOfSample, heldOutRisk))...)
	}
	a.accuracyAtHorizons(f, fitted)
	f.describe(fitted, heldOutRisk)
	f.Warnings = a.warnings
	return f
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

func (a *analysis) everyone() []int { return pick.All(len(a.IDs)) }

func (a *analysis) rowsWhere(keep func(row int) bool) []int { return pick.Where(a.everyone(), keep) }

func missing(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// interval is the 95% Wald interval, and the p-value of zero.
func interval(e survival.Estimate) results.Interval {
	const z = 1.959963984540054
	p := math.NaN()
	if e.SE > 0 {
		p = survival.NormalP(e.Value / e.SE)
	}
	return results.Interval{Value: e.Value, SE: e.SE, Low: e.Value - z*e.SE, High: e.Value + z*e.SE, P: p}
}
