package assess

import (
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// Validation is a saved model and the cohort that is to judge it.
type Validation struct {
	Patients learn.Predictors
	Fit      string // external, or apparent for patients that trained the model
	Saved    *model.Prognosis
	Base     []float64       // the coefficients of the first terms, which the model is compared with
	Baseline survival.Hazard // needed only with horizons
}

// Validate judges a saved model on one new cohort. Nothing is refitted.
func Validate(v Validation, s Settings) (*Findings, error) {
	const cohort = 0
	a := &analysis{pool: risk.NewPool([]risk.Cohort{v.Patients.Judged()}, risk.Settings{}), settings: s}
	patients := a.pool.Members[cohort]
	if a.pool.Events(patients) == 0 {
		return nil, fault.Errorf("no events among the patients with complete data; check the clinical table's event column")
	}
	baseRisks := make([]float64, a.pool.Rows())
	if len(v.Base) > 0 {
		baseRisks = risk.Cox{Coef: v.Base}.Risks(v.Patients.X)
	}
	saved := &risk.Fits{Trials: a.wholeTrial(cohort, v.Fit, v.Patients.Risk)}
	saved.Kind = v.Saved.Kind()
	a.found.Saved = saved.Kind
	a.found.OutOfSample = v.Fit

	a.concordance([]risk.PaperTrial{{Fit: v.Fit, Base: a.wholeTrial(cohort, v.Fit, baseRisks), Full: saved.Trials}})
	groups := groupsAt(v.Saved.Cutpoints)
	a.curves(a.pool.Rounds(saved.Trials, cohort), groups)
	a.areasUnderROC([]*risk.Fits{saved})
	a.separation(a.pool.Judge([]*risk.Fits{saved}, risk.Concordance(survival.Weighting{})), groups)
	if len(v.Baseline.Time) > 0 {
		full := a.newForecast()
		a.predict(full, patients, saved.Trials[0].At(patients), v.Baseline)
		a.judgeForecasts(v.Fit, a.newForecast(), full)
	}
	return &a.found, nil
}
