package survival

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
)

// Test is the outcome of a chi-square test.
type Test struct {
	ChiSquare float64
	DF        int
	P         float64
}

func newTest(chiSquare float64, df int) Test {
	if chiSquare <= 0 || df <= 0 {
		return Test{DF: df, P: 1}
	}
	return Test{chiSquare, df, mathext.GammaIncRegComp(float64(df)/2, chiSquare/2)}
}

// NormalP returns the two-sided p-value of a standard normal statistic. It keeps
// its relative accuracy far into the tail.
func NormalP(z float64) float64 { return math.Erfc(math.Abs(z) / math.Sqrt2) }

// dependenceTolerance is the share of its variance that a variable must keep,
// given the earlier ones, to count as independent of them.
const dependenceTolerance = 1e-11

// quadraticForm returns uᵀV⁻u for a k×k covariance matrix V in row-major order.
// It leaves out, and lists, the variables that depend on earlier ones, which a
// library's factorisation would not name.
func quadraticForm(u, covariance []float64) (value float64, dependent []int) {
	k := len(u)
	u, left := slices.Clone(u), slices.Clone(covariance)
	for i := range k {
		row := left[i*k : (i+1)*k]
		if row[i] <= dependenceTolerance*math.Abs(covariance[i*k+i]) {
			dependent = append(dependent, i)
			continue
		}
		value += u[i] * u[i] / row[i]
		for j := i + 1; j < k; j++ {
			share := row[j] / row[i]
			u[j] -= share * u[i]
			floats.AddScaled(left[j*k:(j+1)*k], -share, row)
		}
	}
	return value, dependent
}
