package associate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/survival"
)

// fitMeasured pools each feature over the cohorts that measured it, a panel of features at a time.
func (a *assay) fitMeasured() error {
	const unmeasured = "no cohort measured it"
	a.fits = slices.Repeat([]survival.FeatureFit{unfitted(unmeasured)}, len(a.features))
	a.sources = slices.Repeat([]*source{{failure: unmeasured}}, len(a.features))
	cohorts := cohort.Cohorts(pick.Each(a.measured, func(p *patients) *cohort.Cohort { return p.cohort }))
	size, _ := count(a.measured)
	width := min(panelWidth(size), len(a.features))
	buffer := make([]float64, size*width)
	for columns := range slices.Chunk(pick.All(len(a.features)), width) {
		for _, part := range cohorts.ByMeasured(cohort.Selection{Assay: a.name, Columns: columns}) {
			if err := a.fitPart(part, buffer); err != nil {
				return err
			}
			if err := a.Advance(part.Cohorts.Rows() * len(part.Columns)); err != nil {
				return err
			}
		}
	}
	return nil
}

func unfitted(reason string) survival.FeatureFit {
	return survival.FeatureFit{Estimate: noEstimate, P: math.NaN(), Reason: reason}
}

// fitPart fits features that the same cohorts measured. The buffer has room for their values.
func (a *assay) fitPart(part cohort.Part, buffer []float64) error {
	from := new(source)
	from.cohorts = pick.Where(a.measured, func(p *patients) bool { return slices.Contains(part.Cohorts, p.cohort) })
	for _, column := range part.Columns {
		a.sources[column] = from
	}
	cox, failure := coxOf(a.Ties, from.cohorts...)
	if failure != nil {
		from.failure = "where measured, " + failure.Error()
		for _, column := range part.Columns {
			a.fits[column] = unfitted(from.failure)
		}
		return nil //nolint:nilerr // it is these features' reason
	}
	measured, err := from.values(part.Selection, buffer)
	if err != nil {
		return err
	}
	predicted := make([]*mat.Dense, len(a.predictors))
	for i, links := range a.predictors {
		predicted[i] = mat.NewDense(measured.RawMatrix().Rows, len(part.Columns), nil)
		for _, k := range links {
			if err := a.addOutOfFold(predicted[i], from, part.Columns, k); err != nil {
				return err
			}
		}
	}
	fits, err := cox.Fit(measured, predicted...)
	for j, fit := range fits {
		a.fits[part.Columns[j]] = fit
	}
	return err
}

// values lays the patients' measured values of some features out in the buffer.
func (s *source) values(features cohort.Selection, buffer []float64) (*mat.Dense, error) {
	size, _ := count(s.cohorts)
	stacked := mat.NewDense(size, len(features.Columns), buffer[:size*len(features.Columns)])
	first := 0
	for _, p := range s.cohorts {
		if len(p.rows) == 0 {
			continue
		}
		block := p.cohort.Measured(features.Assay)
		at := pick.Among(features.Columns, block.Columns)
		values, err := block.Panel(at[0], at[len(at)-1]+1)
		if err != nil {
			return nil, err
		}
		for i, row := range p.rows {
			to, from := stacked.RawRowView(first+i), values.RawRowView(row)
			for j, column := range at {
				to[j] = from[column-at[0]]
			}
		}
		first += len(p.rows)
	}
	return stacked, nil
}

// addOutOfFold sets what the k-th link imputes for its donors among the source's patients. It leaves out any
// feature that is not imputed better than by the mean, which thus keeps the donors' estimate.
func (a *assay) addOutOfFold(predicted *mat.Dense, from *source, features []int, k int) error {
	link, outOfFold := a.Design.Links[k], a.OutOfFold(k)
	if outOfFold == nil {
		return nil
	}
	targets := pick.Among(features, link.Targets.Columns)
	useful := pick.Where(pick.All(len(features)), func(j int) bool {
		return targets[j] >= 0 && outOfFold.R2[targets[j]] > 0
	})
	if len(useful) == 0 {
		return nil
	}
	left, right := targets[useful[0]], targets[useful[len(useful)-1]]+1
	values, err := outOfFold.Columns(left, right)
	if err != nil {
		return err
	}
	donors, first := a.Design.At(link.Donors), 0
	for _, p := range from.cohorts {
		if donor := slices.Index(donors, p.cohort); donor >= 0 {
			above := donors[:donor].Rows()
			for i, row := range p.rows {
				to, imputed := predicted.RawRowView(first+i), values.RawRowView(above+row)
				for _, j := range useful {
					to[j] = imputed[targets[j]-left]
				}
			}
		}
		first += len(p.rows)
	}
	return nil
}
