package checks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// Errors are taken to follow Student's t, so that a sample that is merely noisy matches nobody clearly.
const errorFreedom = 8.0

// leastError is added to the errors' variance, as a share of the targets', so that a perfect fit stays computable.
const leastError = 1e-6

// matchAll gives the log-likelihood, but for a constant, of each row of y (a row) given each row of x (a column).
// It regresses y on as many of x's leading columns as predict it best in the trusted rows, and gives nil if none can.
func matchAll(x, y *mat.Dense, trusted []int) *mat.Dense {
	var best regression
	for inputs := x.RawMatrix().Cols; inputs > 0; inputs = inputs * 2 / 3 {
		fit, ok := regress(linalg.Columns(x, 0, inputs), y, trusted)
		if ok && (best.root == nil || fit.loss < best.loss) {
			best = fit
		}
	}
	if best.root == nil {
		return nil
	}
	return best.match(y, trusted)
}

// match sets each row i of y against each fitted row j. That fit has seen y[i], and would favour it, so i's part is
// taken out: the difference is y[i] − fitted[j] + c·error[i], with c = H[i,j]/(1 − H[j,j]) from the hat matrix H.
func (fit regression) match(y *mat.Dense, trusted []int) *mat.Dense {
	samples, components := y.Dims()
	measured, expected := whitened(y, fit.root), whitened(fit.fitted, fit.root)
	errs := linalg.Copy(measured)
	errs.Sub(errs, expected)
	seen := mat.NewDense(samples, fit.basis.RawMatrix().Cols, nil)
	gains := slices.Repeat([]float64{1}, samples)
	for _, i := range trusted {
		seen.SetRow(i, fit.basis.RawRowView(i))
		gains[i] = 1 / (1 - leverage(fit.basis, i))
	}
	hat := linalg.Mul(seen, fit.basis.T())
	errorProducts := linalg.Mul(errs, expected.T())
	squares := linalg.ColumnSquares(linalg.Copy(expected.T()))
	m := linalg.Mul(measured, expected.T())
	for i := range samples {
		own, err := measured.RawRowView(i), errs.RawRowView(i)
		ownSquare, errorSquare, errorOwn := linalg.Dot(own, own), linalg.Dot(err, err), linalg.Dot(err, own)
		hat.Set(i, i, 0) // fitted[i] has not seen y[i]
		for j, product := range m.RawRowView(i) {
			c := hat.At(i, j) * gains[j]
			mahalanobis := ownSquare - 2*product + squares[j] + 2*c*(errorOwn-errorProducts.At(i, j)) + c*c*errorSquare
			m.Set(i, j, -(errorFreedom+float64(components))/2*math.Log(errorFreedom+mahalanobis))
		}
	}
	return m
}

// regression predicts every row from the trusted rows but itself.
type regression struct {
	fitted *mat.Dense
	basis  *mat.Dense // of the inputs; orthonormal over the trusted rows
	root   *mat.Dense // the Cholesky factor of the covariance of the trusted rows' errors
	loss   float64    // half the log of that covariance's determinant
}

// regress is least squares. With leverage h, leaving a row out turns its fitted value f into (f − h·y)/(1 − h).
func regress(x, y *mat.Dense, trusted []int) (fit regression, ok bool) {
	inputRoot, ok := linalg.Cholesky(linalg.Gram(linalg.TakeRows(x, trusted)))
	if !ok {
		return fit, false
	}
	fit.basis = whitened(x, inputRoot)
	measured := linalg.TakeRows(y, trusted)
	fit.fitted = linalg.Mul(fit.basis, linalg.Mul(linalg.TakeRows(fit.basis, trusted).T(), measured))
	for _, i := range trusted {
		h := leverage(fit.basis, i)
		linalg.Axpy(-h, y.RawRowView(i), fit.fitted.RawRowView(i))
		floats.Scale(1/(1-h), fit.fitted.RawRowView(i))
	}
	_, components := y.Dims()
	measured.Sub(measured, linalg.TakeRows(fit.fitted, trusted))
	covariance := linalg.Gram(measured)
	covariance.Scale(1/float64(len(trusted)-components), covariance)
	for k := range components {
		covariance.Set(k, k, covariance.At(k, k)+leastError/float64(len(trusted)))
	}
	if fit.root, ok = linalg.Cholesky(covariance); !ok {
		return fit, false
	}
	for k := range components {
		fit.loss += math.Log(fit.root.At(k, k))
	}
	return fit, true
}

func leverage(basis *mat.Dense, row int) float64 {
	const most = 0.99 // a row that alone has some direction cannot be left out
	return min(linalg.Dot(basis.RawRowView(row), basis.RawRowView(row)), most)
}

// whitened returns a·R⁻¹ for an upper triangular R.
func whitened(a, root *mat.Dense) *mat.Dense {
	transposed := linalg.Copy(a.T())
	linalg.SolveUpperTransposed(root, transposed)
	return linalg.Copy(transposed.T())
}
