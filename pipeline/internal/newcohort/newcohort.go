// Package newcohort applies a saved model to a cohort that arrives after the run. Nothing is refitted.
package newcohort

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/pipeline/internal/assess"
	"github.com/integrate/integrate/pipeline/internal/checks"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

// Options are the choices of the predict command.
type Options struct {
	CentreAs, Baseline string
	Times              []config.Horizon
	MaxAbsent          float64
}

// Outcome is a new cohort under a model.
type Outcome struct {
	Model  *model.Model // with only the maps that serve the cohort
	Cohort *cohort.Cohort

	Description []string
	Scores      *results.Scores   // nil if the model only imputes
	Times       []float64         // of the survival probabilities that end each row of Scores
	Validation  *results.Survival // nil without outcomes
	Answer      []string          // what the validation shows
	study.Notes

	trained []int // the samples that trained the model
}

// Source describes the new study: its matrices by assay, read as the model's cohort centreAs was, if one is named.
func Source(m *model.Model, name string, paths map[string]string, centreAs string) (study.Source, error) {
	source := study.Source{Spec: config.Study{Name: name, Assays: map[string]config.Assay{}}, Treatments: map[string]study.Treatment{}}
	if config.ReservedName(name) {
		return source, fault.Errorf("--name %s has a meaning of its own in the tables; choose another", name)
	}
	like, err := findCohort(m.Cohorts, "--centre-as", centreAs)
	if centreAs != "" && err != nil {
		return source, err
	}
	for assay, path := range paths {
		spec := config.DefaultAssay(path)
		if b := like.Input(assay); b != nil { // one patient's values say little about the scale
			spec.Log, spec.Missing, spec.Normalise, source.Treatments[assay] = b.Treatment.Log, b.Treatment.Missing, b.Treatment.Normalise, b.Treatment
			if spec.Normalise == "logged-cpm" {
				spec.Log = "auto" // so that plain counts need only normalise: cpm
			}
		} else {
			usual := usualTreatment(m, assay)
			spec.Log, source.Treatments[assay] = usual.Log, usual
		}
		source.Spec.Assays[assay] = spec
	}
	return source, nil
}

// Read loads the new study, after checking that the model can use its assays.
func Read(reader *study.Reader, m *model.Model, source study.Source) (*study.Study, error) {
	inputs := m.Reads()
	settings := study.Settings{Features: map[string][]string{}}
	for _, assay := range slices.Sorted(maps.Keys(source.Spec.Assays)) {
		if !slices.Contains(inputs, assay) {
			return nil, fault.Errorf("--assay %s: the model predicts from %s; write --assay %s=FILE", assay, strings.Join(inputs, " or "), inputs[0])
		}
		if settings.Features[assay] = m.Assay(assay).Features; source.Main == "" || assay == m.Main {
			source.Main = assay
		}
	}
	switch hasTable := source.Spec.Clinical != nil || source.Covariates != nil; {
	case source.Main == "":
		return nil, fault.Errorf("there is no matrix to predict from; write --assay %s=FILE, and do not remove it with --set", inputs[0])
	case source.Spec.Holdout != nil || source.Holdout != nil:
		return nil, fault.Errorf("a holdout has no meaning in predict, which fits nothing; remove it")
	case source.Spec.Role != "":
		return nil, fault.Errorf("a role has no meaning in predict, which fits nothing; remove it")
	case hasTable && m.Prognosis == nil && !source.Spec.Selects() && source.Spec.Batch == "":
		return nil, errOnlyImputes
	case m.Prognosis == nil:
		settings.NoSurvival = true
	case hasTable:
		settings.Columns, settings.Categories = m.Prognosis.Columns(), m.Prognosis.Categories()
	}
	s, err := loadWithEndpoint(reader, source, settings, m.Endpoints)
	if errors.Is(err, clinical.ErrNoOutcomes) {
		return nil, fmt.Errorf("%w; or if it has no outcomes, give it with --covariates", err)
	}
	return s, err
}

var errOnlyImputes = fault.Errorf("the model only imputes: its run had no survival section; leave out --clinical, --covariates, --baseline and --times")

