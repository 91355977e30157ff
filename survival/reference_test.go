package survival_test

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/survival"
)

// The expected values in this file come from R, by testdata/cases.R.

type storedCase struct {
	Name string
	survival.Outcomes
	X, Risk, Predicted []float64
	Group              []int
	Cox                []storedCox
	Concordance        []struct {
		survival.Weighting
		survival.Concordance
		GainOverAge survival.Estimate
	}
	Curve                          survival.Curve
	LogRank                        survival.Test
	MedianFollowUp, Horizon, Brier float64
	Calibration                    []survival.CalibrationBin
}

type storedCox struct {
	Breslow                                   bool
	Ridge, LogLik, NullLogLik                 float64
	Coef, SE, RobustSE                        []float64
	Wald, LikelihoodRatio, AgainstAge, Global survival.Test
	PerTerm                                   []survival.Test
	Marginals                                 []survival.Marginal
	Curves                                    []struct {
		Stratum, Patient int
		Time, Survival   []float64
	}
}

type storedFile struct {
	Cases []storedCase
	Pools []struct {
		Estimates     []survival.Estimate
		Fixed, Random survival.Pooled
	}
}

func readStored(t *testing.T) (file storedFile) {
	t.Helper()
	if err := json.Unmarshal(must(os.ReadFile("testdata/cases.json")), &file); err != nil {
		t.Fatal(err)
	}
	if len(file.Cases) == 0 || len(file.Pools) == 0 {
		t.Fatal("testdata/cases.json holds no cases")
	}
	return file
}

func eachStoredCase(t *testing.T, test func(*testing.T, storedCase, *mat.Dense)) {
	for _, c := range readStored(t).Cases {
		t.Run(c.Name, func(t *testing.T) { test(t, c, mat.NewDense(len(c.Time), 3, c.X)) })
	}
}

func TestCoxAgreesWithR(t *testing.T) {
	eachStoredCase(t, func(t *testing.T, c storedCase, x *mat.Dense) {
		for _, want := range c.Cox {
			t.Run(fmt.Sprintf("breslow=%t,ridge=%g", want.Breslow, want.Ridge), func(t *testing.T) {
				checkCox(t, c.Outcomes, x, want)
			})
		}
	})
}

func checkCox(t *testing.T, y survival.Outcomes, x *mat.Dense, want storedCox) {
	options := survival.CoxOptions{Ridge: want.Ridge}
	if want.Breslow {
		options.Ties = survival.Breslow
	}
	fit := must(survival.FitCox(y, x, names(3), options))
	agree(t, "Coef", fit.Coef, want.Coef, againstR)
	agree(t, "SE", fit.SE, want.SE, againstR)
	agree(t, "RobustSE", fit.RobustSE(), want.RobustSE, againstR)
	agree(t, "LogLik", fit.LogLik, want.LogLik, againstR)
	agree(t, "NullLogLik", fit.NullLogLik, want.NullLogLik, againstR)
	agree(t, "Wald", fit.Wald(), want.Wald, againstR)
	agree(t, "LikelihoodRatio", fit.LikelihoodRatio(), want.LikelihoodRatio, againstR)

	perTerm, global, err := fit.ProportionalHazards()
	if err != nil {
		t.Fatal(err)
	}
	agree(t, "proportional hazards", perTerm, want.PerTerm, againstR)
	agree(t, "global proportional hazards", global, want.Global, againstR)

	risk := fit.Risk(x)
	for _, curve := range want.Curves {
		hazard := fit.Baseline(curve.Stratum)
		for k, time := range curve.Time {
			what := fmt.Sprintf("survival at %g in stratum %d", time, curve.Stratum)
			agree(t, what, hazard.Survival(risk[curve.Patient], time), curve.Survival[k], againstR)
		}
	}
	if want.Ridge == 0 {
		age := must(survival.FitCox(y, columns(mat.Col(nil, 0, x)), names(1), options))
		agree(t, "Against", fit.Against(age), want.AgainstAge, againstR)
		agree(t, "Screen", must(survival.Screen(y, x, options.Ties)), want.Marginals, againstR)
	}
}

func TestConcordanceAgreesWithR(t *testing.T) {
	eachStoredCase(t, func(t *testing.T, c storedCase, x *mat.Dense) {
		for _, want := range c.Concordance {
			full := must(survival.Concord(c.Outcomes, c.Risk, want.Weighting))
			base := must(survival.Concord(c.Outcomes, mat.Col(nil, 0, x), want.Weighting))
			agree(t, fmt.Sprintf("Concord%+v", want.Weighting), full, want.Concordance, againstR)
			agree(t, fmt.Sprintf("Gain%+v", want.Weighting), survival.Gain(base, full), want.GainOverAge, againstR)
		}
	})
}

func TestCurvesAndAccuracyAgreeWithR(t *testing.T) {
	eachStoredCase(t, func(t *testing.T, c storedCase, _ *mat.Dense) {
		agree(t, "KaplanMeier", must(survival.KaplanMeier(c.Outcomes)), c.Curve, againstR)
		median, _ := survival.MedianFollowUp(c.Outcomes)
		agree(t, "MedianFollowUp", median, c.MedianFollowUp, againstR)
		agree(t, "LogRank", must(survival.LogRank(c.Outcomes, c.Group)), c.LogRank, againstR)
		agree(t, "Brier", must(survival.Brier(c.Outcomes, c.Predicted, c.Horizon)), c.Brier, againstR)
		agree(t, "Calibrate", must(survival.Calibrate(c.Outcomes, c.Predicted, c.Horizon, 3)), c.Calibration, againstR)
	})
}

func TestPoolingAgreesWithMetafor(t *testing.T) {
	for _, want := range readStored(t).Pools {
		agree(t, "PoolFixed", must(survival.PoolFixed(want.Estimates)), want.Fixed, againstR)
		agree(t, "PoolRandom", must(survival.PoolRandom(want.Estimates)), want.Random, againstR)
	}
}

func TestNormalPInTheTail(t *testing.T) {
	// R: 2 * pnorm(-abs(z)).
	for z, want := range map[float64]float64{0: 1, -1.96: 0.04999579029644087, 30: 9.813427854296374e-198} {
		agree(t, fmt.Sprintf("NormalP(%g) over R's", z), survival.NormalP(z)/want, 1.0, exactly)
	}
}
