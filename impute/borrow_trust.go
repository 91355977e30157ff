package impute

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
)

// A background is the covariance of what the references leave of a target: noise, and what the donors' own ridge
// will fit. Trust and slopes are estimated by generalised least squares under it, so that a reference earns
// them by what the donors could not have learnt alone.
type background struct {
	decomposition
	// removed is 1 − √(λ/(d² + λ)): I − U·diag(removed)·Uᵀ whitens a target.
	removed []float64
}

// newBackground takes the penalty that suits some residuals, which have a row for each donor of the set.
func newBackground(u decomposition, residuals *mat.Dense) background {
	centred, _ := u.weighting.apply(residuals)
	unfitted := u.unfittedOnGrid.RawRowView(u.likeliest(u.projection(centred)))
	removed := pick.Each(unfitted, func(share float64) float64 { return 1 - math.Sqrt(share) })
	return background{decomposition: u, removed: removed}
}

// whiten takes a matrix with a row for each donor of the set to one in which the errors are independent.
func (b background) whiten(a *mat.Dense) *mat.Dense {
	white, _ := b.weighting.apply(a)
	projected := linalg.Mul(b.u().T(), white)
	scaleRowsBy(projected, b.removed)
	linalg.MulAdd(white, -1, b.u(), projected)
	return white
}

const (
	// trustTargets are enough to tell the references apart.
	trustTargets = 256
	// independentTargets is what any number of targets is taken to be worth, since they vary together.
	independentTargets = 12.0
	// trustSD is the prior standard deviation of one reference's trust, where 1 is all that the best would get alone.
	trustSD = 0.3
	// quietestNoise is the least variance that a target is weighted by, as a share of the median target's.
	quietestNoise = 0.1
)

// learnTrust is stacked regression (Breiman, Machine Learning, 1996): the weights w ≥ 0 that minimise
//
//	‖Y − Σₖ wₖ·Z·(B + Dₖ)‖² + Σₖ (wₖ − w̄)²/trustSD²
//
// under the background, with each target in units of its noise. w̄ is the best weight if all must have the same.
func (a *priorAtDonors) learnTrust(u decomposition) ([]float64, background) {
	sample := pick.Evenly(len(a.prior.targets), trustTargets)
	targets, common := a.taughtSet.targets(sample), linalg.TakeColumns(a.common, sample)
	residuals := leastSquaresResiduals(u.weighting, targets, common)
	metric := newBackground(u, residuals)
	units := noiseUnits(metric.whiten(residuals), u.dimension())

	// Each reference's predictions become one long row, and the targets the last.
	taught := pick.Where(pick.All(len(a.prior.sizes)), func(k int) bool { return a.prior.sizes[k] > 0 })
	rows := mat.NewDense(len(taught)+1, len(u.weighting.weights)*len(sample), nil)
	corrections := scaledCopy(linalg.TakeColumns(a.prior.corrections, sample), units)
	whiteCommon, whiteSimilarity := scaledCopy(metric.whiten(common), units), metric.whiten(a.similarity)
	first := 0
	for i, k := range taught {
		last := first + a.prior.sizes[k]
		predicted := mat.NewDense(len(u.weighting.weights), len(sample), rows.RawRowView(i))
		predicted.Copy(whiteCommon)
		linalg.MulAdd(predicted, 1, linalg.Columns(whiteSimilarity, first, last), linalg.Rows(corrections, first, last))
		first = last
	}
	rows.SetRow(len(taught), scaledCopy(metric.whiten(targets), units).RawMatrix().Data)

	trust := make([]float64, len(a.prior.sizes))
	for i, weight := range stackingWeights(linalg.Gram(rows.T())) {
		trust[taught[i]] = weight
	}
	return trust, metric
}

// leastSquaresResiduals takes from the targets the multiple of the predictions that fits the weighted donors best.
func leastSquaresResiduals(w weighting, targets, predicted *mat.Dense) *mat.Dense {
	y, _ := w.apply(targets)
	x, _ := w.apply(predicted)
	slope := linalg.Dot(x.RawMatrix().Data, y.RawMatrix().Data) / max(sumOfSquares(x), tiny)
	residuals := linalg.Copy(targets)
	floats.AddScaled(residuals.RawMatrix().Data, -max(slope, 0), predicted.RawMatrix().Data)
	return residuals
}

