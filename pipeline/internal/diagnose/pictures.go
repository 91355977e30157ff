package diagnose

import (
	"cmp"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Pictures are drawn from at most about this many samples and features.
const drawnSamples, drawnFeatures = 1500, 1000

// Projections place a selection of samples on the first two components of the main assay, before and after centring.
func Projections(d *plan.Design) (before, after results.Projection, err error) {
	drawn := d.Common(d.Main)
	drawn.Columns = pick.Few(drawn.Columns, drawnFeatures)
	var raw, centred []float64
	var names []string
	for _, c := range pick.Where(d.Cohorts, func(c *cohort.Cohort) bool { return c.Has(drawn) > 0 }) {
		values, err := c.Few(max(20, drawnSamples*len(c.Samples)/d.Cohorts.Rows())).Take(drawn)
		if err != nil {
			return before, after, err
		}
		b := c.Measured(d.Main)
		centre := b.Centre.At(pick.Among(drawn.Columns, b.Columns))
		for i := range values.RawMatrix().Rows {
			names, centred = append(names, c.Name), append(centred, values.RawRowView(i)...)
			for j, value := range values.RawRowView(i) {
				raw = append(raw, centre.Undo(j, value))
			}
		}
	}
	if names == nil {
		return before, after, nil
	}
	if before, err = leadingPlane(mat.NewDense(len(names), len(drawn.Columns), raw), names); err == nil {
		after, err = leadingPlane(mat.NewDense(len(names), len(drawn.Columns), centred), names)
	}
	return before, after, err
}

func leadingPlane(x *mat.Dense, cohorts []string) (p results.Projection, err error) {
	cohort.CentreOf(x, false).Apply(x)
	data := x.RawMatrix().Data
	u, s, _, err := linalg.Leading(x, 2)
	if err != nil || len(s) < 2 || s[0] == 0 {
		return p, err
	}
	total := linalg.Dot(data, data)
	p.Explained = [2]float64{s[0] * s[0] / total, s[1] * s[1] / total}
	for i, name := range cohorts {
		p.Points = append(p.Points, results.Point{Cohort: name, X: s[0] * u.At(i, 0), Y: s[1] * u.At(i, 1)})
	}
	return p, nil
}

// Agreement sets imputed against measured components in the holdouts: those of
// the survival model, or without one the leading two of all the donors' features.
func Agreement(d *plan.Design, m *model.Model, name string) (all []results.Agreement, err error) {
	if d.Donors(name) == nil { // the components are the donors'
		return nil, nil
	}
	holdouts := pick.Where(d.Recipients(name), func(c *cohort.Cohort) bool { return c.Block(name) != nil })
	assay := m.Assay(name)
	if holdouts != nil && assay.Loadings == nil {
		assay.Loadings, err = learn.Components(d, d.Imputed(name), min(2, m.Rank(name)))
	}
	if holdouts == nil || assay.Loadings == nil {
		return nil, err
	}
	points := make([][]results.Point, len(assay.Components()))
	for _, c := range holdouts {
		imputed, imputedErr := m.Imputed(c, name)
		measured, measuredErr := model.Measured(c.Block(name))
		if err := cmp.Or(imputedErr, measuredErr); err != nil {
			return nil, err
		}
		// Both sides sum the same features, also in a study that measured only some.
		loadings := assay.LoadingsOn(pick.Common(imputed.Columns, measured.Columns))
		x, y := measured.Times(loadings), imputed.Times(loadings)
		for k := range points {
			for i := range c.Samples {
				points[k] = append(points[k], results.Point{Cohort: c.Name, X: x.At(i, k), Y: y.At(i, k)})
			}
		}
	}
	for k, component := range assay.Components() {
		x, y := pick.Each(points[k], func(p results.Point) float64 { return p.X }), pick.Each(points[k], func(p results.Point) float64 { return p.Y })
		all = append(all, results.Agreement{Component: component, Points: pick.Few(points[k], drawnSamples), Correlation: stat.Correlation(x, y, nil)})
	}
	return all, nil
}
