package assess

import (
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

const noGroup = -1

func groupsAt(cutpoints [2]float64, risks []float64) []int {
	return pick.Each(risks, func(risk float64) int { return model.Group(cutpoints, risk) })
}

// heldOutGroups takes thirds of the out-of-sample risk among patients who share
// its coefficients, and notes that risk.
func heldOutGroups(rounds []round, risks []float64) []int {
	groups := slices.Repeat([]int{noGroup}, len(risks))
	for _, r := range rounds {
		for _, fold := range r.folds() {
			cutpoints := learn.Thirds(pick.At(r.full, fold))
			for _, i := range fold {
				risks[r.rows[i]], groups[r.rows[i]] = r.full[i], model.Group(cutpoints, r.full[i])
			}
		}
	}
	return groups
}

// curves gives the Kaplan-Meier curve of each group that has patients.
func (a *analysis) curves(fit string, groups []int) []results.Curves {
	out := results.Curves{Fit: fit, LogRank: results.Test{Name: "log-rank", Test: survival.Test{ChiSquare: math.NaN(), P: math.NaN()}}}
	for group, name := range results.RiskGroups {
		rows := a.rowsWhere(func(row int) bool { return groups[row] == group })
		if len(rows) == 0 {
			continue
		}
		km, err := survival.KaplanMeier(a.Outcomes(rows))
		if err != nil {
			a.warn("no %s survival curves: %v", fit, err)
			return nil
		}
		out.Groups = append(out.Groups, results.Curve{Curve: km, Group: name, Samples: len(rows)})
	}
	rows := a.rowsWhere(func(row int) bool { return groups[row] != noGroup })
	if test, err := survival.LogRank(a.Outcomes(rows), pick.At(groups, rows)); err == nil {
		out.LogRank.Test = test
	} else {
		a.warn("no log-rank test of the %s risk groups: %v", fit, err)
	}
	return []results.Curves{out}
}
