package learn

import (
	"errors"
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/covariate"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

// Settings are the survival section, with all that is settled before anything is fitted.
type Settings struct {
	Survival   *config.Survival // nil to impute only
	Scale      bool
	Covariates []covariate.Coding
	GivenScore *GeneScore // nil if it is to be trained
	Replicate  *Replicate // nil but in a bootstrap that takes short cuts
	Faultf     config.Faultf
}

// Cox gives the options of the Cox models.
func (s Settings) Cox() survival.CoxOptions {
	if s.Survival.Ties == "breslow" {
		return survival.CoxOptions{Ties: survival.Breslow, Ridge: s.Survival.Ridge}
	}
	return survival.CoxOptions{Ties: survival.Efron, Ridge: s.Survival.Ridge}
}

// prognosis is the recipe for the base terms, without coefficients.
func (s Settings) prognosis(score *GeneScore) *model.Prognosis {
	return &model.Prognosis{Weights: score.Weights, ScoreColumn: s.Survival.Score.Column, Covariates: s.Covariates, Horizons: s.Survival.Horizons, Tau: s.Survival.Tau}
}

// Settle codes the covariates and the given score, and finds what would stop a fit. A run and a check both call it.
func (s Settings) Settle(d *plan.Design, studies []*study.Study, signature Signature) (Settings, error) {
	if s.Survival == nil {
		return s, nil
	}
	var covariatesErr, scoreErr error
	s.Covariates, covariatesErr = codeCovariates(d.Modelled(), s)
	s.GivenScore, scoreErr = givenScore(d, studies, s.Survival.Score, signature)
	return s, errors.Join(checkEvents(d, studies, s), covariatesErr, scoreErr)
}

// checkEvents finds a group of cohorts that needs events and has none.
func checkEvents(d *plan.Design, studies []*study.Study, s Settings) error {
	var faults []error
	need := func(cohorts cohort.Cohorts, who, remedy string) {
		if _, events := study.Outcomes(cohorts.Records()); events > 0 {
			return
		}
		var tables []string
		for _, source := range studies {
			if spec := source.Spec.Clinical; spec != nil && slices.ContainsFunc(cohorts, func(c *cohort.Cohort) bool { return c.Study == source.Spec.Name }) {
				tables = append(tables, fmt.Sprintf("column %q of %s", spec.Event, spec.Path))
			}
		}
		cause := "they have no clinical table"
		if tables != nil {
			cause = "check " + words.Some(pick.Distinct(tables))
		}
		faults = append(faults, s.Faultf("survival", "no events among %s (%s); %s, or remove survival to integrate only", who, cause, remedy))
	}
	need(d.Modelled(), "the recipients that are not donors", "add outcomes or a holdout")
	if s.Survival.Score.Method == "trained" {
		if len(d.Common(d.Main).Columns) == 0 {
			return s.Faultf("survival.score", "no %s feature is common to all the cohorts that have the assay, so no gene score can be trained; set score to none", d.Main)
		}
		need(scoreTrainers(d), "the donors, who train the gene score", "set score to {weights: FILE} or none and screen_p to 1")
	}
	if faults == nil && s.Survival.ScreenP < 1 {
		for _, assay := range d.Targets() {
			need(d.Donors(assay), "the donors of "+assay+", who screen it", "keep every feature with screen_p: 1")
		}
	}
	return errors.Join(faults...)
}
