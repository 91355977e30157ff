package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/diagnose"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/present/summary"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Check reads and matches every file of a config, imputes nothing, and says what it
// understood. If only names a study, just that one is read, into the cache.
// The result may accompany an error, which then lists all the faults found.
func Check(ctx context.Context, options Options, only string) (*Result, error) {
	settings, configErr := config.Load(options.Config, options.Set...)
	if settings == nil {
		return nil, configErr
	}
	sources := sourcesOf(settings)
	if only != "" {
		if sources = pick.Where(sources, func(s study.Source) bool { return s.Spec.Name == only }); sources == nil {
			return nil, fault.Errorf("%s has no study %q; give a study's name as it is written there", options.Config, only)
		}
	}
	work := newWorkspace(ctx, options.NoCache, progress.New(options.Progress))
	defer work.store.Close()

	// Even where the config allows no analysis, each file can be described.
	in, err := load(work, settings, sources)
	var page summary.Page
	for _, s := range slices.Concat(in.studies, in.references.Studies) {
		page.Files(s)
	}
	page.Covariates(in.studies, settings.ClinicalColumns())
	result := &Result{Warnings: in.Warnings}
	if err = errors.Join(configErr, err); err == nil && only == "" {
		result.Warnings, err = checkDesign(&page, in)
	}
	result.Summary = page.String()
	return result, err
}

func checkDesign(page *summary.Page, in *inputs) (warnings []string, err error) {
	design, learning, err := prepare(in)
	if design == nil {
		return in.Warnings, err
	}
	if _, readErr := inspect(in, design); readErr != nil {
		return in.Warnings, errors.Join(err, readErr)
	}
	run := describeDesign(in, design)
	page.Layout(run)
	for _, assay := range design.Targets() {
		page.Sentences(fmt.Sprintf("%s: %s to impute in %s from %s.", assay, words.Count(len(design.Imputed(assay).Columns), "feature"),
			words.Count(design.Recipients(assay).Rows(), "recipient"), results.Assay{Donors: design.Donors(assay).Rows()}.Teachers()))
	}
	if score := learning.GivenScore; score != nil && score.Weights != nil {
		page.Sentences(score.Description)
	}
	for _, p := range learning.Published {
		page.Sentences(fmt.Sprintf("Signature %s: all cohorts have %d of its %s.", p.Name, p.Found, words.Count(p.Genes, "gene")))
	}
	page.Sentences(study.SuggestNames(in.studies, true)...)
	for _, assay := range design.Targets() {
		_, doubts, shiftErr := diagnose.Shifts(design, assay, in.settings.Impute.Method)
		run.Warnings, err = append(run.Warnings, doubts...), errors.Join(err, shiftErr)
	}
	if err == nil {
		err = learn.FitWithoutImputing(design, learning, in.settings.Impute.Method != "mean")
	}
	if err == nil {
		page.Heading("No fault found.")
	}
	return run.Warnings, err
}
