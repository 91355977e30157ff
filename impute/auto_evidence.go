package impute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// evidence weighs ridge penalties by their marginal likelihood, which MacKay calls the evidence ("Bayesian
// interpolation", Neural Computation, 1992). Unlike leave-one-out error it costs next to nothing per target.
//
// A target is y = X·b + e, with e ~ N(0, σ²·I) and b ~ N(0, σ²/λ·I), so that y ~ N(0, σ²·(I + X·Xᵀ/λ)). Write
// X = U·diag(d)·Vᵀ and c = Uᵀ·y, and let y have n degrees of freedom. With σ² at its best value, R(λ)/n,
//
//	R(λ)     = ‖y − U·c‖² + Σₖ cₖ²·λ/(dₖ² + λ)
//	log L(λ) = −(n·log R(λ) + Σₖ log(1 + dₖ²/λ))/2 + a constant.
//
// The posterior mean of b is V·diag(d)·diag(1/(d² + λ))·c, which is ridge regression.
type evidence struct {
	regression
	grid            []float64  // the penalties λ, descending
	unfittedOnGrid  *mat.Dense // penalties × rank: λ/(d² + λ)
	inversesOnGrid  *mat.Dense // penalties × rank: 1/(d² + λ)
	logDeterminants []float64  // by penalty: Σ log(1 + d²/λ)
}

// ridgePower is the power of d² to which ridge takes the signal in a direction to be proportional.
const ridgePower = 1

// newEvidence takes the signal in a direction to be proportional to a power of its d². The equations then hold with
// that power of d² in its place, scaled so that a direction of mean size keeps its own.
func newEvidence(s regression, power float64) evidence {
	signal := s
	signal.squares = make([]float64, len(s.squares))
	for k, square := range s.squares {
		signal.squares[k] = s.unit * math.Pow(square/s.unit, power)
	}
	e := evidence{regression: s, grid: signal.penalties()}
	e.unfittedOnGrid = mat.NewDense(len(e.grid), len(s.squares), nil)
	e.inversesOnGrid = mat.NewDense(len(e.grid), len(s.squares), nil)
	e.logDeterminants = make([]float64, len(e.grid))
	for g, penalty := range e.grid {
		e.unfittedOnGrid.SetRow(g, signal.unfitted(penalty))
		inverses := e.inversesOnGrid.RawRowView(g)
		floats.MulTo(inverses, signal.inverses(penalty), signal.squares)
		floats.Div(inverses, s.squares)
		for _, square := range signal.squares {
			e.logDeterminants[g] += math.Log1p(square / penalty)
		}
	}
	return e
}

// dimension is n: the number of donors, less one for each mean removed.
func (e evidence) dimension() float64 { return float64(len(e.squares) + e.spare) }

// A projection is some targets in the basis U.
type projection struct {
	inside  *mat.Dense // rank × targets: c
	outside []float64  // each target's ‖y − U·c‖²
	totals  []float64  // each target's ‖y‖²
}

const (
	leastOutside = 1e-20  // of ‖y‖²: what is left of a target that U holds whole, but for rounding
	tiny         = 1e-300 // keeps the logarithm of zero finite
)

func (e evidence) projection(targets *mat.Dense) projection {
	p := projection{inside: e.inBasis(targets), totals: linalg.ColumnSquares(targets)}
	p.outside = make([]float64, len(p.totals))
	if e.spare > 0 {
		for j, inside := range linalg.ColumnSquares(p.inside) {
			p.outside[j] = max(p.totals[j]-inside, leastOutside*p.totals[j])
		}
	}
	return p
}

// residuals returns R(λ), with a row for each target and a column for each penalty.
func (e evidence) residuals(p projection) *mat.Dense {
	var squares mat.Dense
	squares.MulElem(p.inside, p.inside)
	residuals := linalg.Mul(squares.T(), e.unfittedOnGrid.T())
	for j, outside := range p.outside {
		floats.AddConst(outside, residuals.RawRowView(j))
	}
	return residuals
}

// toLogLikelihoods turns R(λ) into log L(λ), in place.
func (e evidence) toLogLikelihoods(residuals []float64) {
	for g, residual := range residuals {
		residuals[g] = logLikelihood(e.dimension(), residual, e.logDeterminants[g])
	}
}

