package assess

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

// concordance gives, for each fit and statistic, a row for each cohort and then the pooled one.
func (a *analysis) concordance(trials []trial) []results.Concordance {
	statistics := []string{results.Harrell, results.Uno}
	cells, failures := make([]results.Concordance, 2*len(trials)), make([]error, 2*len(trials))
	parallel.For(len(cells), func(i int) { cells[i], failures[i] = a.judge(trials[i/2], statistics[i%2]) })

	var rows []results.Concordance
	for _, fit := range []string{results.Apparent, results.CrossStudy, results.CrossValidated, results.External} {
		for _, statistic := range statistics {
			var each []results.Concordance
			for i, cell := range cells {
				if cell.Fit != fit || cell.Statistic != statistic {
					continue
				}
				switch {
				case failures[i] == nil:
					each = append(each, cell)
				case statistic == results.Uno && failures[i-1] == nil: // the cell before is Harrell's
					a.warnOf(cell.Cohort, "cohort %s has no %s Uno's C: no pair of its patients can be compared by day tau; raise survival.tau", cell.Cohort, fit)
				default:
					a.warn("cohort %s has no %s C: %v", cell.Cohort, fit, failures[i])
				}
			}
			if len(each) > 0 {
				rows = append(append(rows, each...), a.pool(each))
			}
		}
	}
	return rows
}

// judge averages the C-statistics over a trial's rounds, and their variances too:
// the rounds share their patients, so repeating is not credited with any precision.
func (a *analysis) judge(t trial, statistic string) (results.Concordance, error) {
	row := results.Concordance{Cohort: a.Cohorts[t.cohort], Statistic: statistic, Fit: t.fit}
	weighting := survival.Weighting{Uno: statistic == results.Uno, Tau: a.Tau}
	share := 1 / float64(len(t.rounds))
	for _, r := range t.rounds {
		y := a.Outcomes(r.rows)
		y.Stratum = r.fold
		base, baseErr := survival.Concord(y, r.base, weighting)
		full, fullErr := survival.Concord(y, r.full, weighting)
		if err := cmp.Or(baseErr, fullErr); err != nil {
			return row, err
		}
		row.Base, row.BaseSE = row.Base+share*base.C, math.Hypot(row.BaseSE, math.Sqrt(share)*base.SE)
		row.Full, row.FullSE = row.Full+share*full.C, math.Hypot(row.FullSE, math.Sqrt(share)*full.SE)
		row.SE = math.Hypot(row.SE, math.Sqrt(share)*survival.Gain(base, full).SE)
	}
	row.Gain = results.Around(row.Full-row.Base, row.SE)
	return row, nil
}

// pool weights the cohorts by the inverse variance of their gains.
func (a *analysis) pool(each []results.Concordance) results.Concordance {
	pooled := results.Concordance{Cohort: results.Pooled, Statistic: each[0].Statistic, Fit: each[0].Fit}
	weights := a.weights(each)
	gain := 0.0
	for i, row := range each {
		w := weights[i]
		pooled.Base, pooled.BaseSE = pooled.Base+w*row.Base, math.Hypot(pooled.BaseSE, w*row.BaseSE)
		pooled.Full, pooled.FullSE = pooled.Full+w*row.Full, math.Hypot(pooled.FullSE, w*row.FullSE)
		gain, pooled.SE = gain+w*row.Gain.Value, math.Hypot(pooled.SE, w*row.SE)
	}
	pooled.Gain = results.Around(gain, pooled.SE)
	if pooled.Fit == results.CrossStudy {
		pooled.Gain = widen(pooled.Gain)
	}
	return pooled
}

func (a *analysis) weights(each []results.Concordance) []float64 {
	weights := make([]float64, len(each))
	anyVaries := slices.ContainsFunc(each, varies)
	for i, row := range each {
		switch {
		case varies(row):
			weights[i] = 1 / (row.SE * row.SE)
		case anyVaries:
			a.warnOf(row.Cohort, "the %s gain in cohort %s has no variance, as when both models rank its patients alike, so it is left out of the pooled figures", row.Fit, row.Cohort)
		default:
			weights[i] = float64(len(a.members[slices.Index(a.Cohorts, row.Cohort)]))
		}
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}

// varies is false where the gain's standard error is 0 but for rounding.
func varies(row results.Concordance) bool { return row.SE > 1e-12 }
