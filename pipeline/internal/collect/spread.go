package collect

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// spreads summarises each quantity that any of the group's runs has, the leading ones first.
func (g *group) spreads() []results.Spread {
	var all []results.Spread
	place := map[results.Quantity]int{}
	for i, r := range g.runs {
		for _, f := range r.Figures {
			if _, seen := place[f.Quantity]; !seen {
				place[f.Quantity] = len(all)
				all = append(all, results.Spread{Quantity: f.Quantity, Label: describe(f.Quantity), Values: slices.Repeat([]float64{math.NaN()}, len(g.runs))})
			}
			all[place[f.Quantity]].Values[i] = f.Value
		}
	}
	all = pick.Each(all, summarise)
	var leading, others []results.Spread
	fit := outOfSampleFit(all)
	for _, s := range all {
		isChosenMethod := s.Measure == results.MeasureR2 && s.Method == g.settings["impute.method"].text
		s.Leading = isChosenMethod || leadsScoreboard(s.Quantity) || isHeadline(s.Quantity, fit)
		if s.Leading {
			leading = append(leading, s)
		} else {
			others = append(others, s)
		}
	}
	return append(leading, others...)
}

func leadsScoreboard(q results.Quantity) bool {
	return q.Cohort == results.Pooled && (q.Measure == results.MeasureC || q.Model == string(risk.Combined))
}

func isHeadline(q results.Quantity, fit string) bool {
	return q.Cohort == results.Pooled && q.Statistic == results.Harrell && q.Fit == fit
}

// outOfSampleFit is the fit that most of the runs lead with. A run cross-validates
// only when it has no cross-study gain worth reporting.
func outOfSampleFit(spreads []results.Spread) string {
	runs := map[string]int{}
	for _, s := range spreads {
		if isHeadline(s.Quantity, s.Fit) && s.Measure == results.MeasureGain {
			runs[s.Fit] = s.Defined
		}
	}
	if 2*runs[results.CrossValidated] >= runs[results.CrossStudy] {
		return results.CrossValidated
	}
	return results.CrossStudy
}

func summarise(s results.Spread) results.Spread {
	sorted := slices.DeleteFunc(slices.Clone(s.Values), math.IsNaN)
	slices.Sort(sorted)
	s.Defined, s.Positive = len(sorted), pick.Count(sorted, func(x float64) bool { return x > 0 })
	if len(sorted) == 0 {
		sorted = []float64{math.NaN()}
	}
	s.Mean, s.SD = stat.MeanStdDev(sorted, nil)
	s.Min, s.Max = sorted[0], sorted[len(sorted)-1]
	s.Q1, s.Median, s.Q3 = stats.Quantile(sorted, 0.25), stats.Quantile(sorted, 0.5), stats.Quantile(sorted, 0.75)
	return s
}

func describe(q results.Quantity) string {
	statistic := results.StatisticNames[q.Statistic]
	switch {
	case q.Measure == results.MeasureR2 && q.Cohort == results.CrossValidation:
		return "Cross-validated R² of " + q.Assay
	case q.Measure == results.MeasureR2:
		return fmt.Sprintf("Held-out R² of %s in %s", q.Assay, q.Cohort)
	case q.Measure == results.MeasureC:
		return fmt.Sprintf("Harrell's C of the %s model (%s)", q.Model, q.Cohort)
	case q.Measure == results.MeasureOverGenes:
		return fmt.Sprintf("Gain of the %s model over the genes (%s)", q.Model, q.Cohort)
	case q.Measure == results.MeasureGain:
		return fmt.Sprintf("The paper's gain in %s (%s, %s)", statistic, q.Cohort, q.Fit)
	case q.Measure == results.MeasureFull:
		return fmt.Sprintf("%s of the full model (%s, %s)", statistic, q.Cohort, q.Fit)
	default:
		return fmt.Sprintf("%s of the base model (%s, %s)", statistic, q.Cohort, q.Fit)
	}
}
