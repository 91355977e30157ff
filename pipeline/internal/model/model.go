// Package model is what a run has learnt, in the form that applies to new
// samples and that is saved as model/. docs/model.md describes the files.
package model

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

// Model takes a sample from its anchors to its imputed values and its risk.
type Model struct {
	Anchor    string
	Anchors   []string
	Scale     bool
	Cohorts   []Cohort
	Assays    []Assay
	Prognosis *Prognosis // nil if the run had no survival analysis
}

// Cohort is how one cohort of the run was prepared, and its baseline hazard if it was modelled.
type Cohort struct {
	Name, Log, Missing string
	Centre             cohort.Centre
	Baseline           *survival.Hazard
}

// Assay imputes one target assay and reduces it to components.
type Assay struct {
	Name       string
	Features   []string
	Imputer    *impute.Model
	Components []string
	Loadings   *mat.Dense // features × components, 0 for a feature that the screen dropped; nil without components
}

// Prognosis is the integrated Cox model, with the recipe for its base terms.
type Prognosis struct {
	Weights     []float64 // of the gene score, by anchor; nil unless the score is made from anchors
	ScoreColumn string    // the clinical column that is the score, if one is
	Covariates  []Covariate

	Coef, BaseCoef []float64 // by term
	Cutpoints      [2]float64
	Horizons       []float64
	Tau            float64
}

// Covariate is a clinical variable. It is numeric unless it has levels, of which the first is the reference.
type Covariate struct {
	Name   string   `json:"name"`
	Levels []string `json:"levels,omitempty"`
}

// Columns lists the clinical columns that the model reads, in the order of a record's values.
func (p *Prognosis) Columns() []string {
	var names []string
	if p.ScoreColumn != "" {
		names = append(names, p.ScoreColumn)
	}
	for _, covariate := range p.Covariates {
		names = append(names, covariate.Name)
	}
	return names
}

// Terms names the predictors: the score and the covariates, which are the first base, then the components.
func (m *Model) Terms() (terms []string, base int) {
	p := m.Prognosis
	if p.Weights != nil || p.ScoreColumn != "" {
		terms = append(terms, results.ScoreTerm)
	}
	for _, covariate := range p.Covariates {
		if covariate.Levels == nil {
			terms = append(terms, covariate.Name)
			continue
		}
		for _, level := range covariate.Levels[1:] {
			terms = append(terms, covariate.Name+"="+level)
		}
	}
	base = len(terms)
	for _, assay := range m.Assays {
		terms = append(terms, assay.Components...)
	}
	return terms, base
}

// Predictors gives samples × terms from centred anchors, with NaN where a clinical value is missing.
func (m *Model) Predictors(anchors *mat.Dense, records []study.Record) (*mat.Dense, error) {
	terms, _ := m.Terms()
	x := mat.NewDense(len(records), len(terms), nil)
	for i, record := range records {
		copy(x.RawRowView(i), m.Prognosis.baseTerms(anchors.RawRowView(i), record))
	}
	for _, assay := range m.Assays {
		if assay.Loadings == nil {
			continue
		}
		imputed, err := assay.Imputer.Predict(anchors)
		if err != nil {
			return nil, err
		}
		m.SetComponents(x, assay, imputed)
	}
	return x, nil
}

// SetComponents fills an assay's columns of the predictors x from its centred values.
func (m *Model) SetComponents(x *mat.Dense, assay Assay, values *mat.Dense) {
	terms, _ := m.Terms()
	first := slices.Index(terms, assay.Components[0])
	linalg.Columns(x, first, first+len(assay.Components)).Copy(linalg.Mul(values, assay.Loadings))
}

func (p *Prognosis) baseTerms(anchors []float64, record study.Record) (terms []float64) {
	next := 0
	nextValue := func() study.Value {
		if next++; record.Values == nil {
			return study.Value{Number: math.NaN()}
		}
		return record.Values[next-1]
	}
	if p.Weights != nil {
		terms = append(terms, floats.Dot(anchors, p.Weights))
	}
	if p.ScoreColumn != "" {
		terms = append(terms, nextValue().Number)
	}
	for _, covariate := range p.Covariates {
		terms = append(terms, covariate.code(nextValue())...)
	}
	return terms
}

// code gives the number itself, or one indicator for each level but the reference.
func (c Covariate) code(value study.Value) []float64 {
	if c.Levels == nil {
		return []float64{value.Number}
	}
	level := c.Level(value.Label())
	if level < 0 {
		return slices.Repeat([]float64{math.NaN()}, len(c.Levels)-1)
	}
	indicators := make([]float64, len(c.Levels))
	indicators[level] = 1
	return indicators[1:]
}

// Level finds text among the levels, ignoring case since studies differ in it, or gives -1.
func (c Covariate) Level(text string) int {
	return slices.IndexFunc(c.Levels, func(level string) bool { return strings.EqualFold(level, text) })
}
