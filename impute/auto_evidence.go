package impute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// evidence weighs ridge penalties by their marginal likelihood, with the
// coefficients and the noise normal. Unlike leave-one-out it costs next to nothing per target.
type evidence struct {
	regression
	grid            []float64
	unfittedOnGrid  *mat.Dense // penalties × rank
	inversesOnGrid  *mat.Dense
	logDeterminants []float64
}

// newEvidence takes the signal in a direction to be proportional to a power of its d². Ridge's is 1.
func newEvidence(s regression, power float64) evidence {
	prior := s
	prior.squares = pick.Each(s.squares, func(square float64) float64 { return s.unit * math.Pow(square/s.unit, power) })
	e := evidence{regression: s, grid: prior.penalties()}
	e.unfittedOnGrid, e.inversesOnGrid = mat.NewDense(len(e.grid), len(s.squares), nil), mat.NewDense(len(e.grid), len(s.squares), nil)
	for g, penalty := range e.grid {
		e.unfittedOnGrid.SetRow(g, prior.unfitted(penalty))
		floats.Div(floats.MulTo(e.inversesOnGrid.RawRowView(g), prior.inverses(penalty), prior.squares), s.squares)
		logDeterminant := 0.0
		for _, square := range prior.squares {
			logDeterminant += math.Log1p(square / penalty)
		}
		e.logDeterminants = append(e.logDeterminants, logDeterminant)
	}
	return e
}

// dimension is the number of donors, less one for each mean removed.
func (e evidence) dimension() float64 { return float64(len(e.squares) + e.spare) }

// A projection is some targets in the basis U.
type projection struct {
	inside  *mat.Dense // rank × targets
	outside []float64  // each target's sum of squares outside U
	totals  []float64  // and in all
}

func (e evidence) projection(targets *mat.Dense) projection {
	p := projection{inside: linalg.Mul(e.u.T(), targets), totals: columnSquares(targets)}
	p.outside = make([]float64, len(p.totals))
	if e.spare > 0 {
		for j, inside := range columnSquares(p.inside) {
			p.outside[j] = max(p.totals[j]-inside, 1e-20*p.totals[j])
		}
	}
	return p
}

// residuals returns yᵀ·λ(XXᵀ + λI)⁻¹·y for each target y (row) and penalty.
func (e evidence) residuals(p projection) *mat.Dense {
	var squares mat.Dense
	squares.MulElem(p.inside, p.inside)
	residuals := linalg.Mul(squares.T(), e.unfittedOnGrid.T())
	for j, outside := range p.outside {
		floats.AddConst(outside, residuals.RawRowView(j))
	}
	return residuals
}

// toLogLikelihoods turns a residual for each penalty into a log likelihood, in place.
func (e evidence) toLogLikelihoods(residuals []float64) []float64 {
	for g, residual := range residuals {
		residuals[g] = -(e.dimension()*math.Log(max(residual, 1e-300)) + e.logDeterminants[g]) / 2
	}
	return residuals
}

// pooled returns the log likelihoods of all the targets as if they were one.
func (e evidence) pooled(p projection) []float64 {
	shares := poolingShares(p.totals)
	return e.toLogLikelihoods(linalg.Mul(mat.NewDense(1, len(shares), shares), e.residuals(p)).RawRowView(0))
}

// poolingShares lets targets count by their variance, as they do in R², but
// holds back the loudest so that no few decide for all.
func poolingShares(totals []float64) []float64 {
	varying, shares := slices.DeleteFunc(slices.Clone(totals), func(total float64) bool { return total == 0 }), ones(len(totals))
	if len(varying) == 0 {
		return shares
	}
	most := linalg.KthSmallest(varying, (len(varying)-1)*9/10)
	for j, total := range totals {
		if total > most {
			shares[j] = most / total
		}
	}
	return shares
}

// logPrior returns the prior on a target's penalty: the pooled likelihood, to the power under which
// the targets are likeliest. The more alike they are, the less each may stray from the others.
func (e evidence) logPrior(p projection, pooled []float64) (best []float64) {
	likelihoods := e.residuals(p)
	for j := range p.totals {
		toProbabilities(e.toLogLikelihoods(likelihoods.RawRowView(j)))
	}
	bestFit := math.Inf(-1)
	for _, power := range []float64{1, 4, 16, 64} {
		prior, fit := floats.ScaleTo(make([]float64, len(pooled)), power, pooled), 0.0
		chances := slices.Clone(prior)
		toProbabilities(chances)
		for j, total := range p.totals {
			if total > 0 {
				fit += math.Log(linalg.Dot(chances, likelihoods.RawRowView(j)) + 1e-300)
			}
		}
		if fit > bestFit {
			best, bestFit = prior, fit
		}
	}
	return best
}

// shrink multiplies each target's projection by 1/(d² + λ), averaged over λ with
// weights from the geometric mean of its likelihood and the prior.
func (e evidence) shrink(p projection, logPrior []float64) {
	weights := e.residuals(p)
	for j := range p.totals {
		row := e.toLogLikelihoods(weights.RawRowView(j))
		floats.Add(row, logPrior)
		floats.Scale(0.5, row)
		toProbabilities(row)
	}
	p.inside.MulElem(p.inside, linalg.Mul(e.inversesOnGrid.T(), weights.T()))
}

// toProbabilities turns log weights into weights that sum to 1.
func toProbabilities(logs []float64) {
	largest := floats.Max(logs)
	for i, value := range logs {
		if logs[i] = 0; value-largest > -50 { // tiny weights would be slow subnormals in products
			logs[i] = math.Exp(value - largest)
		}
	}
	floats.Scale(1/floats.Sum(logs), logs)
}
