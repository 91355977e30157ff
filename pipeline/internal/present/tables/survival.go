package tables

import (
	"math"
	"slices"

	"github.com/integrate/integrate/pipeline/internal/results"
)

func screen(screens []results.Screen) Table {
	return Table{"screen.tsv", []string{"assay", "feature", "log_hr", "se", "p", "selected"}, func(row func(...any)) {
		for _, s := range screens {
			for _, f := range s.Features {
				row(s.Assay, f.Name, f.Coef, f.SE, f.P, f.Selected)
			}
		}
	}}
}

// Scores has a row for each sample.
func Scores(scores results.Scores) Table {
	header := slices.Concat([]string{"cohort", "sample", "time", "event"}, scores.Columns, []string{"risk_group"})
	return Table{"scores.tsv", header, func(row func(...any)) {
		for _, s := range scores.Rows {
			cells := []any{s.Cohort, s.Sample, s.Time, s.Event}
			for _, value := range s.Values {
				cells = append(cells, value)
			}
			row(append(cells, orNA(s.Group))...)
		}
	}}
}

func cox(models []results.Model) Table {
	header := []string{"model", "cohort", "term", "log_hr", "se", "p", "hr", "hr_low", "hr_high", "robust_se", "ph_p", "samples", "events", "ridge"}
	return Table{"cox.tsv", header, func(row func(...any)) {
		for _, m := range models {
			for _, t := range m.Terms {
				b := t.LogHR
				row(m.Kind, m.Cohort, t.Name, b.Value, b.SE, b.P, math.Exp(b.Value), math.Exp(b.Low), math.Exp(b.High), t.RobustSE, t.Proportional, m.Samples, m.Events, m.Ridge)
			}
		}
	}}
}

// comparison is the paper's Table 2 in tidy form.
func comparison(methods []results.Compared) Table {
	return Table{"comparison.tsv", []string{"method", "model", "cohort", "term", "log_hr", "se", "p"}, func(row func(...any)) {
		for _, method := range methods {
			for _, m := range method.Survival.Models {
				for _, t := range m.Terms {
					row(method.Method, m.Kind, m.Cohort, t.Name, t.LogHR.Value, t.LogHR.SE, t.LogHR.P)
				}
			}
		}
	}}
}

func tests(s *results.Survival) Table {
	return Table{"tests.tsv", []string{"model", "cohort", "test", "chisq", "df", "p"}, func(row func(...any)) {
		for _, m := range s.Models {
			for _, t := range m.Tests {
				row(m.Kind, m.Cohort, t.Name, t.ChiSquare, t.DF, t.P)
			}
		}
		for _, c := range s.Curves {
			row(c.Fit, results.All, c.LogRank.Name, c.LogRank.ChiSquare, c.LogRank.DF, c.LogRank.P)
		}
	}}
}

func concordance(all []results.Concordance) Table {
	header := []string{"cohort", "statistic", "fit", "c_base", "c_full", "delta", "se", "ci_low", "ci_high", "p", "c_base_se", "c_full_se", "cohorts"}
	return Table{"concordance.tsv", header, func(row func(...any)) {
		for _, c := range all {
			row(c.Cohort, c.Statistic, c.Fit, c.Base, c.Full, c.Gain.Value, c.SE, c.Gain.Low, c.Gain.High, c.Gain.P, c.BaseSE, c.FullSE, len(c.Cohorts))
		}
	}}
}

func pooling(all []results.Pooling) Table {
	header := []string{"quantity", "statistic", "fit", "effects", "cohorts", "estimate", "se", "ci_low", "ci_high", "p", "tau2", "i2"}
	return Table{"pooling.tsv", header, func(row func(...any)) {
		for _, p := range all {
			f, r := p.Fixed, p.Random
			row(p.Quantity, p.Statistic, p.Fit, "fixed", p.Cohorts, f.Value, f.SE, f.Low, f.High, f.P, 0, p.I2)
			row(p.Quantity, p.Statistic, p.Fit, "random", p.Cohorts, r.Value, r.SE, r.Low, r.High, r.P, p.Tau2, p.I2)
		}
	}}
}

func curves(all []results.Curves) Table {
	return Table{"kaplan_meier.tsv", []string{"fit", "risk_group", "time", "at_risk", "events", "survival", "se"}, func(row func(...any)) {
		for _, c := range all {
			for _, g := range c.Groups {
				for i, time := range g.Time {
					row(c.Fit, g.Group, time, g.AtRisk[i], g.Events[i], g.Survival[i], g.SE[i])
				}
			}
		}
	}}
}

func brier(all []results.Brier) Table {
	return Table{"brier.tsv", []string{"cohort", "fit", "horizon", "brier_null", "brier_base", "brier_full"}, func(row func(...any)) {
		for _, b := range all {
			row(b.Cohort, b.Fit, b.Horizon, b.Null, b.Base, b.Full)
		}
	}}
}

func calibration(all []results.Calibration) Table {
	return Table{"calibration.tsv", []string{"fit", "horizon", "samples", "predicted", "observed", "se"}, func(row func(...any)) {
		for _, c := range all {
			row(c.Fit, c.Horizon, c.N, c.Predicted, c.Observed, c.SE)
		}
	}}
}

func bootstrap(b *results.Bootstrap) Table {
	return Table{"bootstrap.tsv", []string{"quantity", "estimate", "se", "ci_low", "ci_high", "replicates", "failed"}, func(row func(...any)) {
		for _, q := range b.Quantities {
			row(q.Quantity, q.Estimate, q.SE, q.Low, q.High, q.Replicates, b.Replicates-q.Replicates)
		}
	}}
}
