package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// newCohort is a cohort that arrives after the run, prepared as the run's were.
type newCohort struct {
	scored
	anchors     *mat.Dense
	description []string
	exclusions  []results.Exclusion
	warnings    []string
}

func readNewCohort(work *workspace, m *model.Model, options PredictOptions) (*newCohort, error) {
	if options.Assay != m.Anchor {
		return nil, fault.Errorf("--assay %s: the model predicts from %s; write --assay %s=FILE", options.Assay, m.Anchor, m.Anchor)
	}
	var lender *model.Cohort
	if options.CentreAs != "" {
		var err error
		if lender, err = findCohort(m.Cohorts, "--centre-as", options.CentreAs); err != nil {
			return nil, err
		}
	}
	s, err := readNewStudy(work, m, lender, options)
	if err != nil {
		return nil, err
	}
	c := &newCohort{
		scored:     scored{name: options.Name, study: options.Name, samples: s.Anchor.Samples, records: s.Records},
		exclusions: s.Exclusions, warnings: s.Warnings,
	}
	if c.anchors, err = s.Anchor.Gather(evenly(len(c.samples), len(c.samples)), ident.Lookup(m.Anchors, s.Anchor.Features)); err != nil {
		return nil, err
	}
	if err := c.countAbsent(m, s.Anchor, cmp.Or(options.MaxAbsent, 0.2)); err != nil {
		return nil, err
	}
	return c, c.centre(m, s.Anchor, lender)
}

func readNewStudy(work *workspace, m *model.Model, lender *model.Cohort, options PredictOptions) (*study.Study, error) {
	assay := config.DefaultAssay(options.Path)
	if lender != nil { // one patient's largest value says little about the scale
		assay.Log, assay.Missing = lender.Log, lender.Missing
	}
	spec := config.Study{Name: options.Name, Assays: map[string]config.Assay{m.Anchor: assay}}
	settings := &config.Config{Anchor: m.Anchor, Survival: new(config.Survival)}
	if options.Clinical != "" {
		spec.Clinical = &config.Clinical{Path: options.Clinical}
	}
	if options.Clinical != "" && options.Covariates == "" {
		for _, name := range m.Prognosis.Columns() {
			settings.Survival.Covariates = append(settings.Survival.Covariates, config.Covariate{Name: name})
		}
	}
	overrides := map[bool][]string{}
	for _, override := range options.Set {
		isLimit := strings.HasPrefix(override, "limits")
		overrides[isLimit] = append(overrides[isLimit], override)
	}
	spec, specErr := keys.With(spec, overrides[false]...)
	limits, limitsErr := keys.LimitsWith(overrides[true]...)
	if err := cmp.Or(specErr, limitsErr); err != nil {
		return nil, err
	}
	settings.Studies = []config.Study{spec}
	reader := study.NewReader(work.store, limits, work.log)
	reader.KnownAnchors = m.Anchors
	studies, err := reader.Load(settings)
	if err != nil {
		return nil, err
	}
	if options.Covariates != "" {
		err = reader.ReadCovariates(studies[0], options.Covariates, m.Prognosis.Columns(), func(name string) bool {
			return !slices.ContainsFunc(m.Prognosis.Covariates, func(c model.Covariate) bool { return c.Name == name && c.Levels != nil })
		})
	}
	return studies[0], err
}

func findCohort(cohorts []model.Cohort, flag, name string) (*model.Cohort, error) {
	if at := slices.IndexFunc(cohorts, func(c model.Cohort) bool { return c.Name == name }); at >= 0 {
		return &cohorts[at], nil
	}
	return nil, fault.Errorf("%s %s: the model has no such cohort for that; choose from %s", flag, name, cohortNames(cohorts))
}

func cohortNames(cohorts []model.Cohort) string {
	names := make([]string, len(cohorts))
	for i, c := range cohorts {
		names[i] = c.Name
	}
	return strings.Join(names, ", ")
}