// noiseUnits gives the factors that bring each target's noise to 1, and then all targets to what they are worth.
// A target without noise is one that does not vary, and gets 0.
func noiseUnits(whiteResiduals *mat.Dense, dimension float64) []float64 {
	squares := linalg.ColumnSquares(whiteResiduals)
	units := make([]float64, len(squares))
	varying := pick.Where(squares, func(square float64) bool { return square > 0 })
	if varying == nil {
		return units
	}
	floor := quietestNoise * stats.Median(varying)
	worth := min(1, independentTargets/float64(len(varying)))
	for j, square := range squares {
		if square > 0 {
			units[j] = math.Sqrt(worth * dimension / (square + floor))
		}
	}
	return units
}

// stackingWeights is given the products of the references' predictions, with the targets in the last row and column.
// It descends by coordinates.
func stackingWeights(products *mat.Dense) []float64 {
	const (
		mostSweeps = 100_000 // the predictions are much alike, so the descent is slow, but each sweep is cheap
		tolerance  = 1e-9
	)
	count := products.RawMatrix().Rows - 1
	withTargets := products.RawRowView(count)[:count]
	bestAlone := 0.0
	for k, product := range withTargets {
		bestAlone = max(bestAlone, product/max(products.At(k, k), tiny))
	}
	weights := make([]float64, count)
	if bestAlone == 0 {
		return weights
	}
	equal := max(0, floats.Sum(withTargets)/mat.Sum(linalg.Block(products, 0, count, 0, count)))
	sd := trustSD * bestAlone
	penalty := 1 / (sd * sd)
	floats.AddConst(equal, weights)
	for range mostSweeps {
		largestStep := 0.0
		for k, weight := range weights {
			descent := withTargets[k] - linalg.Dot(products.RawRowView(k)[:count], weights) - penalty*(weight-equal)
			weights[k] = max(0, weight+descent/(products.At(k, k)+penalty))
			largestStep = max(largestStep, math.Abs(weights[k]-weight))
		}
		if largestStep < tolerance*bestAlone {
			break
		}
	}
	return weights
}

// slopeVariances are tried for the targets' slopes: from all alike, to a platform that measures many of them otherwise.
var slopeVariances = []float64{0, 0.02, 0.05, 0.1, 0.2, 0.5}

// learnSlopes gives each target's posterior mean of s in y = s·x + noise, where x is the references' prediction and
// s ~ N(1, τ²). With r = y − x, both whitened, that is 1 + τ²·xᵀr/(σ² + τ²·xᵀx). τ² is chosen by marginal likelihood.
func learnSlopes(metric background, predicted *mat.Dense) []float64 {
	targets := predicted.RawMatrix().Cols
	x := linalg.Copy(metric.whiten(predicted).T())
	r := linalg.Copy(metric.whiten(metric.donors.targets(pick.All(targets))).T())
	r.Sub(r, x)
	xx, rr := rowSquares(x), rowSquares(r)
	best, bestFit := ones(targets), math.Inf(-1)
	for _, variance := range slopeVariances {
		slopes, fit := ones(targets), 0.0
		for j := range targets {
			xr := linalg.Dot(x.RawRowView(j), r.RawRowView(j))
			noise := (rr[j] - xr*xr/max(xx[j], tiny)) / max(metric.dimension()-1, 1)
			if noise <= exact*rr[j] { // y is a multiple of x, as when it does not vary
				slopes[j] = max(0, 1+xr/max(xx[j], tiny))
				continue
			}
			step := variance * xr / (noise + variance*xx[j])
			slopes[j] = max(0, 1+step)
			fit += (step*xr/noise - math.Log1p(variance*xx[j]/noise)) / 2
		}
		if fit > bestFit {
			best, bestFit = slopes, fit
		}
	}
	return best
}
