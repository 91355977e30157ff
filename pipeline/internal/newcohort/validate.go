package newcohort

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/assess"
	"github.com/integrate/integrate/pipeline/internal/checks"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/pipeline/internal/verdict"
	"github.com/integrate/integrate/survival"
)

// validate judges the risks by the cohort's outcomes.
func (o *Outcome) validate(p learn.Predictors, baseline survival.Hazard, options Options) error {
	saved := o.Model.Prognosis
	settings := assess.Settings{Tau: saved.Tau, Horizons: o.Times}
	if baseline.End == 0 { // there are no probabilities, but still an AUC
		settings.Horizons = saved.Horizons
		if options.Times != nil {
			settings.Horizons = config.Days(options.Times)
			early := checks.EarlyTimes("--times", options.Times, study.EventDays(o.Cohort.Records))
			o.Warnings = append(o.Warnings, early...)
		}
	}
	terms, needed, base := validated(o.Model, p)
	judges := o.chooseJudges(needed)
	found, err := assess.Validate(assess.Validation{
		Patients: judges.Predictors, Fit: judges.fit, Saved: saved, Base: base, Baseline: baseline,
	}, settings)
	if err != nil {
		return err
	}
	compared := len(base) > 0
	if saved.Ridge == nil {
		compared = len(terms) > terms.Base()
	}
	o.Validation = &found.Survival
	o.Answer = verdict.Validation(&found.Survival, compared, judges.opening)
	o.Warnings = append(o.Warnings, found.Warnings...)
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
