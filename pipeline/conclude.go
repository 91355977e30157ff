package pipeline

import (
	"maps"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/version"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/covariate"
	"github.com/integrate/integrate/pipeline/internal/diagnose"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/pipeline/internal/verdict"
	"github.com/integrate/integrate/survival"
)

// conclude adds the diagnostics and the verdict, and puts what the stages found into one value.
func conclude(in *inputs, design *plan.Design, likeness diagnose.Likeness, chosen *findings, others []*findings, warnings []string) (a *analysis, err error) {
	if err := recordTraining(chosen.model, design, in.studies); err != nil {
		return nil, err
	}
	run := describeDesign(in, design)
	a = &analysis{Run: run, design: design, model: chosen.model, compared: map[string]*model.Model{}, hasFiles: !in.inMemory}
	run.Before, run.After = likeness.Before, likeness.After
	run.Assays, run.Survival = slices.Clone(chosen.Assays), chosen.Survival
	run.Associations = chosen.associations
	for i, assay := range run.Assays {
		run.Assays[i].Shifts = likeness.Shifts[assay.Name]
		if run.Assays[i].Agreement, err = diagnose.Agreement(design, chosen.model, assay.Name); err != nil {
			return nil, err
		}
	}
	run.Warnings, run.Exclusions = slices.Concat(run.Warnings, likeness.Warnings, chosen.Warnings, warnings), append(run.Exclusions, chosen.Exclusions...)
	if p := chosen.model.Prognosis; p != nil {
		spellOutCovariates(run.Config.Survival, p.Covariates)
	}
	for _, f := range append([]*findings{chosen}, others...) {
		if slices.Contains(in.settings.Impute.Compare, f.Method) {
			run.Compared, a.compared[f.Method] = append(run.Compared, f.Compared), f.model
		}
	}
	run.Answer, run.Cautions = verdict.Answer(run), verdict.Cautions(run)
	return a, nil
}

// describeDesign gives what is known before anything is fitted.
func describeDesign(in *inputs, design *plan.Design) *results.Run {
	run := &results.Run{Version: version.String(), Config: in.settings.Clone(), Main: design.Main, Anchors: len(design.Common(design.Main).Columns), Mosaic: diagnose.Mosaic(design)}
	if !in.inMemory {
		run.Config = in.settings.SeenFrom(in.settings.Output)
	}
	for _, path := range slices.Sorted(maps.Keys(run.Config.Checksums)) {
		run.Inputs = append(run.Inputs, results.Input{Path: path, SHA256: run.Config.Checksums[path]})
	}
	run.Warnings, run.Exclusions = slices.Concat(in.Warnings, design.Warnings), slices.Concat(in.Exclusions, design.Exclusions)
	run.Renamings, run.Twins = in.Renamings, in.Twins
	run.ReferenceOverlap = in.references.Overlap
	run.Studies = pick.Each(in.studies, func(s *study.Study) results.Study { return describeStudy(s, run.Exclusions) })
	for i, c := range design.Cohorts {
		y, events := study.Outcomes(c.Records)
		described := results.Cohort{Name: c.Name, Study: c.Study, Samples: len(c.Samples), Outcomes: len(y.Time), Events: events, Roles: map[string]plan.Role{}, Features: map[string]int{}}
		for _, assay := range design.Assays() {
			described.Roles[assay], described.Features[assay] = design.Role(i, assay), len(design.Columns(i, assay))
		}
		for _, b := range c.Blocks {
			if b.Assay == design.Main {
				described.AnchorGaps += b.Gaps
			} else {
				described.TargetGaps += b.Gaps
			}
		}
		run.Cohorts = append(run.Cohorts, described)
	}
	return run
}

func describeStudy(s *study.Study, exclusions []results.Exclusion) results.Study {
	y, events := study.Outcomes(s.Records)
	described := results.Study{Name: s.Spec.Name, Samples: len(s.Records), Outcomes: len(y.Time), Events: events, FollowUp: math.NaN()}
	if median, reached := survival.MedianFollowUp(y); reached {
		described.FollowUp = median
	}
	for _, m := range s.Matrices {
		described.Files = append(described.Files, results.File{Assay: m.Assay, Layout: m.Layout(), Normalise: m.Spec.Normalise, Transform: m.Spec.Log, Samples: len(m.Samples), Features: len(m.Features)})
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

func spellOutCovariates(settings *config.Survival, coded []covariate.Coding) {
	for i, c := range coded {
		settings.Covariates[i].Type = "numeric"
		if c.Levels != nil {
			settings.Covariates[i].Type, settings.Covariates[i].Reference = "categorical", c.Levels[0]
		}
	}
}
