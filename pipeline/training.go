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
			for _, columns := range panels(m, b) {
				centre := b.Centre.At(pick.Among(columns, b.Columns))
				groups := roster.ChooseGroups(columns, centre.Mean, centre.SD)
				features := m.Assay(b.Assay).Features
				patients, err := roster.Gather(s, c.Samples, b.Assay, features, roster.Features(groups))
				if err != nil {
					return err
				}
				m.Rosters = append(m.Rosters, roster.New(c.Name, b.Assay, groups, patients))
			}
		}
	}
	if m.Prognosis != nil {
		m.Endpoints = study.Endpoints(trainers)
	}
	return nil
}

// panels lists the sets of a block's features with which its patients may come again:
// all of them, and the few of a signature, which predict takes alone.
func panels(m *model.Model, b *cohort.Block) [][]int {
	if m.WithoutImputing() != nil {
		weighted := pick.Common(m.Prognosis.Ridge.Measured(b.Assay).Used(), b.Columns)
		// A file with most of the features is recognised by those.
		if weighted != nil && 5*len(weighted) < 4*len(b.Columns) {
			return [][]int{b.Columns, weighted}
		}
	}
	return [][]int{b.Columns}
}
