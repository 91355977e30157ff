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
	groups := make([]int, len(risks))
	for i, risk := range risks {
		groups[i] = model.Group(cutpoints, risk)
	}
	return groups
}

// heldOutGroups takes thirds of the out-of-sample risk among patients who share
// its coefficients, and notes that risk.
func heldOutGroups(rounds []round, risks []float64) []int {
	groups := slices.Repeat([]int{noGroup}, len(risks))
	for _, r := range rounds {
		for start := 0; start < len(r.rows); {
			end, _ := slices.BinarySearch(r.fold, r.fold[start]+1)
			cutpoints := learn.Thirds(r.full[start:end])
			for i := start; i < end; i++ {
				risks[r.rows[i]], groups[r.rows[i]] = r.full[i], model.Group(cutpoints, r.full[i])
			}
			start = end
		}
	}
	return groups
}

// curves gives the Kaplan-Meier curve of each group that has patients.
func (a *analysis) curves(fit string, groups []int) []results.Curves {
	out := results.Curves{Fit: fit, LogRank: results.Test{Name: "log-rank", ChiSquare: math.NaN(), P: math.NaN()}}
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
		curve := results.Curve{Group: name, Samples: len(rows), Time: km.Time, Survival: km.Survival, SE: km.SE, AtRisk: km.AtRisk, Events: km.Events}
		for _, events := range km.Events {
			curve.Deaths += events
		}
		out.Groups = append(out.Groups, curve)
	}
	rows := a.rowsWhere(func(row int) bool { return groups[row] != noGroup })
	if test, err := survival.LogRank(a.Outcomes(rows), pick.At(groups, rows)); err == nil {
		out.LogRank = named("log-rank", test)
	} else {
		a.warn("no log-rank test of the %s risk groups: %v", fit, err)
	}
	return []results.Curves{out}
}
