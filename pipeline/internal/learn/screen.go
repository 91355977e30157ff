package learn

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/survival"
)

// Screen is the marginal screen of one target assay among the donors.
type Screen struct {
	Assay      string
	Features   []ScreenedFeature
	Selected   int
	Components []string // names of its terms in the models
}

// ScreenedFeature is one marginal Cox model.
type ScreenedFeature struct {
	survival.Marginal
	Name     string
	Selected bool
}

// screen tests each imputed feature of an assay in the donors that measured it, and gives the columns that pass.
func screen(d *plan.Design, assay string, s Settings) (found Screen, selected []int, err error) {
	targets := d.Imputed(assay).Columns
	keepAll := s.Survival.ScreenP == 1
	untested := survival.Marginal{Coef: math.NaN(), SE: math.NaN(), P: math.NaN()}
	marginals := slices.Repeat([]survival.Marginal{untested}, len(d.Features[assay]))
	var failures []error
	parts := d.Donors(assay).ByMeasured(cohort.Selection{Assay: assay, Columns: targets})
	for _, part := range parts {
		values, err := part.Cohorts.Stack(part.Selection)
		if err != nil {
			return found, nil, err
		}
		fitted, err := marginalModels(part.Cohorts, values, s)
		for j, marginal := range fitted {
			marginals[part.Columns[j]] = marginal
		}
		if err != nil {
			failures = append(failures, err)
		}
	}
	if len(failures) == len(parts) && !keepAll {
		return found, nil, s.Faultf("survival.screen_p", "screening %s: %w; check the donors' clinical table, "+
			"or keep every feature with screen_p: 1", assay, failures[0])
	}
	for _, column := range targets {
		m := marginals[column]
		keep := keepAll || m.P < s.Survival.ScreenP
		feature := ScreenedFeature{Marginal: m, Name: d.Features[assay][column], Selected: keep}
		found.Features = append(found.Features, feature)
		if keep {
			selected = append(selected, column)
		}
	}
	found.Assay = assay
	found.Selected = len(selected)
	return found, selected, nil
}

// marginalModels fits one Cox model to each column of the donors' stacked values, stratified by cohort.
func marginalModels(donors cohort.Cohorts, values *mat.Dense, s Settings) ([]survival.Marginal, error) {
	var y survival.Outcomes
	var known []int
	row := 0
	for stratum, c := range donors {
		for _, record := range c.Records {
			if record.Known {
				y.Time = append(y.Time, record.Days)
				y.Event = append(y.Event, record.Event)
				y.Stratum = append(y.Stratum, stratum)
				known = append(known, row)
			}
			row++
		}
	}
	if !slices.Contains(y.Event, true) {
		return nil, fmt.Errorf("no events among the %d donors, of whom %d have an outcome", row, len(known))
	}
	if len(known) < row {
		values = linalg.TakeRows(values, known)
	}
	return survival.Screen(y, values, s.Cox().Ties)
}

// roundingBelow is the share of the largest singular value under which one is only rounding.
const roundingBelow = 1e-7

// Components gives up to count leading right singular vectors of the donors' values of some features, each
// signed so that its largest entry is positive, with 0 for the assay's other features. It is nil if there is none.
func Components(d *plan.Design, features cohort.Selection, count int) (*mat.Dense, error) {
	if count == 0 || len(features.Columns) == 0 {
		return nil, nil
	}
	values, err := d.Donors(features.Assay).Stack(features)
	if err != nil {
		return nil, err
	}
	_, singular, vectors, err := linalg.Leading(values, count)
	if err != nil {
		return nil, err
	}
	if count = linalg.CountAbove(singular, roundingBelow); count == 0 {
		return nil, nil
	}
	loadings := mat.NewDense(len(d.Features[features.Assay]), count, nil)
	for k := range count {
		vector := mat.Col(nil, k, vectors)
		sign := math.Copysign(1, floats.Max(vector)+floats.Min(vector))
		for i, j := range features.Columns {
			loadings.Set(j, k, sign*vector[i])
		}
	}
	return loadings, nil
}
