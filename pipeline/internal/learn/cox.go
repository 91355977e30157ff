package learn

import (
	"errors"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// fitIntegrated fits the terms to all the recipients, stratified by cohort, and refuses what only the user can mend.
// It is the paper's model, and without that still the test of whether the covariates can be estimated.
func fitIntegrated(terms model.Terms, recipients []Predictors, s Settings) (risk.Nested, error) {
	if err := lackOfPatients(terms, recipients); err != nil {
		return risk.Nested{}, s.Faultf("survival", "%w", err)
	}
	pool := risk.NewPool(pick.Each(recipients, Predictors.Judged), risk.Settings{Cox: s.Cox(), Terms: paperTerms(terms)})
	patients := pool.Patients()
	if pool.Events(patients) > 0 && !pool.Comparable(patients) {
		return risk.Nested{}, s.Faultf("survival", "no recipient's event comes before the end of another's follow-up in "+
			"the same cohort, so no model can be judged; check the times, hold out more, "+
			"or remove survival to integrate only")
	}
	if len(terms) == 0 {
		return risk.Nested{}, nil
	}
	models, err := pool.FitPaper(patients)
	if err == nil {
		err = faultOfACovariate(terms, models.Base)
	}
	if err != nil {
		return models, s.Faultf("survival", "%w", explain(err))
	}
	return models, nil
}

func paperTerms(terms model.Terms) risk.PaperTerms {
	return risk.PaperTerms{Names: terms.Names(), Base: terms.Base()}
}

// faultOfACovariate finds one that cannot be estimated. The user asked for it, and must decide.
func faultOfACovariate(terms model.Terms, base risk.Cox) error {
	for _, problem := range append(slices.Clip(base.Dropped), base.Separating) {
		if problem != nil && terms[slices.Index(terms.Names(), problem.Term)].Kind == model.Clinical {
			return problem
		}
	}
	return nil
}

func explain(err error) error {
	problem, ok := errors.AsType[*survival.TermError](err)
	switch {
	case errors.Is(err, survival.ErrNoEvents):
		return fault.Errorf("no events among the recipients; check the clinical tables' event column, " +
			"or remove survival to integrate only")
	case ok && problem.Problem != survival.Constant:
		return fault.Errorf("the integrated Cox model: %w; remove it from survival, merge rare levels, "+
			"or set survival.ridge: 1", err)
	default:
		return fault.Errorf("the integrated Cox model: %w; check the survival section and the clinical tables", err)
	}
}

// adoptPaper makes the paper's integrated model the one that gives the risks.
func (f *Fitted) adoptPaper(s Settings) error {
	m, full := f.Model, f.Integrated.Full
	if full.Fitted == nil {
		return s.Faultf("survival", "%w", explain(full.Dropped[0]))
	}
	m.Prognosis.Coef = full.Coef
	m.Prognosis.BaseCoef = f.Integrated.Base.Coef
	for i, c := range f.Recipients {
		f.Recipients[i].Risk = full.Risks(c.X)
		// The model's strata are the recipients' positions. One with no patient has no baseline.
		if slices.ContainsFunc(pick.All(len(c.Samples)), c.Complete) {
			m.Cohorts[cohortAt(m, c.Cohort)].Baseline = new(full.Fitted.Baseline(i))
		}
	}
	m.Prognosis.Cutpoints = f.thirdsOfRisk()
	return nil
}

func cohortAt(m *model.Model, c *cohort.Cohort) int {
	return slices.IndexFunc(m.Cohorts, func(known model.Cohort) bool { return known.Name == c.Name })
}

func (f *Fitted) thirdsOfRisk() [2]float64 {
	return Thirds(pick.Flat(f.Recipients, func(c Predictors) []float64 {
		return pick.At(c.Risk, pick.Where(pick.All(len(c.Samples)), c.Complete))
	}))
}

// Thirds cuts midway between two patients, so that rounding cannot move one across.
func Thirds(risks []float64) (cutpoints [2]float64) {
	sorted := slices.Sorted(slices.Values(risks))
	for i := range cutpoints {
		above := (i + 1) * len(sorted) / 3
		cutpoints[i] = (sorted[max(above-1, 0)] + sorted[above]) / 2
	}
	return cutpoints
}
