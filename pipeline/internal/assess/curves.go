package assess

import (
	"math"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// A grouping puts each patient of a round in one of results.RiskGroups.
type grouping func(risk.Round) []int

// groupsAt goes by a model's own cutpoints.
func groupsAt(cutpoints [2]float64) grouping {
	return func(r risk.Round) []int {
		return pick.Each(r.Risks, func(risk float64) int { return model.Group(cutpoints, risk) })
	}
}

// thirdsWithinFolds takes thirds of the risk among the patients who share its coefficients.
func thirdsWithinFolds(r risk.Round) []int {
	groups := make([]int, len(r.Rows))
	for _, fold := range r.Folds() {
		cutpoints := learn.Thirds(pick.At(r.Risks, fold))
		for _, i := range fold {
			groups[i] = model.Group(cutpoints, r.Risks[i])
		}
	}
	return groups
}

// curves adds the Kaplan-Meier curve of each group that has patients, over one round of each cohort.
func (a *analysis) curves(rounds []risk.Round, group grouping) {
	if rounds == nil {
		return
	}
	fit := fitOf(rounds)
	if fit == results.Mixed {
		fit = results.CrossValidated
	}
	rows := pick.Flat(rounds, func(r risk.Round) []int { return r.Rows })
	groups := pick.Flat(rounds, group)
	untested := survival.Test{ChiSquare: math.NaN(), P: math.NaN()}
	curves := results.Curves{Fit: fit, LogRank: results.Test{Name: "log-rank", Test: untested}}
	for g, name := range results.RiskGroups {
		members := pick.At(rows, placesOf(groups, g))
		if len(members) == 0 {
			continue
		}
		curve, err := survival.KaplanMeier(a.pool.Outcomes(members))
		if err != nil {
			a.warn("no %s survival curves: %v", fit, err)
			return
		}
		curves.Groups = append(curves.Groups, results.Curve{Curve: curve, Group: name, Samples: len(members)})
	}
	if test, err := survival.LogRank(a.pool.Outcomes(rows), groups); err == nil {
		curves.LogRank.Test = test
	} else {
		a.warn("no log-rank test of the %s risk groups: %v", fit, err)
	}
	a.found.Curves = append(a.found.Curves, curves)
}

func placesOf(groups []int, group int) []int {
	return pick.Where(pick.All(len(groups)), func(i int) bool { return groups[i] == group })
}

// fitOf is the fit that the rounds share, or else results.Mixed.
func fitOf(rounds []risk.Round) string {
	if fits := pick.Distinct(pick.Each(rounds, func(r risk.Round) string { return r.Fit })); len(fits) == 1 {
		return fits[0]
	}
	return results.Mixed
}
