package learn

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/pipeline/internal/plan"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/survival"
)

// Replicate lets a bootstrap's fit take short cuts that matter with thousands of genes.
type Replicate struct {
	// Adapt lists the cohorts that the imputers are adapted to.
	Adapt []string
	// Rows are each recipient cohort's draws, which are taken from its terms so that its genes are not copied.
	Rows map[string][]int
}

// NeedAdapting lists the recipients whose terms the model's adaptation to them has changed by more than their scale.
func NeedAdapting(d *plan.Design, m *model.Model) (names []string, err error) {
	const alike = 0.995 // a correlation
	plain := m.Alone()
	plain.Maps = pick.Each(plain.Maps, func(p model.Map) model.Map {
		p.Adapted = maps.Clone(p.Adapted)
		for name := range p.Adapted {
			p.Adapted[name] = p.Imputer
		}
		return p
	})
	for _, c := range d.Modelled() {
		with, withErr := m.Predictors(c, false)
		without, withoutErr := plain.Predictors(c, false)
		if err := cmp.Or(withErr, withoutErr); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(pick.All(len(m.Terms())), func(j int) bool {
			return stat.Correlation(mat.Col(nil, j, with), mat.Col(nil, j, without), nil) < alike
		}) {
			names = append(names, c.Name)
		}
	}
	return names, nil
}

func (r *Replicate) unadapted(cohort string) bool {
	return r != nil && !slices.Contains(r.Adapt, cohort)
}

func (r *Replicate) redraw(p Predictors) Predictors {
	if r == nil {
		return p
	}
	rows := r.Rows[p.Name]
	drawn := &cohort.Cohort{Name: p.Name, Study: p.Study, Samples: pick.At(p.Samples, rows), Records: pick.At(p.Records, rows)}
	return Predictors{Cohort: drawn, X: linalg.TakeRows(p.X, rows)}
}

// Wald's z must pass 2.58 for a gene to enter the score, which one with a log-rank z under shortlistZ all but never does.
const shortlistZ, shortestList = 2.2, 1000

// screenShortlist is survival.Screen, but gives p = 1 without a fit to the many features that are far from passing.
func screenShortlist(y survival.Outcomes, x *mat.Dense, ties survival.Ties) ([]survival.Marginal, error) {
	features := x.RawMatrix().Cols
	if features <= shortestList {
		return survival.Screen(y, x, ties)
	}
	scores, variances := make([]float64, features), make([]float64, features)
	for _, rows := range pick.Groups(pick.All(len(y.Time)), func(i int) int { return y.Stratum[i] }) {
		null, err := survival.FitHazard(survival.Outcomes{Time: pick.At(y.Time, rows), Event: pick.At(y.Event, rows)}, make([]float64, len(rows)), survival.Breslow)
		if err != nil {
			return nil, err
		}
		for _, i := range rows {
			row, expected := x.RawRowView(i), -math.Log(null.Survival(0, y.Time[i]))
			if linalg.Axpy(-expected, row, scores); y.Event[i] {
				floats.Add(scores, row)
			}
			for j, value := range row {
				variances[j] += expected * value * value
			}
		}
	}
	listed := pick.Where(pick.All(features), func(j int) bool { return scores[j]*scores[j] > shortlistZ*shortlistZ*variances[j] })
	if listed == nil {
		return survival.Screen(y, x, ties)
	}
	fitted, err := survival.Screen(y, linalg.TakeColumns(x, listed), ties)
	all := slices.Repeat([]survival.Marginal{{SE: math.NaN(), P: 1}}, features)
	for k, marginal := range fitted {
		all[listed[k]] = marginal
	}
	return all, err
}
