package learn

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
)

// FitWithoutImputing takes the steps of Fit that need no imputed value, to find what would stop it: the donors' screens
// and gene score, and the recipients' base model. Varies says that imputed values would, and so give components.
func FitWithoutImputing(d *plan.Design, s Settings, varies bool) error {
	if s.Survival == nil {
		return nil
	}
	components, screenErr := expectedComponents(d, s, varies)
	score, scoreErr := s.geneScore(d)
	if err := errors.Join(screenErr, scoreErr); err != nil {
		return err
	}
	m := &model.Model{Main: d.Main, Prognosis: s.prognosis(score)}
	terms := append(m.Terms(), components...)
	if _, err := s.hasPaper(terms); err != nil {
		return err
	}
	var recipients []Predictors
	for _, c := range d.Modelled() {
		p, err := placeholderTerms(d, m, terms, c)
		if err != nil {
			return err
		}
		recipients = append(recipients, p)
	}
	_, err := fitIntegrated(terms, recipients, s)
	return err
}

// expectedComponents gives one term for each assay that would have any.
func expectedComponents(d *plan.Design, s Settings, varies bool) (components model.Terms, err error) {
	if s.WithoutPaper {
		return nil, nil
	}
	for _, assay := range d.Assays() {
		if d.LinksOf(assay) == nil {
			continue
		}
		_, selected, screenErr := screen(d, assay, s)
		err = errors.Join(err, screenErr)
		if varies && selected != nil {
			components = append(components, model.Term{Kind: model.Component, Source: assay, Name: assay + "_PC1"})
		}
	}
	return components, err
}

// placeholderTerms gives a cohort's terms with 0 for each that a run would compute from imputed values or loadings.
func placeholderTerms(d *plan.Design, m *model.Model, terms model.Terms, c *cohort.Cohort) (Predictors, error) {
	p := Predictors{Cohort: c}
	if len(terms) == 0 {
		return p, nil
	}
	p.X = mat.NewDense(len(c.Samples), len(terms), nil)
	if terms.Base() > 0 {
		base, err := m.Predictors(c, false)
		if err != nil {
			return p, err
		}
		p.X.Copy(base)
	}
	for j, term := range terms {
		fromAssay := term.Kind == model.Component || term.Kind == model.GeneScore && m.Prognosis.Weights != nil
		if !fromAssay || c.Measured(term.Source) != nil {
			continue
		}
		value := math.NaN()
		if slices.Contains(d.Recipients(term.Source), c) {
			value = 0
		}
		p.X.SetCol(j, slices.Repeat([]float64{value}, len(c.Samples)))
	}
	return p, nil
}
