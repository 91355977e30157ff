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

// alignCovariates completes a new design: its cohorts get covariates that mean the same in all.
func alignCovariates(design *plan.Design, in *inputs) error {
	if in.settings.Survival == nil {
		return nil
	}
	modelled := pick.Where(in.studies, func(s *study.Study) bool {
		return slices.ContainsFunc(design.Modelled(), func(c *cohort.Cohort) bool { return c.Study == s.Spec.Name })
	})
	studies := pick.Distinct(slices.Concat(modelled, in.studies))
	records, notes, err := covariate.Align(studies, len(modelled), in.settings.Survival, in.settings.Faultf)
	for k, s := range studies {
		for _, c := range pick.Where(design.Cohorts, func(c *cohort.Cohort) bool { return c.Study == s.Spec.Name }) {
			c.Records = pick.At(records[k], ident.MatchSamples(c.Samples, s.Samples))
		}
	}
	design.Add(notes)
	return err
}
