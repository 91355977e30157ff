package survival

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Estimate is a value with its standard error.
type Estimate struct{ Value, SE float64 }

// Pooled is a weighted mean of independent estimates.
type Pooled struct {
	Estimate
	Weights []float64 // one for each estimate; they sum to 1
	Tau2    float64   // the variance between studies; 0 for fixed effects
	I2      float64   // the percentage of variation beyond chance, (Q − k + 1)/Q
	Q       float64   // Cochran's statistic of heterogeneity
}

// PoolFixed weights each estimate by 1/SE².
func PoolFixed(estimates []Estimate) (Pooled, error) {
	if len(estimates) == 0 {
		return Pooled{}, errors.New("there are no estimates to pool")
	}
	for i, e := range estimates {
		if !finite(e.Value) || !finite(e.SE) || e.SE <= 0 || !finite(1/(e.SE*e.SE)) {
			return Pooled{}, fmt.Errorf("estimate %d is %v with standard error %v (pooling needs a finite value and a positive standard error)", i+1, e.Value, e.SE)
		}
	}
	var pooled Pooled
	pooled.Estimate, pooled.Weights = weightedMean(estimates, 0)
	for _, e := range estimates {
		z := (e.Value - pooled.Value) / e.SE
		pooled.Q += z * z
	}
	if excess := pooled.Q - float64(len(estimates)-1); excess > 0 {
		pooled.I2 = 100 * excess / pooled.Q
	}
	return pooled, nil
}

// PoolRandom weights each estimate by 1/(SE² + τ²), with DerSimonian and Laird's τ².
func PoolRandom(estimates []Estimate) (Pooled, error) {
	pooled, err := PoolFixed(estimates)
	if err != nil || pooled.I2 == 0 {
		return pooled, err
	}
	// This is 1 − Σw², without its cancellation when one study dominates.
	var unshared, earlier float64
	for _, w := range pooled.Weights {
		unshared += 2 * w * earlier
		earlier += w
	}
	pooled.Tau2 = (pooled.Q - float64(len(estimates)-1)) * pooled.SE * pooled.SE / unshared
	pooled.Estimate, pooled.Weights = weightedMean(estimates, pooled.Tau2)
	return pooled, nil
}

func weightedMean(estimates []Estimate, between float64) (mean Estimate, weights []float64) {
	weights = make([]float64, len(estimates))
	for i, e := range estimates {
		weights[i] = 1 / (e.SE*e.SE + between)
	}
	total := floats.Sum(weights)
	for i, e := range estimates {
		weights[i] /= total
		mean.Value += weights[i] * e.Value
	}
	mean.SE = 1 / math.Sqrt(total)
	return mean, weights
}
