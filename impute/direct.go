package impute

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
)

// directRidge takes each target to be y = X·b + x·β + noise: small effects b of
// all the anchors, as in ridge, and perhaps a large one β of a single anchor x.
// Ridge alone spreads such an effect over thousands of anchors and loses it.
type directRidge struct{}

func (directRidge) Name() string { return "ridge with direct effects" }

func (d directRidge) Fit(p *Problem) (*Model, error) {
	s, err := newWeightedRegression(p, relevanceWeights(p))
	if err != nil {
		return nil, err
	}
	e, directions := newEvidence(s), s.directions()
	effects := e.directEffects(directions)
	for i, effect := range effects {
		for k, value := range directions.RawRowView(effect.anchor) {
			e.projected.RawRowView(k)[effect.target] -= value * effect.size
		}
		effects[i].size *= s.weights[effect.anchor]
	}
	right := e.inversesByTarget()
	right.MulElem(right, e.projected)

	anchors, likely := map[int]bool{}, 0
	for _, effect := range effects {
		if anchors[effect.anchor] = true; effect.probability > 0.9 {
			likely++
		}
	}
	explanation := fmt.Sprintf("Each target has its own penalty, and %d of the %d follow a single anchor with probability over 0.9.", likely, p.targets)
	model := newLinearModel(d.Name(), min(len(s.squares)+len(anchors), p.anchors, p.targets), explanation, s.unweighted(directions), right)
	if len(effects) > 0 {
		model.mapping = directMap{linearMap{directions, right}, effects}
	}
	return model, nil
}

// relevanceWeights goes half way to standardising, so that a nearly constant
// anchor is not blown up, and then makes each anchor's prior variance
// proportional to the size of its standardised covariances with the targets.
func relevanceWeights(p *Problem) []float64 {
	powers := anchorPowers(p)
	typical := floats.Sum(powers) / float64(p.anchors)
	targets := linalg.Copy(p.a12)
	if largest := linalg.MaxAbs(targets); largest > 0 {
		targets.Scale(1/largest, targets)
	}
	weights := covarianceSquares(p.a11, targets)
	if floats.Max(weights) <= 0 { // no anchor is more relevant than another
		copy(weights, powers)
	}
	for j, power := range powers {
		if power > 0 {
			weights[j] = math.Pow(max(weights[j], 0)/power, 0.25) / math.Sqrt(power+typical)
		} else {
			weights[j] = 0
		}
	}
	return weights
}

// covarianceSquares returns the sum of squares of each row of xᵀ·y.
func covarianceSquares(x, y *mat.Dense) []float64 {
	donors, targets := y.Dims()
	if targets <= donors {
		return columnSquares(linalg.Mul(y.T(), x))
	}
	spread := linalg.Mul(linalg.Gram(y.T()), x)
	spread.MulElem(spread, x)
	squares := columnMeans(spread)
	floats.Scale(float64(donors), squares)
	return squares
}

// A directEffect adds size × an anchor to a target.
type directEffect struct {
	anchor, target int
	size           float64
	probability    float64 // known only while fitting
}

// The prior on a target's direct effect.
const (
	directOdds     = 0.5  // that there is one, shared equally between the anchors
	directVariance = 0.2  // of the signal that it adds, relative to the noise
	negligibleOdds = 0.01 // an anchor less likely than this is dropped
)

// directEffects tests every anchor against every target by generalised least
// squares, with ridge at the pooled penalty as the background. Each effect is
// its posterior mean: shrunk, and shared between anchors that explain it equally.
func (e evidence) directEffects(directions *mat.Dense) []directEffect {
	residuals := e.residuals()
	_, pooled := e.logLikelihoods(residuals)
	best := floats.MaxIdx(pooled)
	unfitted := e.unfitted(e.grid[best])

	test := directTest{dimension: e.dimension, anchorSquares: make([]float64, e.p.anchors)}
	for j := range test.anchorSquares {
		for k, value := range directions.RawRowView(j) {
			test.anchorSquares[j] += unfitted[k] * value * value
		}
	}
	whitened := linalg.Copy(e.projected.T())
	linalg.ScaleColumns(whitened, unfitted)

	const chunk = 128 // targets whose products with every anchor are held at once
	effects, products := make([][]directEffect, e.p.targets), mat.NewDense(min(chunk, e.p.targets), e.p.anchors, nil)
	for from := 0; from < e.p.targets; from += chunk {
		size := min(chunk, e.p.targets-from)
		products.Zero()
		linalg.MulAdd(linalg.Rows(products, 0, size), 1, linalg.Rows(whitened, from, from+size), directions.T())
		parallel.For(size, func(i int) {
			effects[from+i] = test.effectsOn(from+i, products.RawRowView(i), residuals.At(best, from+i))
		})
	}
	return slices.Concat(effects...)
}

// directTest is the Bayes factor of one regressor under Zellner's g-prior:
// (1 + g)^(−1/2)·(1 − r²·g/(1 + g))^(−n/2).
type directTest struct {
	dimension     float64
	anchorSquares []float64
}

func (d directTest) effectsOn(target int, products []float64, targetSquares float64) []directEffect {
	if targetSquares <= 0 {
		return nil
	}
	g := directVariance * d.dimension
	shrink := g / (1 + g)
	base := math.Log(directOdds/float64(len(products))) - math.Log1p(g)/2
	// Solving for the r² of negligible odds saves a logarithm on nearly every anchor.
	least := max(0, -math.Expm1(2*(base-math.Log(negligibleOdds))/d.dimension)/shrink) * targetSquares

	var effects []directEffect
	var odds []float64
	for anchor, product := range products {
		if squares := d.anchorSquares[anchor]; product*product > least*squares {
			r2 := min(product/squares*product/targetSquares, 1)
			effects = append(effects, directEffect{anchor: anchor, target: target, size: shrink * product / squares})
			odds = append(odds, base-d.dimension/2*math.Log1p(-shrink*r2))
		}
	}
	odds = append(odds, 0) // no effect at all
	toProbabilities(odds)
	kept := effects[:0]
	for i, effect := range effects {
		if odds[i] >= negligibleOdds {
			effect.size, effect.probability = effect.size*odds[i], odds[i]
			kept = append(kept, effect)
		}
	}
	return kept
}
