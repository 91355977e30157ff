package accuracy

import (
	"math"
	"slices"
)

const (
	// leastR2 is what an imputation must explain to count as better than the mean, whatever the luck of the folds.
	leastR2 = 0.01
	// By chance n·R² is at most a χ² on one degree of freedom. The largest of m such values passes 2·log(m) by this
	// margin about once in a thousand times.
	chanceMargin = 10
)

// Informative reports whether the i-th kept method beats the mean in any link. It goes by the method's last
// evaluation, which for the chosen one is among the donors and reads no holdout.
func (c *Comparison) Informative(i int) bool {
	for _, fit := range c.fits {
		for _, e := range slices.Backward(fit.Evaluations) {
			if i >= len(e.Scores) {
				continue
			}
			if e.beatsMean(i) {
				return true
			}
			break
		}
	}
	return false
}

// beatsMean reports whether a method does so on the whole, or matches the mean and plainly beats it in some target.
func (e evaluation) beatsMean(method int) bool {
	overall := e.Scores[method].Accuracy.R2
	if overall >= leastR2 {
		return true
	}
	beyondChance := max(leastR2, (chanceMargin+2*math.Log(float64(len(e.Columns))))/float64(e.Samples))
	inSomeTarget := slices.ContainsFunc(e.Scores[method].R2, func(r2 float64) bool { return r2 >= beyondChance })
	return overall > -leastR2 && inSomeTarget
}
