package pipeline

import (
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/covariate"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// alignCovariates gives the design with covariates that mean the same in all its cohorts.
func alignCovariates(design *plan.Design, in *inputs) (*plan.Design, error) {
	if in.settings.Survival == nil {
		return design, nil
	}
	modelled := pick.Where(in.studies, func(s *study.Study) bool {
		hasOnlyColumns := s.Clinical != nil && s.Clinical.Days == nil
		isOwn := func(c *cohort.Cohort) bool { return c.Study == s.Spec.Name }
		return !hasOnlyColumns && slices.ContainsFunc(design.Modelled(), isOwn)
	})
	studies := pick.Distinct(slices.Concat(modelled, in.studies))
	records, notes, err := covariate.Align(studies, len(modelled), in.settings.Survival, in.settings.Faultf)
	aligned := design.With(pick.Each(design.Cohorts, func(c *cohort.Cohort) *cohort.Cohort {
		own, k := *c, slices.IndexFunc(studies, func(s *study.Study) bool { return s.Spec.Name == c.Study })
		own.Records = pick.At(records[k], ident.MatchSamples(c.Samples, studies[k].Samples))
		return &own
	}))
	aligned.Add(design.Notes, notes)
	return aligned, err
}
