package survival_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/survival"
)

// The outputs are those of R's survival and metafor on the same data.

var (
	followUp = survival.Outcomes{
		Time:  []float64{5, 8, 12, 12, 20, 26, 31, 40, 44, 52},
		Event: []bool{true, true, true, false, true, true, false, true, false, false},
	}
	ageAndTreatment = mat.NewDense(10, 2, []float64{
		71, 0, 58, 0, 66, 1, 49, 0, 74, 1, 52, 0, 63, 1, 60, 1, 45, 0, 57, 1,
	})
)

// Fit a Cox model, and ask how much better it ranks the patients than age alone.
func Example() {
	model, err := survival.FitCox(followUp, ageAndTreatment, []string{"age", "treated"}, survival.CoxOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for j, term := range model.Terms {
		fmt.Printf("%s: log hazard ratio %.3f, p = %.3f\n", term, model.Coef[j], survival.NormalP(model.Coef[j]/model.SE[j]))
	}

	base, err := survival.Concord(followUp, mat.Col(nil, 0, ageAndTreatment), survival.Weighting{})
	if err != nil {
		log.Fatal(err)
	}
	full, err := survival.Concord(followUp, model.Risk(ageAndTreatment), survival.Weighting{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("apparent C rises from %.3f to %.3f (SE of the gain %.3f)\n", base.C, full.C, survival.Gain(base, full).SE)
	// Output:
	// age: log hazard ratio 0.301, p = 0.020
	// treated: log hazard ratio -4.733, p = 0.037
	// apparent C rises from 0.743 to 0.886 (SE of the gain 0.094)
}

// Three genes under a penalty, beside age without one. Leave Penalty out to have it chosen.
func ExampleFitRidge() {
	genes := mat.NewDense(10, 3, []float64{
		1.2, 0.3, -0.5, 0.8, -1.1, 0.2, 0.4, 0.9, -1.3, -0.2, 0.1, 0.7, 0.6, -0.4, 0.1,
		0.1, 1.5, -0.2, -0.9, -0.6, 1.1, -0.3, 0.2, -0.8, -1.4, -1.2, 0.4, -0.5, 0.7, 0.9,
	})
	model, err := survival.FitRidge(followUp, []survival.Features{{X: genes, Penalty: 5}}, survival.RidgeOptions{
		Covariates: ageAndTreatment.Slice(0, 10, 0, 1).(*mat.Dense), Terms: []string{"age"},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("age %.3f, genes %.3f\n", model.Covariates[0], model.Coef[0])
	// Output: age 0.080, genes [0.484 0.075 -0.291]
}

func ExampleScreen() {
	fits, err := survival.Screen(followUp, ageAndTreatment, survival.Efron)
	if err != nil {
		log.Fatal(err)
	}
	for _, fit := range fits {
		fmt.Printf("log hazard ratio %.3f, p = %.3f\n", fit.Coef, fit.P)
	}
	// Output:
	// log hazard ratio 0.103, p = 0.077
	// log hazard ratio -0.422, p = 0.608
}

func ExampleKaplanMeier() {
	curve, err := survival.KaplanMeier(followUp)
	if err != nil {
		log.Fatal(err)
	}
	alive, se := curve.At(24)
	fmt.Printf("%.3f (SE %.3f) with %d at risk\n", alive, se, curve.AtRiskAt(24))
	// Output: 0.583 (SE 0.161) with 5 at risk
}

func ExamplePoolRandom() {
	pooled, err := survival.PoolRandom([]survival.Estimate{
		{Value: 0.11, SE: 0.04}, {Value: -0.02, SE: 0.03}, {Value: 0.31, SE: 0.1},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f (SE %.4f), I² = %.0f%%\n", pooled.Value, pooled.SE, pooled.I2)
	// Output: 0.1065 (SE 0.0739), I² = 86%
}
