package newcohort

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/roster"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// findTrained finds the samples that trained the model, and warns of them.
func (o *Outcome) findTrained(m *model.Model, s *study.Study) error {
	findings, err := o.searchRosters(m, s)
	if err != nil {
		return err
	}
	// The means tell a whole cohort, also to a model that has no rosters or too few features for them.
	whole, err := trainedOn(m, o.Cohort)
	if err != nil {
		return err
	}
	if whole != "" && len(findings) >= cohort.FewestToCentre { // the means of a few may be mostly filled gaps
		findings = slices.Repeat([]roster.Finding{{Cohort: whole, ByValues: true}}, len(findings))
	}
	var cohorts []string
	var byValues, namesakes int
	for i, f := range findings {
		if f.Cohort != "" {
			o.trained = append(o.trained, i)
			cohorts = append(cohorts, f.Cohort)
		}
		if f.ByValues {
			byValues++
		}
		if f.Namesake {
			namesakes++
		}
	}
	if namesakes > 0 {
		o.Description = append(o.Description, fmt.Sprintf(
			"The model's run had %s of these ids too, with values that do not show them to be the same patients.",
			words.Number(namesakes)))
	}
	if o.trained == nil {
		return nil
	}
	evidence := "values or ids"
	switch byValues {
	case len(o.trained):
		evidence = "values"
	case 0:
		evidence = "ids"
	}
	cohorts = pick.Distinct(cohorts)
	where := words.Agree(len(cohorts), "cohort ", "cohorts ") + words.Some(cohorts)
	o.Warn("%s: %s of its %s (%s) trained the model in %s, as their %s show; what it predicts for them is "+
		"optimistic, and no external validation",
		s.Main().Spec.Path, words.Number(len(o.trained)), words.Count(len(findings), "patient"),
		words.Some(pick.At(o.Cohort.Samples, o.trained)), where, evidence)
	return nil
}

func (o *Outcome) searchRosters(m *model.Model, s *study.Study) ([]roster.Finding, error) {
	samples := o.Cohort.Samples
	byAssay := map[string]roster.Patients{}
	for _, matrix := range s.Matrices {
		var groups []roster.Group
		for _, r := range m.Rosters {
			if r.Assay == matrix.Assay {
				groups = append(groups, r.Groups...)
			}
		}
		features := m.Assay(matrix.Assay).Features
		patients, err := roster.Gather(s, samples, matrix.Assay, features, roster.Features(groups))
		if err != nil {
			return nil, err
		}
		byAssay[matrix.Assay] = patients
	}
	return roster.Search(m.Rosters, byAssay, len(samples)), nil
}

// trainedOn names the model's cohort whose means are this one's, if there is one.
func trainedOn(m *model.Model, c *cohort.Cohort) (string, error) {
	for _, b := range c.Blocks {
		values, err := b.Values()
		if err != nil {
			return "", err
		}
		few := pick.Evenly(len(b.Columns), 200)
		means := pick.Each(few, func(j int) float64 {
			return b.Centre.Undo(j, stat.Mean(mat.Col(nil, j, values), nil))
		})
		at := slices.IndexFunc(m.Cohorts, func(known model.Cohort) bool {
			return known.Input(b.Assay) != nil && sameMeans(known.Input(b.Assay), pick.At(b.Columns, few), means)
		})
		if at >= 0 {
			return m.Cohorts[at].Name, nil
		}
	}
	return "", nil
}

// sameMeans passes over means of zero, which all studies of z-scores share.
func sameMeans(known *cohort.Block, columns []int, means []float64) bool {
	var telling, same int
	for j, at := range pick.Among(columns, known.Columns) {
		if at >= 0 && math.Abs(means[j]) > 1e-7 {
			if telling++; math.Abs(known.Centre.Mean[at]-means[j]) <= 1e-7*math.Abs(means[j]) {
				same++
			}
		}
	}
	return 2*same > telling
}