func logLikelihood(dimension, residual, logDeterminant float64) float64 {
	return -(dimension*math.Log(max(residual, tiny)) + logDeterminant) / 2
}

// logLikelihoods returns log L(λ), with a row for each target and a column for each penalty.
func (e evidence) logLikelihoods(p projection) *mat.Dense {
	logs := e.residuals(p)
	for j := range p.totals {
		e.toLogLikelihoods(logs.RawRowView(j))
	}
	return logs
}

// pooled returns log L(λ) for all the targets as if they were one, whose R(λ) is the sum of theirs.
func (e evidence) pooled(p projection) []float64 {
	shares := poolingShares(p.totals)
	logs := linalg.Mul(mat.NewDense(1, len(shares), shares), e.residuals(p)).RawRowView(0)
	e.toLogLikelihoods(logs)
	return logs
}

// likeliest is the place on the grid of the penalty that suits the targets together.
func (e evidence) likeliest(p projection) int { return floats.MaxIdx(e.pooled(p)) }

// fullShareTenths is the decile of variance above which a target counts for no more.
const fullShareTenths = 9

// poolingShares lets targets count by their variance, as they do in R², but
// holds back the most variable so that no few decide for all.
func poolingShares(totals []float64) []float64 {
	shares := ones(len(totals))
	varying := slices.DeleteFunc(slices.Clone(totals), func(total float64) bool { return total == 0 })
	if len(varying) == 0 {
		return shares
	}
	most := linalg.KthSmallest(varying, (len(varying)-1)*fullShareTenths/10)
	for j, total := range totals {
		if total > most {
			shares[j] = most / total
		}
	}
	return shares
}

// priorStrengths are the numbers of targets' worth of evidence that the prior on a penalty may have.
var priorStrengths = []float64{1, 4, 16, 64}

// logPrior returns the prior on a target's penalty, by empirical Bayes: π(λ) ∝ Lₚ(λ)ᵐ, for the pooled likelihood Lₚ and
// the strength m that maximises Σⱼ log Σ π(λ)·Lⱼ(λ). The more alike the targets are, the less each may stray.
func (e evidence) logPrior(p projection) (best []float64) {
	likelihoods := e.logLikelihoods(p)
	for j := range p.totals {
		toProbabilities(likelihoods.RawRowView(j))
	}
	pooled := e.pooled(p)
	bestFit := math.Inf(-1)
	for _, strength := range priorStrengths {
		prior := slices.Clone(pooled)
		floats.Scale(strength, prior)
		chances := slices.Clone(prior)
		toProbabilities(chances)
		fit := 0.0
		for j, total := range p.totals {
			if total > 0 {
				fit += math.Log(linalg.Dot(chances, likelihoods.RawRowView(j)) + tiny)
			}
		}
		if fit > bestFit {
			best, bestFit = prior, fit
		}
	}
	return best
}

// tempering flattens the posterior of a penalty, which is too sure of itself where the noise is not normal.
const tempering = 0.5

// shrink multiplies each target's c by 1/(d² + λ), averaged over λ.
func (e evidence) shrink(p projection, logPrior []float64) {
	p.inside.MulElem(p.inside, linalg.Mul(e.inversesOnGrid.T(), e.penaltyWeights(p, logPrior).T()))
}

// penaltyWeights are in proportion to (Lⱼ(λ)·π(λ))^tempering, with a row for each target.
func (e evidence) penaltyWeights(p projection, logPrior []float64) *mat.Dense {
	weights := e.logLikelihoods(p)
	for j := range p.totals {
		row := weights.RawRowView(j)
		floats.Add(row, logPrior)
		floats.Scale(tempering, row)
		toProbabilities(row)
	}
	return weights
}

// leastLogWeight is where a weight becomes zero, since far smaller ones would be slow subnormals in products.
const leastLogWeight = -50

// toProbabilities turns log weights into weights that sum to 1.
func toProbabilities(logs []float64) {
	largest := floats.Max(logs)
	for i, value := range logs {
		if value-largest > leastLogWeight {
			logs[i] = math.Exp(value - largest)
		} else {
			logs[i] = 0
		}
	}
	floats.Scale(1/floats.Sum(logs), logs)
}
