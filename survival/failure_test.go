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
