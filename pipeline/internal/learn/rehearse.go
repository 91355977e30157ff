package learn

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
)

// Rehearse takes the steps of Fit that need no imputed value, to find what would stop it: the donors'
// screens and gene score, and the recipients' model of the covariates alone.
func Rehearse(d *plan.Design, s Settings) error {
	if s.Survival == nil {
		return nil
	}
	var faults []error
	hasTerms := s.Survival.Score.Method != "none" || len(s.Covariates) > 0
	for _, assay := range d.Targets() {
		_, selected, err := screen(d, assay, s)
		faults, hasTerms = append(faults, err), hasTerms || len(selected) > 0 || err != nil
	}
	if !hasTerms {
		return s.Faultf("survival", "no feature passes the screen, and there is no score or covariate; raise screen_p, or add one of those")
	}
	if s.GivenScore == nil {
		_, err := trainScore(d, s)
		faults = append(faults, err)
	}
	return errors.Join(append(faults, rehearseCox(d, s))...)
}

func rehearseCox(d *plan.Design, s Settings) error {
	m := &model.Model{Prognosis: &model.Prognosis{ScoreColumn: s.Survival.Score.Column, Covariates: s.Covariates}}
	terms := m.Terms()
	var recipients []Predictors
	for _, c := range d.Modelled() {
		p := Predictors{Cohort: c, X: mat.NewDense(len(c.Samples), 1, nil)} // with no term yet, only the outcomes are tried
		if len(terms) > 0 {
			var err error
			if p, err = PredictorsOf(m, c); err != nil {
				return err
			}
		}
		recipients = append(recipients, p)
	}
	if len(terms) == 0 {
		terms = model.Terms{{Kind: model.GeneScore}}
	}
	patients, _ := PatientsOf(terms, recipients...)
	if patients.X == nil {
		return s.Faultf("survival", "no recipient has an outcome and every covariate; remove the covariate that they lack, or list it under their study's clinical.without")
	}
	if _, _, err := fitCovariates(patients, s.Cox()); err != nil {
		return s.Faultf("survival", "%w", err)
	}
	return nil
}
