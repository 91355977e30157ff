package newcohort

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/roster"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// findTrained finds the samples that trained the model, and warns of them.
func (o *Outcome) findTrained(m *model.Model, s *study.Study) error {
	findings, err := o.searchRosters(m, s)
	if err != nil {
		return err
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

// fewestEvents are needed among the other patients to validate on them alone.
const fewestEvents = 10

// judges are the patients on whom a model is validated.
type judges struct {
	learn.Predictors
	fit     string // results.External, or results.Apparent if some of them trained it
	opening string // of the sentence that gives their C
}

// chooseJudges leaves out the patients that trained the model, if the others suffice to judge it.
func (o *Outcome) chooseJudges(p learn.Predictors) judges {
	if o.trained == nil {
		return judges{Predictors: p, fit: results.External, opening: "Out of sample (external)"}
	}
	others := *p.Cohort
	others.Records = slices.Clone(p.Records)
	for _, i := range o.trained {
		others.Records[i].Known = false
	}
	untrained := p
	untrained.Cohort = &others
	all, rest := p.Judged().Patients, untrained.Judged().Patients
	left := pick.Without(all, rest)
	if _, events := study.Outcomes(pick.At(others.Records, rest)); events < fewestEvents && left != nil {
		opening := "On patients that trained it, which is no external test"
		if rest != nil {
			opening = fmt.Sprintf("On %s of whom %s trained it, which is no external test",
				words.Count(len(all), "patient"), words.Number(len(left)))
		}
		return judges{Predictors: p, fit: results.Apparent, opening: opening}
	}
	for _, sample := range pick.At(p.Samples, left) {
		o.SetAside(p.Name, "clinical", "sample", sample, "trained the model: left out of the validation only")
	}
	opening := fmt.Sprintf("On only the %s that did not train it", words.Count(len(rest), "patient"))
	return judges{Predictors: untrained, fit: results.External, opening: opening}
}

func (o *Outcome) searchRosters(m *model.Model, s *study.Study) ([]roster.Finding, error) {
	samples := o.Cohort.Samples
	if m.Rosters == nil { // before format version 3 only a whole cohort can be told, by its means
		name, err := trainedOn(m, o.Cohort)
		return slices.Repeat([]roster.Finding{{Cohort: name, ByValues: name != ""}}, len(samples)), err
	}
	byAssay := map[string]roster.Patients{}
	for _, matrix := range s.Matrices {
		var groups []roster.Group
		for _, r := range m.Rosters {
			if r.Assay == matrix.Assay {
				groups = append(groups, r.Groups...)
			}
		}
		patients, err := roster.Gather(s, samples, matrix.Assay, m.Assay(matrix.Assay).Features, roster.Features(groups))
		if err != nil {
			return nil, err
		}
		byAssay[matrix.Assay] = patients
	}
	return roster.Search(m.Rosters, byAssay, len(samples)), nil
}
