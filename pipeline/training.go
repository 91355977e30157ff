package pipeline

import (
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/roster"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// recordTraining adds to the model what predict must know of its training: who the patients were, and the endpoint.
func recordTraining(m *model.Model, design *plan.Design, studies []*study.Study) error {
	var trainers []*study.Study
	for _, known := range m.Cohorts {
		c, _ := pick.First(design.Cohorts, func(c *cohort.Cohort) bool { return c.Name == known.Name })
		s, _ := pick.First(studies, func(s *study.Study) bool { return s.Spec.Name == c.Study })
		trainers = append(trainers, s)
		for _, b := range known.Inputs {
			groups := roster.ChooseGroups(b.Columns, b.Centre.Mean, b.Centre.SD)
			patients, err := roster.Gather(s, c.Samples, b.Assay, m.Assay(b.Assay).Features, roster.Features(groups))
			if err != nil {
				return err
			}
			m.Rosters = append(m.Rosters, roster.New(c.Name, b.Assay, groups, patients))
		}
	}
	if m.Prognosis != nil {
		m.Endpoints = study.Endpoints(trainers)
	}
	return nil
}
