package learn

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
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
	// Terms that correlate this well rank the patients alike, so that adapting changes no C.
	const alike = 0.995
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
	drawn := &cohort.Cohort{
		Name: p.Name, Study: p.Study, Samples: pick.At(p.Samples, rows), Records: pick.At(p.Records, rows),
	}
	return Predictors{Cohort: drawn, X: linalg.TakeRows(p.X, rows)}
}
