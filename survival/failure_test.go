package survival_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/survival"
)

func failure[T any](_ T, err error) error { return err }

func TestFailures(t *testing.T) {
	y, eventless := outcomes("xx.", 1, 2, 3), outcomes("...", 1, 2, 3)
	values, gap := []float64{0.5, 0.1, 0.9}, []float64{1, math.NaN(), 0}
	x := columns(values)
	cox := func(y survival.Outcomes, x *mat.Dense) error {
		return failure(survival.FitCox(y, x, names(1), survival.CoxOptions{}))
	}
	ridge := func(y survival.Outcomes, opt survival.RidgeOptions, groups ...survival.Features) error {
		return failure(survival.FitRidge(y, groups, opt))
	}
	_, _, oneEventTime := must(survival.FitCox(outcomes("x..", 1, 2, 3), x, names(1), survival.CoxOptions{})).ProportionalHazards()

	for name, c := range map[string]struct {
		err  error
		want any // an error, or part of a message
	}{
		"no patients":       {cox(survival.Outcomes{}, x), "no patients"},
		"one patient":       {cox(outcomes("x", 1), columns([]float64{2})), `"a" is constant`},
		"too few statuses":  {cox(outcomes("x", 1, 2, 3), x), "3 times but 1 event statuses"},
		"too few strata":    {cox(survival.Outcomes{Time: y.Time, Event: y.Event, Stratum: []int{0}}, x), "1 stratum labels"},
		"negative stratum":  {cox(survival.Outcomes{Time: y.Time, Event: y.Event, Stratum: []int{0, -1, 0}}, x), "patient 2: stratum is -1"},
		"negative time":     {cox(outcomes("xx.", 1, -2, 3), x), "patient 2: time is -2"},
		"missing time":      {cox(outcomes("xx.", gap...), x), "patient 2: time is NaN"},
		"no events":         {cox(eventless, x), survival.ErrNoEvents},
		"no covariates":     {cox(y, nil), "no covariates"},
		"too few rows":      {cox(y, columns(values[:2])), "3 times but 2 rows"},
		"too few names":     {cox(y, columns(values, values)), "2 covariates but 1 names"},
		"missing covariate": {cox(y, columns(gap)), `patient 2: "a" is NaN`},
		"varies too early":  {cox(outcomes(".xx", 1, 2, 3), columns([]float64{1, 0, 0})), `"a" is constant`},
		"negative ridge":    {failure(survival.FitCox(y, x, names(1), survival.CoxOptions{Ridge: -1})), "ridge penalty is -1"},
		"one event time":    {oneEventTime, "too few distinct event times"},

		"ridge, no groups":    {ridge(y, survival.RidgeOptions{}), "no features"},
		"ridge, empty group":  {ridge(y, survival.RidgeOptions{}, survival.Features{}), "needs X or Gram"},
		"ridge, no events":    {ridge(eventless, survival.RidgeOptions{}, survival.Features{X: x}), survival.ErrNoEvents},
		"ridge, short group":  {ridge(y, survival.RidgeOptions{}, survival.Features{X: &mat.Dense{}}), "group 1 has 0 rows (expected 3)"},
		"ridge, far row":      {ridge(y, survival.RidgeOptions{Rows: []int{0, 1, 7}}, survival.Features{X: x}), "has 3 rows (expected 8)"},
		"ridge, missing":      {ridge(y, survival.RidgeOptions{}, survival.Features{X: columns(gap)}), "not a finite number"},
		"ridge, oblong Gram":  {ridge(y, survival.RidgeOptions{}, survival.Features{Gram: x}), "not square"},
		"ridge, false Gram":   {ridge(y, survival.RidgeOptions{}, survival.Features{Gram: mat.NewDense(3, 3, []float64{-9, 0, 0, 0, -9, 0, 0, 0, -9})}), "does not converge"},
		"ridge, separating":   {ridge(y, survival.RidgeOptions{Covariates: columns([]float64{3, 2, 1}), Terms: names(1)}, survival.Features{X: x}), `"a" separates`},
		"hazard, wrong model": {failure(survival.FitHazard(y, new(survival.Cox).Risk(x), survival.Efron)), "risk is NaN"},

		"screen, no events":    {failure(survival.Screen(eventless, x, survival.Efron)), survival.ErrNoEvents},
		"screen, missing":      {failure(survival.Screen(y, columns(values, gap), survival.Efron)), "patient 2: feature 2 is NaN"},
		"screen, unknown ties": {failure(survival.Screen(y, x, 7)), "unknown method for ties"},

		"C, no events":       {failure(survival.Concord(eventless, values, survival.Weighting{})), survival.ErrNoPairs},
		"C, all tied":        {failure(survival.Concord(outcomes("xxx", 1, 1, 1), values, survival.Weighting{})), survival.ErrNoPairs},
		"C, early tau":       {failure(survival.Concord(y, values, survival.Weighting{Uno: true, Tau: 0.5})), survival.ErrNoPairs},
		"C, negative tau":    {failure(survival.Concord(y, values, survival.Weighting{Uno: true, Tau: -1})), "tau is -1"},
		"C, missing risk":    {failure(survival.Concord(y, gap, survival.Weighting{})), "patient 2: risk is NaN"},
		"C, too few risks":   {failure(survival.Concord(y, nil, survival.Weighting{})), "3 times but 0 values of risk"},
		"pool, nothing":      {failure(survival.PoolFixed(nil)), "no estimates"},
		"pool, no variance":  {failure(survival.PoolRandom([]survival.Estimate{{1, 1}, {1, 0}})), "estimate 2"},
		"curve, no patients": {failure(survival.KaplanMeier(survival.Outcomes{})), "no patients"},

		"log-rank, one group":  {failure(survival.LogRank(y, []int{4, 4, 4})), "two groups"},
		"log-rank, no events":  {failure(survival.LogRank(eventless, []int{0, 1, 0})), survival.ErrNoEvents},
		"log-rank, no groups":  {failure(survival.LogRank(y, nil)), "0 group labels"},
		"Brier, late":          {failure(survival.Brier(y, values, 3)), survival.ErrHorizon},
		"Brier, a percentage":  {failure(survival.Brier(y, []float64{0, 50, 1}, 2)), "patient 2: predicted survival is 50"},
		"Brier, no horizon":    {failure(survival.Brier(y, values, math.NaN())), "horizon is NaN"},
		"calibration, late":    {failure(survival.Calibrate(y, values, 4, 2)), survival.ErrHorizon},
		"calibration, no bins": {failure(survival.Calibrate(y, values, 2, 0)), "0 calibration bins"},
	} {
		switch want := c.want.(type) {
		case error:
			if !errors.Is(c.err, want) {
				t.Errorf("%s: error %v, want %v", name, c.err, want)
			}
		case string:
			if c.err == nil || !strings.Contains(c.err.Error(), want) {
				t.Errorf("%s: error %v, want one with %q", name, c.err, want)
			}
		}
	}
}

func TestMisshapenValuesGiveNaN(t *testing.T) {
	cox, unfitted := must(survival.FitCox(followUp, ageAndTreatment, names(2), survival.CoxOptions{})), &survival.Cox{Coef: []float64{1}}
	alive, _ := survival.Curve{Time: []float64{1}}.At(2)
	for i, value := range []float64{
		cox.Risk(columns([]float64{1, 2}))[1], cox.Against(nil).P, unfitted.Wald().P, alive,
		survival.Gain(survival.Concordance{Influence: []float64{1}}, survival.Concordance{}).SE,
		survival.Hazard{Time: []float64{1}}.Survival(0, 2),
	} {
		if !math.IsNaN(value) {
			t.Errorf("value %d is %v, want NaN", i, value)
		}
	}
	_, _, err := unfitted.ProportionalHazards()
	if err == nil || cox.Risk(nil) != nil || unfitted.RobustSE() != nil || unfitted.Baseline(0).Time != nil {
		t.Error("a missing matrix, or a model that was never fitted, gives an answer")
	}
}
