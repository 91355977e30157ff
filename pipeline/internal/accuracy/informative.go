package accuracy

import (
	"math"
	"slices"
)

// leastR2 is what an imputation must explain to count as better than the mean, whatever the luck of the folds.
const leastR2 = 0.01

// Informative reports whether the i-th kept method beats the mean in any link, or matches it and plainly beats it in
// some target. It goes by the method's last test, which for the chosen one is among the donors and reads no holdout.
func (c *Contest) Informative(i int) bool {
	return slices.ContainsFunc(c.trials, func(t *trial) bool {
		for _, test := range slices.Backward(t.Tests) {
			if i < len(test.Marks) {
				// By chance n·R² is at most a χ², and the largest of many passes this about once in a thousand times.
				plain := max(leastR2, (10+2*math.Log(float64(len(test.Columns))))/float64(test.Samples))
				overall := test.Marks[i].Accuracy.R2
				return overall >= leastR2 || overall > -leastR2 && slices.ContainsFunc(test.Marks[i].R2, func(r2 float64) bool { return r2 >= plain })
			}
		}
		return false
	})
}
