package assess

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// concordance adds, for each fit and statistic, a row for each cohort and then the pooled one.
func (a *analysis) concordance(all []risk.PaperTrial) {
	for _, trials := range pick.Groups(all, func(t risk.PaperTrial) string { return t.Fit }) {
		harrell, harrellErrs := a.compareEach(trials, results.Harrell)
		uno, unoErrs := a.compareEach(trials, results.Uno)
		for i, t := range trials {
			switch cohort := a.name(t.Cohort); {
			case harrellErrs[i] != nil:
				a.warn("cohort %s has no %s C: %v", cohort, t.Fit, harrellErrs[i])
			case unoErrs[i] != nil:
				a.warnOf(cohort, "cohort %s has no %s Uno's C: no pair of its patients can be compared by day tau; "+
					"raise survival.tau", cohort, t.Fit)
			}
		}
		for _, rows := range [][]results.Concordance{harrell, uno} {
			if rows != nil {
				a.found.Concordance = append(append(a.found.Concordance, rows...), a.pooledRow(rows))
			}
		}
		if harrell != nil && trials[0].Fit != results.Apparent {
			a.found.OutOfSample = trials[0].Fit
		}
	}
}

// compareEach gives the rows of the trials that have the statistic, and each trial's error.
func (a *analysis) compareEach(trials []risk.PaperTrial, statistic string) (rows []results.Concordance, errs []error) {
	all := make([]results.Concordance, len(trials))
	errs = make([]error, len(trials))
	parallel.For(len(trials), func(i int) { all[i], errs[i] = a.compare(trials[i], statistic) })
	for i, row := range all {
		if errs[i] == nil {
			rows = append(rows, row)
		}
	}
	return rows, errs
}

// compare sets the full model beside the base one.
func (a *analysis) compare(t risk.PaperTrial, statistic string) (results.Concordance, error) {
	c := risk.Concordance(survival.Weighting{Uno: statistic == results.Uno, Tau: a.settings.Tau})
	base, baseErr := c.Of(a.pool.Rounds(t.Base, t.Cohort))
	full, fullErr := c.Of(a.pool.Rounds(t.Full, t.Cohort))
	if err := cmp.Or(baseErr, fullErr); err != nil {
		return results.Concordance{}, err
	}
	gain := full.Gain(base)
	return results.Concordance{
		Cohort: a.name(t.Cohort), Statistic: statistic, Fit: t.Fit, Cohorts: []string{a.name(t.Cohort)},
		Base: base.Mean().Value, BaseSE: base.Mean().SE,
		Full: full.Mean().Value, FullSE: full.Mean().SE,
		Gain: interval(gain), SE: gain.SE,
	}, nil
}

// pooledRow weights the cohorts by the inverse variance of their gains, as the paper does.
func (a *analysis) pooledRow(each []results.Concordance) results.Concordance {
	pooled := results.Concordance{Cohort: results.Pooled, Statistic: each[0].Statistic, Fit: each[0].Fit}
	gain := 0.0
	for i, w := range a.inverseVariances(each) {
		row := each[i]
		pooled.Cohorts = append(pooled.Cohorts, row.Cohort)
		pooled.Base += w * row.Base
		pooled.Full += w * row.Full
		gain += w * row.Gain.Value
		pooled.BaseSE = math.Hypot(pooled.BaseSE, w*row.BaseSE)
		pooled.FullSE = math.Hypot(pooled.FullSE, w*row.FullSE)
		pooled.SE = math.Hypot(pooled.SE, w*row.SE)
	}
	pooled.Gain = results.Around(gain, pooled.SE)
	if pooled.Fit == results.CrossStudy {
		pooled.Gain = widen(pooled.Gain)
	}
	return pooled
}

// inverseVariances gives weights that sum to 1. If no gain varies they follow the numbers of patients.
func (a *analysis) inverseVariances(each []results.Concordance) []float64 {
	weights := make([]float64, len(each))
	anyVaries := slices.ContainsFunc(each, varies)
	for i, row := range each {
		switch {
		case varies(row):
			weights[i] = 1 / (row.SE * row.SE)
		case anyVaries:
			a.warnOf(row.Cohort, "the %s gain in cohort %s has no variance, as when both models rank its patients alike, "+
				"so it is left out of the pooled figures", row.Fit, row.Cohort)
		default:
			weights[i] = float64(len(a.pool.Members[a.cohortCalled(row.Cohort)]))
		}
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}

// varies is false where the gain's standard error is 0 but for rounding.
func varies(row results.Concordance) bool {
	const rounding = 1e-12
	return row.SE > rounding
}
