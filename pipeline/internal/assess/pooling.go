package assess

import (
	"math"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

// poolTerms pools each log hazard ratio over the cohorts' own models.
func poolTerms(s *results.Survival) []results.Pooling {
	return pick.Flat(results.TermNames(s.Models[:1]), func(name string) []results.Pooling {
		var estimates []survival.Estimate
		for _, m := range s.ModelsOf(results.Imputed) {
			if term, found := m.Term(name); found {
				estimates = append(estimates, survival.Estimate{Value: term.LogHR.Value, SE: term.LogHR.SE})
			}
		}
		return poolBothWays(results.Pooling{Quantity: name, Statistic: "log_hr", Fit: results.Apparent}, estimates)
	})
}

// poolGains pools the cohorts that come before each pooled row.
func poolGains(concordance []results.Concordance) []results.Pooling {
	var rows []results.Pooling
	var estimates []survival.Estimate
	for _, c := range concordance {
		if c.Cohort == results.Pooled {
			rows = append(rows, poolBothWays(results.Pooling{Quantity: "gain", Statistic: c.Statistic, Fit: c.Fit}, estimates)...)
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
	row.Cohorts, row.Tau2, row.I2 = len(estimates), random.Tau2, random.I2
	row.Fixed, row.Random = interval(fixed.Estimate), interval(random.Estimate)
	if row.Fit == results.CrossStudy {
		row.Fixed, row.Random = widen(row.Fixed), widen(row.Random)
	}
	return []results.Pooling{row}
}

// widen is for a gain pooled over cohorts that take turns to train each other.
// Chance agreement between two of them counts twice, once in each direction,
// which can double the variance that holds for fixed coefficients.
func widen(i results.Interval) results.Interval {
	return results.Around(i.Value, math.Sqrt2*i.SE)
}
