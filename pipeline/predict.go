package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/assess"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/present/summary"
	"github.com/integrate/integrate/pipeline/internal/present/tables"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

// PredictOptions name a saved model and the new cohort to apply it to.
type PredictOptions struct {
	Model       string // a run's model folder
	Assay, Path string // the anchor assay's name, and its matrix
	Out         string
	Name        string // of the cohort in the results; empty for "new"

	Clinical   string   // a table with outcomes, for an external validation
	Covariates string   // a table of the model's covariates, for patients with no outcome yet
	Set        []string // keys of a config's study, such as "assays.mrna.log=none" or "clinical.unit=months"

	CentreAs  string    // a cohort of the model whose means to use; empty to centre on the new one
	Baseline  string    // a cohort of the model whose baseline hazard to use; empty for CentreAs
	Times     []float64 // days at which to give survival; empty for the model's horizons
	MaxAbsent float64   // largest share of the anchors that may be absent; 0 for 0.2

	Format   string    // of the imputed matrices: "tsv" (or empty) or "arrow"
	Progress io.Writer // may be nil
}

// Predict imputes and scores a new cohort with a saved model, which it does not refit.
func Predict(ctx context.Context, options PredictOptions) (*Result, error) {
	options.Name, options.Format = cmp.Or(options.Name, "new"), cmp.Or(options.Format, "tsv")
	if options.Format != "tsv" && options.Format != "arrow" {
		return nil, fault.Errorf("--format is %q; write tsv or arrow", options.Format)
	}
	if slices.Contains([]string{results.All, results.Pooled, "NA"}, options.Name) {
		return nil, fault.Errorf("--name %s has a meaning of its own in the tables; choose another", options.Name)
	}
	m, err := model.Load(options.Model)
	if err != nil {
		return nil, err
	}
	if m.Prognosis == nil && (options.Clinical != "" || options.Covariates != "" || options.Baseline != "" || options.Times != nil) {
		return nil, fault.Errorf("%s only imputes: its run had no survival section; leave out --clinical, --covariates, --baseline and --times", options.Model)
	}
	baseline, times, err := chooseBaseline(m, options)
	if err != nil {
		return nil, err
	}
	if _, err := model.Load(options.Out); err == nil {
		return nil, fault.Errorf("--out %s holds a run's results, which this would replace; choose another folder", options.Out)
	}
	var result *Result
	err = outdir.Fill(ctx, options.Out, func(folder *outdir.Folder) error {
		work := newWorkspace(ctx, true, progress.New(options.Progress))
		defer work.store.Close()
		arrived, err := readNewCohort(work, m, options)
		if err == nil {
			result, err = applyModel(folder, m, arrived, baseline, times, options)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

func applyModel(folder *outdir.Folder, m *model.Model, c *newCohort, baseline survival.Hazard, times []float64, options PredictOptions) (*Result, error) {
	var page summary.Page
	page.Heading("Cohort %s", options.Name)
	page.Sentences(c.description...)
	for _, assay := range m.Assays {
		page.Sentences(fmt.Sprintf("Imputed %s by %s. %s", words.Count(len(assay.Features), assay.Name+" feature"), assay.Imputer.Method, assay.Imputer.Explanation))
		if err := writeCohort(below("imputed", folder), assay, options.Name, c.samples, c.anchors, options.Format); err != nil {
			return nil, err
		}
	}
	var set tables.Set
	if m.Prognosis != nil {
		var err error
		if c.x, err = m.Predictors(c.anchors, c.records); err != nil {
			return nil, err
		}
		c.noteMissingRisks(m)
		set = append(set, tables.Scores(scoresAt(m, c.scored, baseline, times)))
	}
	if options.Clinical != "" {
		found, err := validate(m, c, baseline, times)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", options.Clinical, err)
		}
		terms, base := m.Terms()
		page.Validation(&found.Survival, len(terms) > base)
		set, c.warnings = append(set, tables.Validation(&found.Survival)...), append(c.warnings, found.Warnings...)
	}
	page.Heading("Results are in %s", filepath.Clean(options.Out))
	return &Result{Summary: page.String(), Warnings: c.warnings}, append(set, tables.Exclusions(c.exclusions)).Write(folder.Write)
}

func scoresAt(m *model.Model, c scored, baseline survival.Hazard, times []float64) results.Scores {
	columns := make([]string, len(times))
	for i, time := range times {
		columns[i] = fmt.Sprintf("survival_%g", time)
	}
	return scoreTable(m, []scored{c}, columns, func(_ scored, _ int, risk float64) (chances []float64) {
		for _, time := range times {
			chances = append(chances, baseline.Survival(risk, time))
		}
		return chances
	})
}

func validate(m *model.Model, c *newCohort, baseline survival.Hazard, times []float64) (*assess.Findings, error) {
	patients, _ := completePatients(m, []scored{c.scored})
	p := m.Prognosis
	frozen := assess.Frozen{Base: p.BaseCoef, Full: p.Coef, Cutpoints: p.Cutpoints, Baseline: baseline}
	return assess.Validate(patients, assess.Settings{Tau: p.Tau, Horizons: times}, frozen)
}

// chooseBaseline gives the hazard and the times for survival probabilities; no times if none are wanted.
func chooseBaseline(m *model.Model, options PredictOptions) (survival.Hazard, []float64, error) {
	modelled := slices.DeleteFunc(slices.Clone(m.Cohorts), func(c model.Cohort) bool { return c.Baseline == nil })
	c, err := findCohort(modelled, "--baseline", cmp.Or(options.Baseline, options.CentreAs))
	switch {
	case err != nil && options.Baseline == "" && options.Times != nil:
		return survival.Hazard{}, nil, fault.Errorf("--times needs a baseline hazard; add --baseline COHORT with the one most like your patients: %s", cohortNames(modelled))
	case err != nil && options.Baseline != "":
		return survival.Hazard{}, nil, err
	case err != nil:
		return survival.Hazard{}, nil, nil //nolint:nilerr // no probabilities were asked for
	case options.Times == nil:
		return *c.Baseline, slices.DeleteFunc(slices.Clone(m.Prognosis.Horizons), func(time float64) bool { return time > c.Baseline.End }), nil
	}
	for _, time := range options.Times {
		if !(time > 0 && time <= c.Baseline.End) {
			return survival.Hazard{}, nil, fault.Errorf("--times %g: cohort %s was followed to day %g; give days above 0 and up to that, or another --baseline", time, c.Name, c.Baseline.End)
		}
	}
	return *c.Baseline, slices.Compact(slices.Sorted(slices.Values(options.Times))), nil
}
