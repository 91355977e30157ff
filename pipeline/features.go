package pipeline

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

// features are the predictors of survival. They are learnt on the donors'
// measured values alone, so every imputation method shares them.
type features struct {
	screens    []screen // by assay
	score      geneScore
	covariates []model.Covariate
}

type screen struct {
	results.Screen
	loadings *mat.Dense // features × components; nil if none was selected
}

// learnFeatures gives nil without a survival section.
func learnFeatures(design *cohort.Design, in *inputs) (*features, error) {
	if in.settings.Survival == nil {
		return nil, nil
	}
	if err := checkEvents(design, in.settings); err != nil {
		return nil, err
	}
	f, err := learnFromDonors(design, in)
	if err == nil {
		f.covariates, err = codeCovariates(design.Cohorts.Modelled(), in.settings)
	}
	return f, err
}

func learnFromDonors(design *cohort.Design, in *inputs) (f *features, err error) {
	f = new(features)
	for _, assay := range design.Assays {
		s, err := screenAssay(design.Cohorts.With(results.Donor, assay.Name), assay, in.settings)
		if err != nil {
			return nil, err
		}
		f.screens = append(f.screens, s)
	}
	f.score, err = learnScore(design, in)
	return f, err
}

func screenAssay(donors cohort.Cohorts, assay cohort.Assay, settings *config.Config) (screen, error) {
	s := screen{Screen: results.Screen{Assay: assay.Name}}
	measured := donors.StackMeasured(assay.Name)
	keepAll := settings.Survival.ScreenP == 1
	marginals, err := marginalModels(donors, measured, settings.Survival)
	switch {
	case err != nil && keepAll:
		marginals = slices.Repeat([]survival.Marginal{{Coef: math.NaN(), SE: math.NaN(), P: math.NaN()}}, len(assay.Features))
	case err != nil:
		return s, settings.Faultf("survival.screen_p", "screening %s: %w; check the donors' clinical table, or keep every feature with screen_p: 1", assay.Name, err)
	}
	var selected []int
	for j, m := range marginals {
		keep := keepAll || m.P < settings.Survival.ScreenP
		s.Features = append(s.Features, results.ScreenedFeature{Name: assay.Features[j], LogHR: m.Coef, SE: m.SE, P: m.P, Selected: keep})
		if keep {
			selected = append(selected, j)
		}
	}
	if s.Selected = len(selected); s.Selected > 0 {
		s.loadings, err = principalComponents(measured, selected, settings.Survival.Components)
		return s, err
	}
	return s, nil
}

// marginalModels fits one Cox model to each column of the donors' stacked values, stratified by cohort.
func marginalModels(donors cohort.Cohorts, values *mat.Dense, settings *config.Survival) ([]survival.Marginal, error) {
	var y survival.Outcomes
	var known []int
	row := 0
	for stratum, c := range donors {
		for _, record := range c.Records {
			if record.Known {
				y.Time, y.Event, y.Stratum = append(y.Time, record.Days), append(y.Event, record.Event), append(y.Stratum, stratum)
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
	return survival.Screen(y, values, coxOptions(settings).Ties)
}

func coxOptions(settings *config.Survival) survival.CoxOptions {
	if settings.Ties == "breslow" {
		return survival.CoxOptions{Ties: survival.Breslow, Ridge: settings.Ridge}
	}
	return survival.CoxOptions{Ties: survival.Efron, Ridge: settings.Ridge}
}

// principalComponents gives up to count leading right singular vectors of some
// columns, each signed so that its largest entry is positive, with 0 for the other columns.
func principalComponents(values *mat.Dense, columns []int, count int) (*mat.Dense, error) {
	_, singular, vectors, err := linalg.Leading(takeColumns(values, columns), count)
	if err != nil {
		return nil, err
	}
	count = floats.Count(func(s float64) bool { return s > 1e-7*singular[0] }, singular)
	if count == 0 {
		return nil, nil
	}
	loadings := mat.NewDense(values.RawMatrix().Cols, count, nil)
	for k := range count {
		vector := mat.Col(nil, k, vectors)
		sign := math.Copysign(1, floats.Max(vector)+floats.Min(vector))
		for i, j := range columns {
			loadings.Set(j, k, sign*vector[i])
		}
	}
	return loadings, nil
}

// withComponents takes no more components than the imputation's rank: more would be collinear.
func withComponents(assay model.Assay, loadings *mat.Dense) model.Assay {
	if loadings == nil || assay.Imputer.Rank == 0 {
		return assay
	}
	count := min(loadings.RawMatrix().Cols, assay.Imputer.Rank)
	assay.Loadings = mat.DenseCopyOf(linalg.Columns(loadings, 0, count))
	for k := range count {
		assay.Components = append(assay.Components, fmt.Sprintf("%s_PC%d", assay.Name, k+1))
	}
	return assay
}

func takeColumns(from *mat.Dense, columns []int) *mat.Dense {
	taken := mat.NewDense(from.RawMatrix().Rows, len(columns), nil)
	for i := range from.RawMatrix().Rows {
		source, row := from.RawRowView(i), taken.RawRowView(i)
		for j, column := range columns {
			row[j] = source[column]
		}
	}
	return taken
}
