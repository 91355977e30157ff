package model

import (
	"errors"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/covariate"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Prognosis is the integrated Cox model, with the recipe for its base terms.
type Prognosis struct {
	Weights     []float64 // of the gene score, by feature of the main assay; nil unless the score is made from them
	ScoreColumn string    // the clinical column that is the score, if one is
	Covariates  []covariate.Coding

	Coef, BaseCoef []float64 // by term; nil if the run had no paper's model
	Cutpoints      [2]float64
	Horizons       []float64
	Tau            float64

	Ridge *Ridge // nil unless it gives the risks; the cutpoints and the baseline hazards are then its own
}

// Columns lists the clinical columns that the model reads, in the order of a record's values.
func (p *Prognosis) Columns() []string {
	return pick.Each(p.codings(), func(c covariate.Coding) string { return c.Name })
}

// Categories lists the covariates in which a new table may mix numbers and words.
func (p *Prognosis) Categories() []string {
	mixed := pick.Where(p.Covariates, func(c covariate.Coding) bool { return c.Levels != nil || config.IsStaged(c.Name) })
	return pick.Each(mixed, func(c covariate.Coding) string { return c.Name })
}

// Kind says what a term is made of.
type Kind int

// The kinds of term, in their order in a model.
const (
	GeneScore Kind = iota
	Clinical
	Component
)

// Term is one predictor of the paper's Cox model.
type Term struct {
	Kind   Kind
	Source string // the assay or the clinical column that it comes from
	Name   string // in the tables; no two terms share one
}

// Terms are the predictors: the score and the covariates, which make the base model, then the components.
type Terms []Term

// Names gives each term's name.
func (ts Terms) Names() []string { return pick.Each(ts, func(t Term) string { return t.Name }) }

// Base counts the terms of the base model.
func (ts Terms) Base() int { return pick.Count(ts, func(t Term) bool { return t.Kind != Component }) }

// Covariates gives the positions of the clinical terms.
func (ts Terms) Covariates() []int {
	return pick.Where(pick.All(len(ts)), func(j int) bool { return ts[j].Kind == Clinical })
}

// Terms lists the model's predictors.
func (m *Model) Terms() (terms Terms) {
	p := m.Prognosis
	if p.Weights != nil {
		terms = append(terms, Term{GeneScore, m.Main, "score"})
	} else if p.ScoreColumn != "" {
		terms = append(terms, Term{GeneScore, p.ScoreColumn, "score"})
	}
	var components Terms
	for _, assay := range m.Assays {
		for _, name := range assay.Components() {
			components = append(components, Term{Component, assay.Name, name})
		}
	}
	for _, covariate := range p.Covariates {
		names := []string{covariate.Name}
		if covariate.Levels != nil {
			names = pick.Each(covariate.Levels[1:], func(level string) string { return covariate.Name + "=" + level })
		}
		for _, name := range names {
			for slices.Contains(slices.Concat(terms, components).Names(), name) || takenInScores.MatchString(name) {
				name = "clinical_" + name
			}
			terms = append(terms, Term{Clinical, covariate.Name, name})
		}
	}
	return append(terms, components...)
}

// takenInScores matches the columns that stand beside the terms in scores.tsv.
var takenInScores = regexp.MustCompile(`^(risk_group|risk_out_of_sample|survival_[\d.]+)$`)

// Predictors gives a cohort's samples × terms, with NaN for what it lacks, or nil if there is no term. With
// observed, the components come from any values that it holds out.
func (m *Model) Predictors(c *cohort.Cohort, observed bool) (*mat.Dense, error) {
	terms, p := m.Terms(), m.Prognosis
	if terms == nil {
		return nil, nil
	}
	x := mat.NewDense(len(c.Samples), len(terms), slices.Repeat([]float64{math.NaN()}, len(c.Samples)*len(terms)))
	fill := func(kind Kind, assay string, weights *mat.Dense) error {
		values, err := m.Values(c, assay)
		if b := c.Block(assay); observed && b != nil {
			values, err = Measured(b)
		}
		if values != nil {
			first := slices.IndexFunc(terms, func(t Term) bool { return t.Kind == kind && t.Source == assay })
			linalg.Columns(x, first, first+weights.RawMatrix().Cols).Copy(values.Times(weights))
		}
		return err
	}
	for i, clinical := range p.clinicalTerms(c.Records) {
		copy(x.RawRowView(i)[terms.Base()-len(clinical):], clinical)
	}
	var faults []error
	if p.Weights != nil {
		faults = append(faults, fill(GeneScore, m.Main, mat.NewDense(len(p.Weights), 1, p.Weights)))
	}
	for _, assay := range m.Assays {
		if assay.Loadings != nil {
			faults = append(faults, fill(Component, assay.Name, assay.Loadings))
		}
	}
	return x, errors.Join(faults...)
}

// Covariates gives a cohort's samples × clinical terms, with NaN for what it lacks, or nil if the model has none.
func (m *Model) Covariates(c *cohort.Cohort) *mat.Dense {
	count := len(m.Terms().Covariates())
	if count == 0 {
		return nil
	}
	x := mat.NewDense(len(c.Samples), count, nil)
	for i, terms := range m.Prognosis.clinicalTerms(c.Records) {
		x.SetRow(i, terms[len(terms)-count:])
	}
	return x
}

// clinicalTerms codes, for each of a cohort's records, the score column if there is one and the covariates.
func (p *Prognosis) clinicalTerms(records []study.Record) [][]float64 {
	terms := make([][]float64, len(records))
	for column, coding := range p.codings() {
		for i, own := range coding.CodeAll(study.ValuesAt(records, column)) {
			terms[i] = append(terms[i], own...)
		}
	}
	return terms
}

// codings gives one for each of the Columns.
func (p *Prognosis) codings() []covariate.Coding {
	if p.ScoreColumn == "" {
		return p.Covariates
	}
	return append([]covariate.Coding{{Name: p.ScoreColumn}}, p.Covariates...)
}

// Filled lists the covariates that a record lacks, and has filled.
func (p *Prognosis) Filled(record study.Record) (names []string) {
	for column, coding := range p.codings() {
		if coding.Fills(study.ValuesAt([]study.Record{record}, column)[0]) {
			names = append(names, coding.Name)
		}
	}
	return names
}

// Group places a risk among the cutpoints: 0 is the low third, 2 the high one.
func Group(cutpoints [2]float64, risk float64) int {
	group, _ := slices.BinarySearch(cutpoints[:], risk)
	return group
}
