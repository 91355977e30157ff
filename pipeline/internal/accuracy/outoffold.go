package accuracy

import (
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// OutOfFold gives the values that the chosen method's cross-validation imputed in the donors of the k-th link.
// It is nil if they could not be cross-validated.
func (c *Comparison) OutOfFold(k int) *plan.OutOfFold {
	fit := c.fits[k]
	amongDonors := fit.crossValidation()
	r2 := amongDonors.scoreOf(0).R2
	if r2 == nil || amongDonors.Evidence != results.AmongDonors {
		return nil
	}
	donors := amongDonors.Samples
	read := func(from, to int) (*mat.Dense, error) {
		byTarget := mat.NewDense(to-from, donors, nil)
		if err := fit.spooled.ReadAt(byTarget.RawMatrix().Data, from*donors); err != nil {
			return nil, err
		}
		return linalg.Copy(byTarget.T()), nil
	}
	return &plan.OutOfFold{R2: r2, Columns: read}
}
