package risk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// Sample covariances count for half with this many patients. Half or twice as many predict about as well.
const patientsToTrustHalf = 250

// collinearBelow is the share of a feature's variance under which the chosen ones leave only rounding.
const collinearBelow = 1e-9

// selectForward finds up to size columns of x, which it overwrites, whose weighted sum is nearest in new patients
// to the risk f = x·β + rest. By forward selection, the weights w minimise
//
//	wᵀΣw − 2wᵀc,   Σ = (1 − a)·S + a·diag(S),   c = (1 − a)·cov(x, f) + a·diag(S)·β
//
// where S is the sample covariance. With few patients some features mimic f by chance, so the covariances are
// shrunk towards their diagonal (Schäfer and Strimmer, SAGMB 2005), by a = n₀/(n₀ + n)
// with n₀ = patientsToTrustHalf.
// Each step adds a row to the Cholesky factor of the chosen columns' Σ, and takes what they explain from the rest.
func selectForward(x *mat.Dense, risks, dense []float64, size int) (chosen []int, weights []float64) {
	patients, features := x.Dims()
	shrinkage := patientsToTrustHalf / (patientsToTrustHalf + float64(patients))
	linalg.AddToRows(x, -1, linalg.ColumnMeans(x))
	variances := scaled(1/float64(patients), linalg.ColumnSquares(x))
	shrunkCovariances := func(with []float64) []float64 {
		sums := make([]float64, features)
		for i, value := range with {
			linalg.Axpy((1-shrinkage)*value/float64(patients), x.RawRowView(i), sums)
		}
		return sums
	}

	// What the chosen columns leave unexplained, of each column's variance and of its covariance with the risk.
	variancesLeft, covariancesLeft := slices.Clone(variances), shrunkCovariances(risks)
	for j, beta := range dense {
		covariancesLeft[j] += shrinkage * variances[j] * beta
	}
	var factor [][]float64
	for len(chosen) < size {
		best := bestAddition(variances, variancesLeft, covariancesLeft)
		if best < 0 {
			break
		}
		row := shrunkCovariances(mat.Col(nil, best, x))
		row[best] = variances[best]
		for _, earlier := range factor {
			linalg.Axpy(-earlier[best], earlier, row)
		}
		floats.Scale(1/math.Sqrt(row[best]), row)
		weight := covariancesLeft[best] / row[best]
		for j, loading := range row {
			variancesLeft[j] -= loading * loading
			covariancesLeft[j] -= loading * weight
		}
		chosen = append(chosen, best)
		weights = append(weights, weight)
		factor = append(factor, row)
	}

	// So far the weights are those of the orthogonalised columns.
	for k := len(chosen) - 1; k >= 0; k-- {
		for later := k + 1; later < len(chosen); later++ {
			weights[k] -= factor[k][chosen[later]] * weights[later]
		}
		weights[k] /= factor[k][chosen[k]]
	}
	return chosen, weights
}

// bestAddition gives the column that would explain most of the risk, or -1 if none would explain any.
func bestAddition(variances, variancesLeft, covariancesLeft []float64) int {
	best, bestGain := -1, 0.0
	for j, left := range variancesLeft {
		gain := covariancesLeft[j] * covariancesLeft[j] / left
		if left > collinearBelow*variances[j] && gain > bestGain {
			best = j
			bestGain = gain
		}
	}
	return best
}
