package pipeline

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/assess"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

// prognosis is the survival analysis under one imputation.
type prognosis struct {
	*results.Survival
	model      *model.Model // its assays and its Cox model
	baselines  map[string]*survival.Hazard
	exclusions []results.Exclusion
	warnings   []string
}

// modelAll gives each variant its prognosis. A compared method that allows no model is left out, and stops nothing.
func modelAll(work *workspace, design *cohort.Design, f *features, variants []*variant, settings *config.Config) (modelled []*variant, err error) {
	chosen := variants[0]
	for _, v := range variants {
		switch v.prognosis, err = modelSurvival(work, design, f, v.assays, settings); {
		case err == nil:
			modelled = append(modelled, v)
		case v != chosen && fault.Is(err):
			chosen.warnings = append(chosen.warnings, fmt.Sprintf("%s is left out of the comparison: %v", v.method, err))
		default:
			return nil, err
		}
	}
	return modelled, nil
}

// modelSurvival fits and judges the Cox models of the recipients. It gives nil without features.
func modelSurvival(work *workspace, design *cohort.Design, f *features, assays []model.Assay, settings *config.Config) (*prognosis, error) {
	if f == nil {
		return nil, nil
	}
	step := work.log.Start("Modelling survival with "+assays[0].Imputer.Method, 1)
	defer step.End()
	m := newModel(f, assays, settings.Survival)
	cohorts, patients, lacking, err := recipients(m, design, settings)
	if err != nil {
		return nil, err
	}
	found, err := assess.Analyse(patients, assessSettings(settings))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", settings.Where("survival"), err)
	}
	m.Prognosis.Coef, m.Prognosis.BaseCoef, m.Prognosis.Cutpoints = found.Full.Coef, found.Base.Coef, found.Cutpoints

	p := &prognosis{Survival: &found.Survival, model: m, exclusions: lacking, baselines: map[string]*survival.Hazard{}}
	p.warnings = slices.Concat(f.score.warnings, warnOfLacking(lacking), found.Warnings)
	for stratum, name := range patients.Cohorts {
		p.baselines[name] = new(found.Full.Cox.Baseline(stratum))
	}
	p.describeFeatures(f, settings.Survival)
	heldOut := found.HeldOutRisk
	p.Scores = scoreTable(m, cohorts, []string{"risk_out_of_sample"}, func(s scored, i int, _ float64) []float64 {
		if !s.complete(i) {
			return []float64{math.NaN()}
		}
		next := heldOut[:1]
		heldOut = heldOut[1:]
		return next
	})
	return p, work.cancelled()
}

// newModel is the recipe for the predictors, still without coefficients.
func newModel(f *features, assays []model.Assay, settings *config.Survival) *model.Model {
	m := &model.Model{Prognosis: &model.Prognosis{
		Weights: f.score.weights, ScoreColumn: settings.Score.Column, Covariates: f.covariates, Horizons: settings.Horizons, Tau: settings.Tau,
	}}
	for i, assay := range assays {
		m.Assays = append(m.Assays, withComponents(assay, f.screens[i].loadings))
	}
	return m
}

func recipients(m *model.Model, design *cohort.Design, settings *config.Config) (cohorts []scored, p assess.Patients, lacking []results.Exclusion, err error) {
	if terms, _ := m.Terms(); len(terms) == 0 {
		return nil, p, nil, settings.Faultf("survival", "the model has no score, covariate or component; add a score, raise screen_p, or impute by a method other than mean")
	}
	if cohorts, err = scoreCohorts(m, design.Cohorts.Modelled()); err != nil {
		return nil, p, nil, err
	}
	if p, lacking = completePatients(m, cohorts); p.X == nil {
		err = settings.Faultf("survival", "no recipient has an outcome and every covariate, and donors train the features so cannot judge them; add a clinical table or a holdout, or remove survival to integrate only")
	}
	return cohorts, p, lacking, err
}

func assessSettings(settings *config.Config) assess.Settings {
	s := settings.Survival
	return assess.Settings{Cox: coxOptions(s), Tau: s.Tau, Horizons: s.Horizons, Seed: settings.Seed}
}

func warnOfLacking(lacking []results.Exclusion) []string {
	if lacking == nil {
		return nil
	}
	return []string{fmt.Sprintf("the survival models leave out %s with no usable value of a covariate; exclusions.tsv lists them", words.Count(len(lacking), "patient"))}
}

func (p *prognosis) describeFeatures(f *features, settings *config.Survival) {
	p.Score = f.score.description
	for _, covariate := range f.covariates {
		if covariate.Levels != nil {
			p.References = append(p.References, covariate.Name+": "+covariate.Levels[0])
		}
	}
	for i, assay := range p.model.Assays {
		screen := f.screens[i].Screen
		screen.Components = assay.Components
		p.Screens = append(p.Screens, screen)
		switch count := len(assay.Components); {
		case screen.Selected == 0:
			p.warnings = append(p.warnings, fmt.Sprintf("no %s feature passes the screen at p < %g, so the assay adds no component; raise survival.screen_p", assay.Name, settings.ScreenP))
		case count < settings.Components:
			p.warnings = append(p.warnings, fmt.Sprintf("%s gives %s, not %d: the %s imputation has rank %d, and the screen kept %s",
				assay.Name, words.Count(count, "component"), settings.Components, assay.Imputer.Method, assay.Imputer.Rank, words.Count(screen.Selected, "feature")))
		}
	}
}

// checkEvents finds, before anything is fitted, a group of cohorts that needs events and has none.
func checkEvents(design *cohort.Design, settings *config.Config) error {
	var faults []error
	need := func(cohorts cohort.Cohorts, who, remedy string) {
		var tables []string
		for _, c := range cohorts {
			if _, events := study.Outcomes(c.Records); events > 0 {
				return
			}
			if spec := c.Study.Spec.Clinical; spec != nil {
				tables = append(tables, fmt.Sprintf("column %q of %s", spec.Event, spec.Path))
			}
		}
		cause := "they have no clinical table"
		if tables != nil {
			cause = "check " + words.Some(distinct(tables))
		}
		faults = append(faults, settings.Faultf("survival", "no events among %s (%s); %s, or remove survival to integrate only", who, cause, remedy))
	}
	need(design.Cohorts.Modelled(), "the recipients that are not donors", "add outcomes or a holdout")
	if settings.Survival.Score.Method == "trained" {
		need(design.Cohorts.Where((*cohort.Cohort).Donates), "the donors, who train the gene score", "set score to {weights: FILE} or none and screen_p to 1")
	}
	if faults == nil && settings.Survival.ScreenP < 1 {
		for _, assay := range design.Assays {
			need(design.Cohorts.With(results.Donor, assay.Name), "the donors of "+assay.Name+", who screen it", "keep every feature with screen_p: 1")
		}
	}
	return errors.Join(faults...)
}
