package checks

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// Errors are taken to follow Student's t, so that a sample that is merely noisy matches nobody clearly.
const errorFreedom = 8.0

// matching holds the squared Mahalanobis distance from each sample's targets (a row) to each sample's fitted ones.
type matching struct {
	distances  *mat.Dense
	components int // of the targets
}

// lead is the log of how much likelier it is that sample i's targets go with sample j's inputs than that either
// sample's labels are right. Both must be in doubt, or an unusual tumour would be matched with the most unusual other.
func (m matching) lead(i, j int) float64 {
	ratio := (errorFreedom + min(m.distances.At(i, i), m.distances.At(j, j))) / (errorFreedom + m.distances.At(i, j))
	return (errorFreedom + float64(m.components)) / 2 * math.Log(ratio)
}

// matchAll regresses y on as many of x's leading columns as predict it best, in the trusted rows.
// It fails where those allow no fit.
func matchAll(x, y *mat.Dense, trusted []int) (m matching, ok bool) {
	var best regression
	for inputs := x.RawMatrix().Cols; inputs > 0; inputs = inputs * 2 / 3 {
		if fit, ok := regress(linalg.Columns(x, 0, inputs), y, trusted); ok && (best.root == nil || fit.loss < best.loss) {
			best = fit
		}
	}
	if best.root == nil {
		return m, false
	}
	// |a − b|² = |a|² − 2a·b + |b|²
	measured, expected := whitened(y, best.root), whitened(best.fitted, best.root)
	distances := linalg.Mul(measured, expected.T())
	squares := columnSquares(linalg.Copy(expected.T()))
	for i := range squares {
		row := distances.RawRowView(i)
		floats.AddScaledTo(row, squares, -2, row)
		floats.AddConst(linalg.Dot(measured.RawRowView(i), measured.RawRowView(i)), row)
	}
	return matching{distances: distances, components: y.RawMatrix().Cols}, true
}

// regression predicts every row from the trusted rows but itself.
type regression struct {
	fitted *mat.Dense
	root   *mat.Dense // the Cholesky factor of the covariance of the trusted rows' errors
	loss   float64    // half the log of that covariance's determinant
}

// regress is least squares. With leverage h, leaving a row out turns its fitted value f into (f − h·y)/(1 − h).
func regress(x, y *mat.Dense, trusted []int) (fit regression, ok bool) {
	const mostLeverage = 0.99
	inputRoot, ok := linalg.Cholesky(linalg.Gram(linalg.TakeRows(x, trusted)))
	if !ok {
		return fit, false
	}
	basis := whitened(x, inputRoot) // orthonormal over the trusted rows
	measured := linalg.TakeRows(y, trusted)
	fit.fitted = linalg.Mul(basis, linalg.Mul(linalg.TakeRows(basis, trusted).T(), measured))
	for _, i := range trusted {
		leverage := min(linalg.Dot(basis.RawRowView(i), basis.RawRowView(i)), mostLeverage)
		linalg.Axpy(-leverage, y.RawRowView(i), fit.fitted.RawRowView(i))
		floats.Scale(1/(1-leverage), fit.fitted.RawRowView(i))
	}
	_, components := y.Dims()
	measured.Sub(measured, linalg.TakeRows(fit.fitted, trusted))
	covariance := linalg.Gram(measured)
	covariance.Scale(1/float64(len(trusted)-components), covariance)
	if fit.root, ok = linalg.Cholesky(covariance); !ok {
		return fit, false
	}
	for k := range components {
		fit.loss += math.Log(fit.root.At(k, k))
	}
	return fit, true
}

// whitened returns a·R⁻¹ for an upper triangular R.
func whitened(a, root *mat.Dense) *mat.Dense {
	transposed := linalg.Copy(a.T())
	linalg.SolveUpperTransposed(root, transposed)
	return linalg.Copy(transposed.T())
}
