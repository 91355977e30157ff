package accuracy

import "slices"

// leastR2 is what an imputation must explain to count as better than the mean, whatever the luck of the folds.
const leastR2 = 0.01

// Informative reports whether the i-th kept method beats the mean in any link. It goes by the
// last test that the method took, which for the chosen one is among the donors and reads no holdout.
func (c *Contest) Informative(i int) bool {
	return slices.ContainsFunc(c.trials, func(t *trial) bool {
		for _, test := range slices.Backward(t.Tests) {
			if i < len(test.Marks) {
				return test.Marks[i].Accuracy.R2 >= leastR2
			}
		}
		return false
	})
}
