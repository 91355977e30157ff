package pipeline

import (
	"maps"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/version"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/present/summary"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

// analysis is a finished run, ready to be written.
type analysis struct {
	*results.Run
	design   *cohort.Design
	variants []*variant
	model    *model.Model
}

// gather adds the diagnostics, and puts what the stages found into one value.
func gather(in *inputs, design *cohort.Design, variants []*variant) (*analysis, error) {
	chosen := variants[0]
	run := describeDesign(in, design)
	a := &analysis{Run: run, design: design, variants: variants, model: savedModel(in.settings, design, chosen)}
	var err error
	if run.Before, run.After, err = projections(design); err != nil {
		return nil, err
	}
	run.Assays = slices.Clone(chosen.found)
	for i, assay := range a.model.Assays {
		if run.Assays[i].Shifts, err = shifts(design, assay.Name); err != nil {
			return nil, err
		}
		if run.Assays[i].Agreement, err = agreement(design, assay); err != nil {
			return nil, err
		}
		run.Warnings = append(run.Warnings, warnOfShifts(run.Assays[i])...)
	}
	run.Warnings = append(run.Warnings, chosen.warnings...)
	if p := chosen.prognosis; p != nil {
		run.Survival, run.Warnings, run.Exclusions = p.Survival, append(run.Warnings, p.warnings...), append(run.Exclusions, p.exclusions...)
		spellOutCovariates(run.Config.Survival, p.model.Prognosis.Covariates)
	}
	for _, v := range variants {
		if slices.Contains(in.settings.Impute.Compare, v.method) {
			run.Compared = append(run.Compared, v.compared())
			run.Warnings = append(run.Warnings, v.warningsBeyond(chosen)...)
		}
	}
	run.Answer, run.Cautions = summary.Answer(run), summary.Cautions(run)
	return a, nil
}

func (v *variant) compared() results.Compared {
	compared := results.Compared{Method: v.method, Assays: v.found}
	if v.prognosis != nil {
		compared.Survival = v.prognosis.Survival
	}
	return compared
}

func (v *variant) warningsBeyond(chosen *variant) (warnings []string) {
	if v.prognosis == nil {
		return nil
	}
	for _, warning := range v.prognosis.warnings {
		if !slices.Contains(chosen.prognosis.warnings, warning) {
			warnings = append(warnings, "with "+v.method+": "+warning)
		}
	}
	return warnings
}

// describeDesign gives what is known before anything is fitted.
func describeDesign(in *inputs, design *cohort.Design) *results.Run {
	run := &results.Run{
		Version: version.String(), Config: in.settings.SeenFrom(in.settings.Output),
		Anchors: len(design.Anchors), Warnings: slices.Concat(in.warnings, design.Warnings),
	}
	for _, path := range slices.Sorted(maps.Keys(run.Config.Checksums)) {
		run.Inputs = append(run.Inputs, results.Input{Path: path, SHA256: run.Config.Checksums[path]})
	}
	for _, s := range in.studies {
		run.Exclusions = append(run.Exclusions, s.Exclusions...)
	}
	run.Exclusions = append(run.Exclusions, design.Exclusions...)
	for _, s := range in.studies {
		run.Studies = append(run.Studies, describeStudy(s, run.Exclusions))
	}
	for _, c := range design.Cohorts {
		y, events := study.Outcomes(c.Records)
		roles := map[string]results.Role{}
		for _, assay := range design.Assays {
			roles[assay.Name] = c.Role(assay.Name)
		}
		run.Cohorts = append(run.Cohorts, results.Cohort{
			Name: c.Name, Study: c.Study.Spec.Name, Samples: len(c.Samples), Outcomes: len(y.Time), Events: events,
			Roles: roles, AnchorGaps: c.AnchorGaps, TargetGaps: c.TargetGaps,
		})
	}
	return run
}

func describeStudy(s *study.Study, exclusions []results.Exclusion) results.Study {
	y, events := study.Outcomes(s.Records)
	described := results.Study{Name: s.Spec.Name, Samples: len(s.Records), Outcomes: len(y.Time), Events: events, FollowUp: math.NaN()}
	if median, reached := survival.MedianFollowUp(y); reached {
		described.FollowUp = median
	}
	for _, m := range s.Matrices() {
		described.Files = append(described.Files, results.File{Assay: m.Assay, Layout: m.Layout(), Transform: m.Spec.Log, Samples: len(m.Samples), Features: len(m.Features)})
	}
	patients := map[string]bool{}
	for _, e := range exclusions {
		switch {
		case e.Study != s.Spec.Name:
		case e.Kind == "sample":
			patients[e.ID] = true
		case e.Kind == "feature":
			described.FeaturesSetAside++
		}
	}
	described.SamplesSetAside = len(patients)
	return described
}

func spellOutCovariates(settings *config.Survival, coded []model.Covariate) {
	for i, covariate := range coded {
		settings.Covariates[i].Type = "numeric"
		if covariate.Levels != nil {
			settings.Covariates[i].Type, settings.Covariates[i].Reference = "categorical", covariate.Levels[0]
		}
	}
}

func savedModel(settings *config.Config, design *cohort.Design, chosen *variant) *model.Model {
	m := &model.Model{Anchor: settings.Anchor, Anchors: design.Anchors, Scale: settings.Scale, Assays: chosen.assays}
	var baselines map[string]*survival.Hazard
	if p := chosen.prognosis; p != nil {
		m.Assays, m.Prognosis, baselines = p.model.Assays, p.model.Prognosis, p.baselines
	}
	for _, c := range design.Cohorts {
		spec := c.Study.Anchor.Spec
		m.Cohorts = append(m.Cohorts, model.Cohort{Name: c.Name, Log: spec.Log, Missing: spec.Missing, Centre: c.Centre, Baseline: baselines[c.Name]})
	}
	return m
}
