package learn

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
)

// Rehearse takes the steps of Fit that need no imputed value, to find what would stop it: the donors' screens and
// gene score, and the recipients' base model. Varies says that imputed values would, and so give components.
func Rehearse(d *plan.Design, s Settings, varies bool) error {
	if s.Survival == nil {
		return nil
	}
	var faults []error
	var components model.Terms
	for _, assay := range pick.Where(d.Assays(), func(assay string) bool { return d.LinksOf(assay) != nil }) {
		_, selected, err := screen(d, assay, s)
		if faults = append(faults, err); varies && selected != nil {
			components = append(components, model.Term{Kind: model.Component, Source: assay, Name: assay + "_PC1"})
		}
	}
	score, err := s.geneScore(d)
	if err := errors.Join(append(faults, err)...); err != nil {
		return err
	}
	m := &model.Model{Main: d.Main, Prognosis: s.prognosis(score)}
	terms := append(m.Terms(), components...)
	if terms == nil {
		return s.Faultf("survival", noTerms)
	}
	var recipients []Predictors
	for _, c := range d.Modelled() {
		p, err := standIns(d, m, terms, c)
		if err != nil {
			return err
		}
		recipients = append(recipients, p)
	}
	if err = lackOfPatients(terms, recipients); err == nil {
		patients, _ := PatientsOf(terms, recipients...)
		_, _, err = fitCovariates(patients, s.Cox())
	}
	if err != nil {
		return s.Faultf("survival", "%w", err)
	}
	return nil
}

// standIns gives a cohort's terms with 0 for each that a run would compute from imputed values or loadings.
func standIns(d *plan.Design, m *model.Model, terms model.Terms, c *cohort.Cohort) (Predictors, error) {
	p := Predictors{Cohort: c, X: mat.NewDense(len(c.Samples), len(terms), nil)}
	if terms.Base() > 0 {
		base, err := m.Predictors(c, false)
		if err != nil {
			return p, err
		}
		p.X.Copy(base)
	}
	for j, term := range terms {
		switch fromAssay := term.Kind == model.Component || term.Kind == model.GeneScore && m.Prognosis.Weights != nil; {
		case !fromAssay || c.Measured(term.Source) != nil:
		case slices.Contains(d.Recipients(term.Source), c):
			p.X.SetCol(j, make([]float64, len(c.Samples)))
		default:
			p.X.SetCol(j, slices.Repeat([]float64{math.NaN()}, len(c.Samples)))
		}
	}
	return p, nil
}
