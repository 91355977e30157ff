package pipeline

import (
	"cmp"
	"context"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/covariate"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/newcohort"
	"github.com/integrate/integrate/pipeline/internal/present/matrices"
	"github.com/integrate/integrate/pipeline/internal/present/summary"
	"github.com/integrate/integrate/pipeline/internal/present/tables"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// PredictOptions name a saved model and the new cohort to apply it to.
type PredictOptions struct {
	Model       string            // a run's model folder
	Assay, Path string            // the anchor assay's name, and its matrix
	MoreAssays  map[string]string // further matrices by assay, for a model that imputes from several
	Out         string
	Name        string // of the cohort in the results; empty for "new"

	Clinical   string   // a table with outcomes, for an external validation
	Covariates string   // a table of the model's covariates, for patients with no outcome yet
	Set        []string // keys of a config's study, such as "assays.mrna.log=none" or "clinical.unit=months"

	CentreAs  string    // a cohort of the model whose means to use; empty to centre on the new one
	Baseline  string    // a cohort of the model whose baseline hazard to use; empty for CentreAs
	Times     []float64 // days at which to give survival; empty for the model's horizons
	Horizons  []string  // further times, as a config writes them: "3y", "36m" or "1095"
	MaxAbsent float64   // largest share of the anchors that may be absent; 0 for 0.2

	Format     string    // of the imputed matrices: "tsv" (or empty) or "arrow"
	Integrated bool      // also write the measured and imputed values on the donors' log scale
	Progress   io.Writer // may be nil
}

// Predict imputes and scores a new cohort with a saved model, which it does not refit.
func Predict(ctx context.Context, options PredictOptions) (*Result, error) {
	if options.Format = cmp.Or(options.Format, "tsv"); options.Format != "tsv" && options.Format != "arrow" {
		return nil, fault.Errorf("--format is %q; write tsv or arrow", options.Format)
	}
	m, err := model.Load(options.Model)
	if err != nil {
		return nil, err
	}
	source, limits, err := options.source(m)
	if err != nil {
		return nil, err
	}
	if options.Integrated && m.Assays[0].Donors.Mean == nil {
		return nil, fault.Errorf("--integrated: %s is a version 1 model, which does not hold the donors' means; repeat its run, or leave the flag out", options.Model)
	}
	if model.IsIn(options.Out) {
		return nil, fault.Errorf("--out %s holds a run's results, which this would replace; choose another folder", options.Out)
	}
	var result *Result
	err = outdir.Fill(ctx, options.Out, func(folder *outdir.Folder) error {
		work := newWorkspace(ctx, true, progress.New(options.Progress))
		defer work.store.Close()
		choices := ApplyOptions{CentreAs: options.CentreAs, Baseline: options.Baseline, Times: options.Times, MaxAbsent: options.MaxAbsent}
		outcome, err := apply(study.NewReader(work.store, limits, work.log), m, source, choices, options.Horizons...)
		if err != nil {
			return err
		}
		result = &Result{Summary: summary.Prediction(outcome, filepath.Clean(options.Out)), Warnings: outcome.Warnings}
		return writePrediction(folder, outcome, options)
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// source describes the new study, after the overrides.
func (o PredictOptions) source(m *model.Model) (source study.Source, limits keys.Limits, err error) {
	paths := map[string]string{o.Assay: o.Path}
	maps.Copy(paths, o.MoreAssays)
	if source, err = newcohort.Source(m, cmp.Or(o.Name, "new"), paths, o.CentreAs); err != nil {
		return source, limits, err
	}
	table := cmp.Or(o.Clinical, o.Covariates)
	if table != "" {
		source.Spec.Clinical = &config.Clinical{Path: table}
	}
	isLimit := func(override string) bool { return strings.HasPrefix(override, "limits") }
	if source.Spec, err = keys.With(source.Spec, slices.DeleteFunc(slices.Clone(o.Set), isLimit)...); err != nil {
		return source, limits, err
	}
	switch {
	case o.Covariates != "" && o.Clinical == "": // the clinical keys are for the only table
		source.Covariates, source.Spec.Clinical = source.Spec.Clinical, nil
	case o.Covariates != "":
		given := *cmp.Or(source.Spec.Clinical, new(config.Clinical))
		source.Covariates = &config.Clinical{Path: o.Covariates, Columns: given.Columns, Divide: given.Divide, Recode: given.Recode, Without: given.Without}
	}
	limits, err = keys.LimitsWith(pick.Where(o.Set, isLimit)...)
	return source, limits, err
}

func apply(reader *study.Reader, m *model.Model, source study.Source, options ApplyOptions, horizons ...string) (*newcohort.Outcome, error) {
	arrived, err := newcohort.Read(reader, m, source)
	if err != nil {
		return nil, err
	}
	if table, _ := arrived.CovariateTable(); table != nil && m.Prognosis != nil {
		records, notes, err := covariate.AlignWithModel(arrived, m.Prognosis.ScoreColumn, m.Prognosis.Covariates)
		if err != nil {
			return nil, err
		}
		arrived.Records = records
		arrived.Add(notes)
	}
	choices := newcohort.Options{CentreAs: options.CentreAs, Baseline: options.Baseline, MaxAbsent: cmp.Or(options.MaxAbsent, 0.2)}
	for _, days := range options.Times {
		choices.Times = append(choices.Times, config.Day(days))
	}
	for _, horizon := range horizons {
		choices.Times = append(choices.Times, config.Horizon(horizon))
	}
	return newcohort.Apply(m, arrived, choices)
}

func writePrediction(folder *outdir.Folder, o *newcohort.Outcome, options PredictOptions) error {
	in := func(dir string) matrices.Folder {
		return matrices.Folder{Create: below(dir, folder), Format: options.Format}
	}
	set := tables.Set{tables.Exclusions(o.Exclusions)}
	if o.Scores != nil {
		set = append(set, tables.Scores(*o.Scores))
	}
	if o.Validation != nil {
		set = append(set, tables.Validation(o.Validation)...)
	}
	if err := in("imputed").Imputed(o.Model, cohort.Cohorts{o.Cohort}); err != nil {
		return err
	}
	if options.Integrated {
		var columns []string
		if o.Model.Prognosis != nil {
			columns = o.Model.Prognosis.Columns()
		}
		if err := in("integrated").Integrated(o.Model, cohort.Cohorts{o.Cohort}, columns); err != nil {
			return err
		}
	}
	return append(set, tables.Renamings(o.Renamings)...).Write(folder.Write)
}