// countAbsent lists the model's anchors that have no value here, and refuses too many.
func (c *newCohort) countAbsent(m *model.Model, read *study.Matrix, most float64) error {
	present, gaps := make([]bool, len(m.Anchors)), make([]int, len(c.samples))
	for i := range c.samples {
		for j, value := range c.anchors.RawRowView(i) {
			if math.IsNaN(value) {
				gaps[i]++
			} else {
				present[j] = true
			}
		}
	}
	var absent, gappy []string
	for j, name := range m.Anchors {
		if !present[j] {
			absent = append(absent, name)
			c.exclusions = append(c.exclusions, results.Exclusion{Study: c.name, Source: m.Anchor, Kind: "feature", ID: name, Reason: "in the model but absent here: taken as the mean"})
		}
	}
	count := fmt.Sprintf("%s of the model's %s", words.Number(len(absent)), words.Count(len(m.Anchors), "anchor feature"))
	limit := most * float64(len(m.Anchors))
	if float64(len(absent)) > limit || len(absent) == len(m.Anchors) {
		return fault.Errorf("%s: %s are absent (%s; the file has %s); give the platform's annotation with --set assays.%s.map=FILE, or allow more than %s with --max-absent",
			read.Spec.Path, count, words.Some(absent), words.Some(read.Features), m.Anchor, words.Percent(most))
	}
	c.description = append(c.description, fmt.Sprintf("%s, log: %s; absent: %s.", words.Count(len(c.samples), "sample"), read.Spec.Log, count))
	if absent != nil {
		c.warnings = append(c.warnings, fmt.Sprintf("%s: %s are absent and taken as the mean (%s)", read.Spec.Path, count, words.Some(absent)))
	}
	for i, sample := range c.samples {
		if float64(gaps[i]) > limit {
			gappy = append(gappy, sample)
		}
	}
	if gappy != nil {
		c.warnings = append(c.warnings, fmt.Sprintf("%s: over %s of the anchors are missing in %s, whose scores are drawn towards the mean", read.Spec.Path, words.Percent(most), words.Some(gappy)))
	}
	return nil
}

func (c *newCohort) centre(m *model.Model, read *study.Matrix, lender *model.Cohort) error {
	centre, on := cohort.CentreOf(c.anchors, m.Scale), "on itself"
	switch {
	case lender != nil:
		centre, on = lender.Centre, "as "+lender.Name+", which must be from the same platform and processing"
		if read.LooksUnlogged() != (read.Spec.Log != "none") {
			_, most := read.Range()
			c.warnings = append(c.warnings, fmt.Sprintf("%s: its largest value, %g, is odd for log: %s, which is applied as in %s; if its scale differs, add --set assays.%s.log=...",
				read.Spec.Path, most, read.Spec.Log, lender.Name, m.Anchor))
		}
	case len(c.samples) < cohort.FewestToCentre:
		return fault.Errorf("%s: %s cannot be centred on their own mean, which takes %d; add --centre-as COHORT with the one from the same platform: %s",
			read.Spec.Path, words.Count(len(c.samples), "sample"), cohort.FewestToCentre, cohortNames(m.Cohorts))
	}
	gaps := centre.Apply(c.anchors)
	c.description = append(c.description, fmt.Sprintf("Centred %s; %s filled with the mean.", on, words.Count(gaps, "gap")))
	return nil
}

// noteMissingRisks lists the samples that lack a covariate, or have a level that the model has not seen.
func (c *newCohort) noteMissingRisks(m *model.Model) {
	terms, _ := m.Terms()
	var lacking []string
	count := 0
	for i, sample := range c.samples {
		if term := c.firstGap(i); term >= 0 {
			name, _, _ := strings.Cut(terms[term], "=")
			lacking, count = distinct(append(lacking, name)), count+1
			c.exclusions = append(c.exclusions, results.Exclusion{Study: c.name, Source: "clinical", Kind: "sample", ID: sample, Reason: "no risk: " + name + " is missing, or has a value that the model does not know"})
		}
	}
	if count > 0 {
		c.warnings = append(c.warnings, fmt.Sprintf("no risk for %s without a usable %s; give the covariates with --covariates FILE, coded as in model.json", words.Count(count, "sample"), strings.Join(lacking, " or ")))
	}
}