// Apply prepares the study as one cohort, and gives its risks. If it has outcomes, they validate the model.
func Apply(m *model.Model, s *study.Study, options Options) (*Outcome, error) {
	if m.Prognosis == nil && (options.Baseline != "" || options.Times != nil) {
		return nil, errOnlyImputes
	}
	var err error
	if options.Times, err = config.SortHorizons(options.Times); err != nil {
		return nil, fault.Errorf("--times: %w", err)
	}
	baseline, times, err := chooseBaseline(m, options, s.Clinical != nil && s.Clinical.Days != nil)
	if err != nil {
		return nil, err
	}
	o := &Outcome{Times: times}
	o.Add(s.Notes)
	if counts := s.Selection; counts != nil {
		o.Description = append(o.Description, fmt.Sprintf("where keeps %s of the file's %s; exclusions.tsv lists the others.",
			words.Number(counts.Kept), words.Count(counts.InFile, "sample")))
	}
	o.Warnings = append(o.Warnings, checks.EarlyTimes("--times", options.Times, baseline.Time)...)
	if err := o.admit(m, s, options); err != nil {
		return nil, err
	}
	if err := o.findTrained(m, s); err != nil || m.Prognosis == nil {
		return o, err
	}
	o.describeEndpoint(m.Endpoints, s)
	predictors, err := learn.PredictorsOf(o.Model, o.Cohort)
	if err != nil {
		return nil, err
	}
	if predictors.Risk, err = o.Model.Risks(o.Cohort, predictors.X, options.CentreAs); err != nil {
		return nil, err
	}
	asFitted := model.Model{Assays: m.Assays, Maps: o.Model.Maps} // its loadings are not cut to this cohort
	o.Warnings = append(o.Warnings, asFitted.Shrunk(o.Cohort)...)
	terms, needed, _ := validated(o.Model, predictors)
	o.noteMissingRisks(terms, needed)
	o.noteFilled()
	columns := pick.Each(times, func(time float64) string { return fmt.Sprintf("survival_%g", time) })
	o.Scores = new(assess.Risks(o.Model, []learn.Predictors{predictors}, columns, func(c learn.Predictors, i int) []float64 {
		return pick.Each(times, func(time float64) float64 { return baseline.Survival(c.Risk[i], time) })
	}))
	if s.Clinical == nil || s.Clinical.Days == nil {
		return o, nil
	}
	if err := o.validate(predictors, baseline, options); err != nil {
		return nil, fmt.Errorf("%s: %w", s.Spec.Clinical.Path, err)
	}
	return o, nil
}

// noteMissingRisks lists the samples that lack a covariate, or have a level that the model has not seen.
func (o *Outcome) noteMissingRisks(terms model.Terms, p learn.Predictors) {
	var lacking []string
	for i, sample := range p.Samples {
		if term := p.Lacks(i); term >= 0 {
			lacking = append(lacking, terms[term].Source)
			o.SetAside(p.Name, "clinical", "sample", sample, "no risk: "+terms[term].Source+" is missing, or has a value that the model does not know")
		}
	}
	if lacking != nil {
		o.Warn("no risk for %s without a usable %s; give the covariates with --covariates FILE, coded as in model.json",
			words.Count(len(lacking), "sample"), strings.Join(pick.Distinct(lacking), " or "))
	}
}

// chooseBaseline gives the hazard and the times for survival probabilities; no times if none are wanted.
// In a validation, times may be given for the AUC alone.
func chooseBaseline(m *model.Model, options Options, validates bool) (survival.Hazard, []float64, error) {
	modelled := slices.DeleteFunc(slices.Clone(m.Cohorts), func(c model.Cohort) bool { return c.Baseline == nil })
	c, err := findCohort(modelled, "--baseline", cmp.Or(options.Baseline, options.CentreAs))
	switch {
	case err != nil && options.Baseline == "" && options.Times != nil && !validates:
		return survival.Hazard{}, nil, fault.Errorf("--times needs a baseline hazard; add --baseline COHORT with the one most like your patients: %s", cohortNames(modelled))
	case err != nil && options.Baseline != "":
		return survival.Hazard{}, nil, err
	case err != nil:
		return survival.Hazard{}, nil, nil //nolint:nilerr // no probabilities were asked for
	case options.Times == nil:
		return *c.Baseline, slices.DeleteFunc(slices.Clone(m.Prognosis.Horizons), func(time float64) bool { return time > c.Baseline.End }), nil
	}
	if last := options.Times[len(options.Times)-1]; last.Days() > c.Baseline.End {
		return survival.Hazard{}, nil, fault.Errorf("--times %s: cohort %s was followed to day %g; give times up to that, "+
			"or another --baseline", last, c.Name, c.Baseline.End)
	}
	return *c.Baseline, config.Days(options.Times), nil
}

func findCohort(cohorts []model.Cohort, flag, name string) (model.Cohort, error) {
	if c, found := pick.First(cohorts, func(c model.Cohort) bool { return c.Name == name }); found {
		return c, nil
	}
	return model.Cohort{}, fault.Errorf("%s %s: the model has no such cohort for that; choose from %s", flag, name, cohortNames(cohorts))
}

func cohortNames(cohorts []model.Cohort) string {
	return strings.Join(pick.Each(cohorts, func(c model.Cohort) string { return c.Name }), ", ")
}
