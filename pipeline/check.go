package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/present/summary"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Check reads and matches every file of a config, fits nothing, and says what it
// understood. If only names a study, just that one is read, into the cache.
// The result may accompany an error, which then lists all the faults found.
func Check(ctx context.Context, options Options, only string) (*Result, error) {
	settings, configErr := config.Load(options.Config, options.Set...)
	if settings == nil {
		return nil, configErr
	}
	if only != "" {
		if settings.Studies = slices.DeleteFunc(settings.Studies, func(s config.Study) bool { return s.Name != only }); len(settings.Studies) == 0 {
			return nil, fault.Errorf("%s has no study %q; give a study's name as it is written there", options.Config, only)
		}
	}
	work := newWorkspace(ctx, options.NoCache, progress.New(options.Progress))
	defer work.store.Close()

	var page summary.Page
	result := new(Result)
	in, err := new(inputs), configErr
	if err == nil {
		in, err = load(work, settings)
	} else { // there can be no analysis, but each file can still be described
		in.studies, err = study.NewReader(work.store, settings.Limits, work.log).Load(settings)
		err = errors.Join(configErr, err)
	}
	for _, s := range in.studies {
		describeFiles(&page, s)
		result.Warnings = append(result.Warnings, s.Warnings...)
	}
	if err == nil && only == "" {
		result.Warnings, err = checkDesign(&page, in)
	}
	result.Summary = page.String()
	return result, err
}

func describeFiles(page *summary.Page, s *study.Study) {
	if len(s.Matrices()) == 0 && s.Clinical == nil {
		return
	}
	page.Heading("Study %s", s.Spec.Name)
	for _, m := range s.Matrices() {
		least, most := m.Range()
		rows, columns := m.Size()
		matched := ""
		if target := s.Targets[m.Assay]; target != nil && s.Anchor != nil {
			matched = fmt.Sprintf(", %s of them matched to %s", words.Number(study.Found(target.Position)), s.Anchor.Assay)
		}
		page.Sentences(fmt.Sprintf("%s: %s (%s)", m.Assay, m.Spec.Path, m.Layout()))
		page.Details(
			fmt.Sprintf("%s; %s in %s%s", words.Count(len(m.Features), "feature"), words.Count(len(m.Samples), "sample"), m.Spec.Samples, matched),
			fmt.Sprintf("%s × %s values from %.4g to %.4g, log: %s; %.3g%% of cells missing",
				words.Number(rows), words.Number(columns), least, most, m.Spec.Log, 100*m.GapShare()))
		page.Details(slices.Concat(m.Notes(), countSetAside(s.Exclusions, m.Assay))...)
	}
	if table, spec := s.Clinical, s.Spec.Clinical; table != nil {
		matched := ""
		if y, events := study.Outcomes(s.Records); s.Anchor != nil {
			matched = fmt.Sprintf("; %s with %s matched to %s", words.Number(len(y.Time)), words.Count(events, "event"), s.Anchor.Assay)
		}
		deaths := len(slices.DeleteFunc(slices.Clone(table.Event), func(event bool) bool { return !event }))
		page.Sentences(fmt.Sprintf("clinical: %s (%s)", spec.Path, table.Layout))
		page.Details(
			fmt.Sprintf("id %q, time %q in %s, event %q", spec.ID, spec.Time, spec.Unit, spec.Event),
			fmt.Sprintf("%s with %s%s", words.Count(len(table.IDs), "usable patient"), words.Count(deaths, "event"), matched))
		page.Details(slices.Concat(table.Notes, countSetAside(s.Exclusions, "clinical"))...)
	}
}

// countSetAside gives a line for each kind of thing that was set aside from a source, with one example.
func countSetAside(exclusions []results.Exclusion, source string) (lines []string) {
	for _, kind := range []string{"sample", "feature", "column"} {
		some := slices.DeleteFunc(slices.Clone(exclusions), func(e results.Exclusion) bool { return e.Source != source || e.Kind != kind })
		if len(some) > 0 {
			lines = append(lines, fmt.Sprintf("%s set aside, such as %s (%s)", words.Count(len(some), kind), some[0].ID, some[0].Reason))
		}
	}
	return lines
}

func checkDesign(page *summary.Page, in *inputs) (warnings []string, err error) {
	design, err := cohort.Lay(in.studies, in.listed, in.settings)
	if err != nil {
		return in.warnings, err
	}
	run := describeDesign(in, design)
	page.Layout(run)
	for _, assay := range design.Assays {
		page.Sentences(fmt.Sprintf("%s: %s to impute in %s from %s.", assay.Name, words.Count(len(assay.Features), "feature"),
			words.Count(design.Cohorts.Imputed(assay.Name).Rows(), "recipient"), words.Count(design.Cohorts.With(results.Donor, assay.Name).Rows(), "donor")))
	}
	if s := in.settings.Survival; s != nil {
		_, err = codeCovariates(design.Cohorts.Modelled(), in.settings)
		err = errors.Join(err, checkEvents(design, in.settings))
		if s.Score.Weights != "" {
			score, scoreErr := scoreFromSignature(design.Anchors, in)
			page.Sentences(score.description)
			run.Warnings, err = append(run.Warnings, score.warnings...), errors.Join(err, scoreErr)
		}
	}
	if err == nil {
		page.Heading("No fault found.")
	}
	return run.Warnings, err
}
