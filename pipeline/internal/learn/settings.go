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
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

// Settings are the survival section, with all that is settled before anything is fitted.
type Settings struct {
	Survival  *config.Survival // nil to impute only
	Scale     bool
	Seed      uint64
	Replicate *Replicate // nil but in a bootstrap that takes short cuts
	Faultf    config.Faultf
	Borrowed  Borrowed

	// Settle fills in the rest.
	Covariates    []covariate.Coding
	GivenScore    *GeneScore // nil if it is to be trained
	WithoutPaper  bool       // no donors can teach the paper's terms
	SignatureSize int
	Published     []Published
	study.Notes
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
	return &model.Prognosis{
		Weights:     score.Weights,
		ScoreColumn: s.Survival.Score.Column,
		Covariates:  s.Covariates,
		Horizons:    config.Days(s.Survival.Horizons),
		Tau:         s.Survival.Tau,
	}
}

// Settle codes the covariates, matches the given signatures, and finds what would stop a fit.
// A run and a check both call it.
func (s Settings) Settle(d *plan.Design, studies []*study.Study, score Signature, published []Signature) (Settings, error) {
	if s.Survival == nil {
		return s, nil
	}
	var covariatesErr, scoreErr error
	s.Covariates, covariatesErr = codeCovariates(d.Modelled(), s)
	s.GivenScore, scoreErr = s.givenScore(d, studies, score)
	if cause := lackOfEvents(d.Modelled(), studies); cause != "" {
		eventsErr := s.Faultf("survival", "no events among the recipients that are not donors (%s); "+
			"add outcomes or a holdout, or remove survival to integrate only", cause)
		return s, errors.Join(eventsErr, covariatesErr, scoreErr)
	}
	paperErr := s.settlePaper(d, studies)
	sizeErr := s.settleSignatureSize(d)
	publishedErr := s.settlePublished(d, published)
	return s, errors.Join(paperErr, covariatesErr, scoreErr, sizeErr, publishedErr)
}

// settlePaper does without the paper's model if nobody can teach its terms, unless that is the model to save.
func (s *Settings) settlePaper(d *plan.Design, studies []*study.Study) error {
	if d.Links == nil {
		s.WithoutPaper = true
		return nil
	}
	key, obstacle, remedy := obstacleToPaper(d, studies, s.Survival)
	switch {
	case obstacle == "":
		return nil
	case s.Survival.Model == risk.Paper:
		return s.Faultf(key, "%s; %s, or write \"model: combined\" under survival to do without the paper's model",
			obstacle, remedy)
	}
	s.WithoutPaper = true
	s.Warn("the paper's model is left out: %s; to have it, %s", obstacle, remedy)
	return nil
}

func obstacleToPaper(d *plan.Design, studies []*study.Study, s *config.Survival) (key, obstacle, remedy string) {
	if link, found := pick.First(d.Links, func(l plan.Link) bool { return !l.HasDonors() }); found {
		return "survival", link.Targets.Assay + " has no donors to screen it", "add a study that measured it"
	}
	if s.Score.Method == "trained" {
		if len(d.Common(d.Main).Columns) == 0 {
			obstacle = "no " + d.Main + " feature is common to all the cohorts that have the assay, " +
				"so no gene score can be trained"
			return "survival.score", obstacle, "set score to none"
		}
		if cause := lackOfEvents(scoreTrainers(d), studies); cause != "" {
			obstacle = fmt.Sprintf("no events among the donors, who train the gene score (%s)", cause)
			return "survival", obstacle, "set score to {weights: FILE} or none and screen_p to 1"
		}
	}
	for _, assay := range d.Targets() {
		if cause := lackOfEvents(d.Donors(assay), studies); cause != "" && s.ScreenP < 1 {
			obstacle = fmt.Sprintf("no events among the donors of %s, who screen it (%s)", assay, cause)
			return "survival", obstacle, "keep every feature with screen_p: 1"
		}
	}
	return "", "", ""
}

// lackOfEvents says where to look if some cohorts have no event, and is empty if they have one.
func lackOfEvents(cohorts cohort.Cohorts, studies []*study.Study) string {
	if _, events := study.Outcomes(cohorts.Records()); events > 0 {
		return ""
	}
	var tables []string
	for _, source := range studies {
		isTheirs := slices.ContainsFunc(cohorts, func(c *cohort.Cohort) bool { return c.Study == source.Spec.Name })
		if spec := source.Spec.Clinical; isTheirs && spec != nil && spec.Event != "" {
			tables = append(tables, fmt.Sprintf("column %q of %s", spec.Event, spec.Path))
		}
	}
	if tables == nil {
		return "they have no clinical table"
	}
	return "check " + words.Some(pick.Distinct(tables))
}

// settleSignatureSize refuses a size that the data cannot bear. The default gives way to them.
func (s *Settings) settleSignatureSize(d *plan.Design) error {
	features := len(d.Common(d.Main).Columns)
	_, events := study.Outcomes(d.Cohorts.Records())
	switch s.SignatureSize = s.Survival.SignatureSize; {
	case s.SignatureSize == 0:
		s.SignatureSize = min(config.DefaultSignatureSize, features, events)
	case s.SignatureSize > features:
		return s.Faultf("survival.signature_size", "survival.signature_size is %d, but the cohorts have only "+
			"%s in common; lower it, or leave it out", s.SignatureSize, words.Count(features, d.Main+" feature"))
	case s.SignatureSize > events:
		return s.Faultf("survival.signature_size", "survival.signature_size is %d, but the cohorts have only %s to choose "+
			"features by; lower it, or leave it out", s.SignatureSize, words.Count(events, "event"))
	}
	return nil
}
