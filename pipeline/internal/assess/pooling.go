package assess

import (
	"math"

	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

// poolTerms pools each log hazard ratio over the cohorts' own models.
func poolTerms(s *results.Survival) []results.Pooling {
	var rows []results.Pooling
	for _, name := range results.TermNames(s.Models[:1]) {
		var estimates []survival.Estimate
		for _, m := range s.ModelsOf(results.Imputed) {
			if term, found := m.Term(name); found {
				estimates = append(estimates, survival.Estimate{Value: term.LogHR.Value, SE: term.LogHR.SE})
			}
		}
		row := results.Pooling{Quantity: name, Statistic: "log_hr", Fit: results.Apparent}
		rows = append(rows, poolBothWays(row, estimates)...)
	}
	return rows
}

// poolGains pools the cohorts that come before each pooled row.
func poolGains(concordance []results.Concordance) []results.Pooling {
	var rows []results.Pooling
	var estimates []survival.Estimate
	for _, c := range concordance {
		if c.Cohort == results.Pooled {
			row := results.Pooling{Quantity: "gain", Statistic: c.Statistic, Fit: c.Fit}
			rows = append(rows, poolBothWays(row, estimates)...)
			estimates = nil
		} else if varies(c) {
			estimates = append(estimates, survival.Estimate{Value: c.Gain.Value, SE: c.SE})
		}
	}
	return rows
}

// poolBothWays completes row, or gives nothing with fewer than two usable estimates.
func poolBothWays(row results.Pooling, estimates []survival.Estimate) []results.Pooling {
	fixed, fixedErr := survival.PoolFixed(estimates)
	random, randomErr := survival.PoolRandom(estimates)
	if len(estimates) < 2 || fixedErr != nil || randomErr != nil {
		return nil
	}
	row.Cohorts = len(estimates)
	row.Tau2 = random.Tau2
	row.I2 = random.I2
	row.Fixed = interval(fixed.Estimate)
	row.Random = interval(random.Estimate)
	if row.Fit == results.CrossStudy {
		row.Fixed = widen(row.Fixed)
		row.Random = widen(row.Random)
	}
	return []results.Pooling{row}
}

// widen is for the paper's gain pooled over cohorts that train each other wholly, so that risk.Round.Widening is √2.
func widen(i results.Interval) results.Interval {
	return results.Around(i.Value, math.Sqrt2*i.SE)
}
