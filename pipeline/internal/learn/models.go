package learn

import (
	"math"
	"slices"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// FitModels is step 9: it fits each of risk.Models, and makes the chosen one give the risks.
// Informative says that the imputation beats the mean. Progress may be nil.
func (f *Fitted) FitModels(d *plan.Design, s Settings, informative bool, progress func(share float64)) error {
	published, err := publishedScores(d, s.Published)
	if err != nil {
		return err
	}
	f.Informative = informative
	f.Models = f.Pool.Fit(risk.Inputs{
		Blocks:        blocksOf(d, f.Model, s.Borrowed),
		Main:          d.Main,
		Informative:   informative,
		SignatureSize: s.SignatureSize,
		Published:     published,
		Progress:      progress,
	})
	chosen := s.Survival.Model
	for _, failure := range f.Models.Failures {
		if failure.Kind == chosen {
			return s.Faultf("survival.model", "the %s model cannot be fitted: %w; choose another", chosen, failure.Err)
		}
		if !failure.Unsuited() {
			f.Warn("the %s model is left out, since it cannot be fitted: %v", failure.Kind, failure.Err)
		}
	}
	if patients := len(f.Pool.Patients()); f.Models.Trained < patients {
		f.Warn("to bound their memory, the ridge models learn from as few as %s of the %s, evenly spaced; "+
			"all recipients are judged", words.Number(f.Models.Trained), words.Count(patients, "patient"))
	}
	if chosen == risk.Paper {
		return nil
	}
	return f.adopt(f.Models.Of(chosen))
}

// adopt makes a model the one that gives the risks, their cutpoints and the baseline hazards.
func (f *Fitted) adopt(fits *risk.Fits) error {
	m := f.Model
	m.Prognosis.Ridge = &model.Ridge{Model: fits.Final}
	if clinical := f.Models.Of(risk.Clinical); clinical != nil {
		m.Prognosis.Ridge.Clinical = clinical.Final.Covariates
	}
	for k, members := range f.Pool.Members {
		complete := pick.Where(members, func(row int) bool { return !math.IsNaN(fits.Risks[row]) })
		if complete == nil {
			continue
		}
		baseline, err := survival.FitHazard(f.Pool.Outcomes(complete), pick.At(fits.Risks, complete), f.Pool.Cox.Ties)
		if err != nil {
			return err
		}
		m.Cohorts[k].Baseline = &baseline
	}
	for i, c := range f.Recipients {
		first, end := f.Pool.Span(cohortAt(m, c.Cohort))
		f.Recipients[i].Risk = fits.Risks[first:end]
	}
	m.Prognosis.Cutpoints = f.thirdsOfRisk()
	return nil
}

// blocksOf gives the measured inputs, and then the imputed targets.
func blocksOf(d *plan.Design, fitted *model.Model, borrowed Borrowed) (blocks []risk.Block) {
	m := forDonorsToo(d, fitted)
	add := func(assay string, imputed bool) {
		values := pick.Each(d.Cohorts, func(c *cohort.Cohort) risk.Values { return m.Whole(c, assay, imputed) })
		blocks = append(blocks, risk.Block{
			Assay: assay, Imputed: imputed, Features: len(d.Features[assay]), Values: values, Prior: borrowed.Priors[assay],
		})
	}
	for _, assay := range m.Reads() {
		add(assay, false)
	}
	for _, assay := range m.Targets() {
		add(assay, true)
	}
	return blocks
}

// forDonorsToo gives a model that also imputes its donors, by the maps with the most inputs, so that
// a risk is learnt on values like those that it is applied to. An assay that is also an input stays as measured.
func forDonorsToo(d *plan.Design, m *model.Model) *model.Model {
	both := *m
	both.Maps = slices.Clone(m.Maps)
	widestFirst := slices.SortedStableFunc(slices.Values(pick.All(len(d.Links))), func(a, b int) int {
		return cohort.Count(d.Links[b].Inputs) - cohort.Count(d.Links[a].Inputs)
	})
	for _, k := range widestFirst {
		p := m.Maps[k]
		if slices.Contains(m.Inputs(), p.Targets.Assay) {
			continue
		}
		overlaps := func(other model.Map) bool { return len(pick.Common(other.Targets.Columns, p.Targets.Columns)) > 0 }
		for _, donor := range d.At(d.Links[k].Donors) {
			if !slices.ContainsFunc(both.MapsFor(donor.Name, p.Targets.Assay), overlaps) {
				p.Adapted = map[string]*impute.Model{donor.Name: p.Imputer}
				both.Maps = append(both.Maps, p)
			}
		}
	}
	return &both
}
