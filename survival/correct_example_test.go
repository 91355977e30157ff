package survival_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/survival"
)

// A marker with a hazard ratio of 1.5 is measured in 150 donors, and only predicted in 600 other patients.
func ExampleCorrect() {
	random := rand.New(rand.NewPCG(1, 2))
	cohort := func(n int) (cox *survival.FeatureCox, measured, predicted *mat.Dense) {
		var y survival.Outcomes
		measured, predicted = mat.NewDense(n, 1, nil), mat.NewDense(n, 1, nil)
		for i := range n {
			predicted.Set(i, 0, 0.8*random.NormFloat64())
			measured.Set(i, 0, predicted.At(i, 0)+0.6*random.NormFloat64())
			time := random.ExpFloat64() / math.Pow(1.5, measured.At(i, 0))
			y.Time = append(y.Time, min(time, 1))
			y.Event = append(y.Event, time < 1)
		}
		cox, err := survival.NewFeatureCox(y, nil, survival.Efron)
		if err != nil {
			log.Fatal(err)
		}
		return cox, measured, predicted
	}

	donors, measured, predicted := cohort(150)
	fits, err := donors.Fit(measured, predicted)
	if err != nil {
		log.Fatal(err)
	}
	others, _, predicted := cohort(600)
	theirs, err := others.Fit(predicted)
	if err != nil {
		log.Fatal(err)
	}
	found, _, err := survival.Correct(fits, survival.Recipient{Estimates: []survival.Estimate{theirs[0].Estimate}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("donors alone: HR %.2f, standard error of its log %.3f\n", math.Exp(fits[0].Value), fits[0].SE)
	fmt.Printf("corrected:    HR %.2f, standard error of its log %.3f\n", math.Exp(found[0].Value), found[0].SE)
	// Output:
	// donors alone: HR 1.62, standard error of its log 0.111
	// corrected:    HR 1.54, standard error of its log 0.095
}
