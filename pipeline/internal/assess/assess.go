// Package assess fits the Cox models of the recipients and judges how well they predict.
// It knows cohorts and terms, but no files and no assays.
package assess

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

const fewestEventsPerTerm = 5

// Patients are the recipients who have an outcome and every term.
type Patients struct {
	Cohorts  []string
	Holdouts []int // the cohorts that have measured components
	IDs      []string
	Y        survival.Outcomes // the stratum is the cohort

	Terms    []string
	Base     int        // the first Base terms make the base model; the others are components
	X        *mat.Dense // patients × terms
	Measured *mat.Dense // X with measured components in the holdouts
}

// Settings are the choices of the survival section.
type Settings struct {
	Cox      survival.CoxOptions
	Tau      float64
	Horizons []float64
	Seed     uint64
}

// Findings is what Analyse found, and what a saved model needs of it.
type Findings struct {
	results.Survival
	Warnings []string

	Full, Base  Fit        // the integrated models
	Cutpoints   [2]float64 // between the thirds of Full's risk
	HeldOutRisk []float64  // each patient's risk by coefficients fitted without them; NaN if none
}

// analysis gathers the warnings that come up while the patients are modelled.
type analysis struct {
	Patients
	Settings
	members  [][]int // the rows of each cohort
	warnings []string
}

func newAnalysis(p Patients, s Settings) *analysis {
	a := &analysis{Patients: p, Settings: s, members: make([][]int, len(p.Cohorts))}
	for row, cohort := range p.Y.Stratum {
		a.members[cohort] = append(a.members[cohort], row)
	}
	return a
}

// Analyse fits every model and takes every statistic.
func Analyse(p Patients, s Settings) (*Findings, error) {
	a := newAnalysis(p, s)
	f, trials, err := a.discriminate()
	if err != nil {
		return nil, err
	}
	if cox := f.Full.Cox; cox.Events < fewestEventsPerTerm*len(cox.Terms) {
		a.warn("the recipients have only %s for %s, so the hazard ratios, the gain in C and their intervals are unreliable",
			words.Count(cox.Events, "event"), words.Count(len(cox.Terms), "term"))
	}
	f.Models = a.models(f, trials)
	f.Pooling = append(poolTerms(f.Models), poolGains(f.Concordance)...)

	risk := f.Full.Risk(a.X, a.everyone())
	f.Cutpoints = thirds(risk)
	f.Curves = a.curves(results.Apparent, groupsAt(f.Cutpoints, risk))
	f.HeldOutRisk = missing(len(risk))
	if f.OutOfSample != "" {
		f.Curves = append(f.Curves, a.curves(f.OutOfSample, heldOutGroups(trials, f.OutOfSample, f.HeldOutRisk))...)
	}
	a.accuracyAtHorizons(f)
	f.Warnings = a.warnings
	return f, nil
}

// Discriminate is the part of Analyse that a bootstrap repeats: the integrated models and the concordance.
func Discriminate(p Patients, s Settings) (*Findings, error) {
	f, _, err := newAnalysis(p, s).discriminate()
	return f, err
}

func (a *analysis) discriminate() (*Findings, []trial, error) {
	f := new(Findings)
	if slices.Contains(a.Y.Event, true) && !a.comparable(a.everyone()) {
		return nil, nil, fault.Errorf("no recipient's event comes before the end of another's follow-up in the same cohort, so no model can be judged; check the times, hold out more, or remove survival to integrate only")
	}
	var err error
	if f.Base, f.Full, err = a.fitBoth(a.X, a.everyone()); err != nil {
		return nil, nil, explain(err)
	}
	for _, problem := range append(f.Base.dropped, f.Base.separating) {
		if problem != nil && problem.Term != results.ScoreTerm {
			return nil, nil, explain(problem) // the user asked for this covariate, and must decide
		}
	}
	if f.Full.Cox == nil {
		return nil, nil, explain(f.Full.dropped[0])
	}
	trials := a.trials()
	f.Concordance = a.concordance(trials)
	for _, row := range f.Concordance {
		if row.Fit != results.Apparent {
			f.OutOfSample = row.Fit
		}
	}
	return f, trials, nil
}

func explain(err error) error {
	problem, ok := errors.AsType[*survival.TermError](err)
	switch {
	case errors.Is(err, survival.ErrNoEvents):
		return fault.Errorf("no events among the recipients; check the clinical tables' event column, or remove survival to integrate only")
	case ok && problem.Problem != survival.Constant:
		return fault.Errorf("the integrated Cox model: %w; remove it from survival, merge rare levels, or set survival.ridge: 1", err)
	default:
		return fault.Errorf("the integrated Cox model: %w; check the survival section and the clinical tables", err)
	}
}

func (a *analysis) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(a.warnings, warning) {
		a.warnings = append(a.warnings, warning)
	}
}

// comparable reports whether the outcomes put any two of the rows in order.
func (a *analysis) comparable(rows []int) bool {
	_, err := survival.Concord(a.outcomes(rows), make([]float64, len(rows)), survival.Weighting{})
	return err == nil
}

func (a *analysis) everyone() []int { return a.rowsWhere(func(int) bool { return true }) }

func (a *analysis) rowsWhere(keep func(row int) bool) []int {
	rows := make([]int, 0, len(a.IDs))
	for row := range a.IDs {
		if keep(row) {
			rows = append(rows, row)
		}
	}
	return rows
}

func (a *analysis) outcomes(rows []int) survival.Outcomes {
	return survival.Outcomes{Time: pick(a.Y.Time, rows), Event: pick(a.Y.Event, rows), Stratum: pick(a.Y.Stratum, rows)}
}

func pick[T any](from []T, rows []int) []T {
	picked := make([]T, len(rows))
	for i, row := range rows {
		picked[i] = from[row]
	}
	return picked
}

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
