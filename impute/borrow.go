package impute

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// With a prior, Auto takes each target that the references have to be
//
//	y = s·Z·Σₖ wₖ·(B + Dₖ) + Z·b + noise,   b ~ N(0, σ²/λ·M),   M = I − V·diag(1 − uncertainty)·Vᵀ,
//
// for the donors' scaled anchors Z. The trust wₖ ≥ 0 in each reference is shared by all targets, and the slope s is the
// target's own. The correction b is fitted as Auto fits any target, but M, which is the posterior covariance of B,
// steers it to the directions of which the references say least. The other targets are fitted as without a prior.

const (
	// leastUncertainty leaves the donors free to correct even what the references are sure of.
	leastUncertainty = 0.01
	// helpZ is by how many standard errors a prior must lower the donors' leave-one-out error. It is low, since a
	// prior that does not help gets little trust and does little harm, while few donors can prove little.
	helpZ = 1.0
)

// A priorAtDonors is a prior applied to all of a problem's donors. Folds and subsets share it.
type priorAtDonors struct {
	prior      *Prior
	taughtSet  *donorSet  // with the references' targets, and regressors Z·√M
	scores     *mat.Dense // Z·V
	common     *mat.Dense // Z·B
	similarity *mat.Dense // scores·loadingsᵀ, so that Z·Dₖ is its product with the corrections over cohort k's rows
	settled    []float64  // 1 − uncertainty
}

func newPriorAtDonors(prior *Prior, robust *donorSet) *priorAtDonors {
	known := robust.anchors
	if len(prior.anchors) < known.RawMatrix().Cols {
		known = linalg.TakeColumns(known, prior.anchors)
	}
	a := &priorAtDonors{prior: prior, taughtSet: robust.withColumns(prior.targets)}
	a.scores = linalg.Mul(known, prior.basis)
	a.similarity = linalg.Mul(a.scores, prior.loadings.T())
	a.common = linalg.Mul(a.scores, prior.coefficients)
	addEffects(a.common, 1, known, prior.effects)
	a.settled = pick.Each(prior.uncertainty, func(share float64) float64 { return 1 - max(share, leastUncertainty) })

	if robust.kernel != nil {
		a.taughtSet.kernel = linalg.Copy(robust.kernel)
		linalg.MulAdd(a.taughtSet.kernel, -1, scaledCopy(a.scores, a.settled), a.scores.T())
		return a
	}
	lost := pick.Each(a.settled, func(share float64) float64 { return 1 - math.Sqrt(1-share) })
	a.taughtSet.regressors = linalg.Copy(robust.anchors)
	linalg.MulAdd(a.taughtSet.regressors, -1, scaledCopy(a.scores, lost), a.basis().T())
	return a
}

// basis gives V with a row for each of the problem's anchors.
func (a *priorAtDonors) basis() *mat.Dense {
	anchors := a.taughtSet.anchors.RawMatrix().Cols
	if len(a.prior.anchors) == anchors {
		return a.prior.basis
	}
	basis := mat.NewDense(anchors, len(a.settled), nil)
	for i, anchor := range a.prior.anchors {
		basis.SetRow(anchor, a.prior.basis.RawRowView(i))
	}
	return basis
}

// A borrower is Auto with a prior, for some of the donors.
type borrower struct {
	*priorAtDonors
	trust  []float64 // by reference
	slopes []float64 // by taught target
	taught *learner  // of what the trusted references leave
	rest   *learner  // of the targets that no reference has; nil if there are none
}

// borrowFromAll is nil if the problem has no prior, or one that does not help.
func borrowFromAll(p *Problem) (*borrower, error) {
	if p.prior == nil || p.prior.isEmpty() {
		return nil, nil
	}
	own, err := p.autoFit()
	if err != nil {
		return nil, err
	}
	robust := own.donors
	if !robust.isRobust() {
		robust = robustDonors(p)
	}
	b := &borrower{priorAtDonors: newPriorAtDonors(p.prior, robust)}
	unweighted, err := decompose(b.taughtSet, equalWeights(robust.cohorts, robust.patients))
	if errors.Is(err, errFlatAnchors) { // they vary only by outliers
		return nil, nil
	}
	without, withoutErr := newPilot(own.donors.withColumns(p.prior.targets))
	if err := errors.Join(err, withoutErr); err != nil {
		return nil, err
	}
	with := b.start(unweighted).fitPilot()
	if floats.Max(b.trust) == 0 || !b.helps(with, without) {
		return nil, nil
	}
	if b.taught, err = newLearner(with); err != nil {
		return nil, err
	}
	others := pick.Without(pick.All(p.targets), p.prior.targets)
	if len(others) == 0 {
		return b, nil
	}
	first, err := newPilot(robust.withColumns(others))
	if err == nil {
		b.rest, err = newLearner(first)
	}
	return b, err
}

// borrowFromPart learns from some of the problem's donors, listed by cohort, if all of them together would borrow.
func borrowFromPart(p *Problem, cohorts [][]int) (*borrower, error) {
	whole, err := p.borrowedFit()
	if whole == nil || err != nil {
		return nil, err
	}
	return whole.refit(cohorts)
}

// helps compares the leave-one-out errors of the pilots with and without the prior.
func (b *borrower) helps(with, without pilot) bool {
	targets, _ := with.weighting.apply(b.taughtSet.targets(b.taughtSet.pilotTargets()))
	shares := poolingShares(linalg.ColumnSquares(targets))
	rival := weightedRowSquares(without.errorsAgainst(targets), shares)
	return isSmaller(weightedRowSquares(with.errors, shares), rival, helpZ)
}

// start sets the trust and the slopes from some donors. It gives those donors back,
// with what the references leave in place of their targets.
func (b *borrower) start(u decomposition) decomposition {
	var metric background
	b.trust, metric = b.learnTrust(u)
	offset := linalg.Mul(scaledCopy(b.similarity, b.trustByRow()), b.prior.corrections)
	floats.AddScaled(offset.RawMatrix().Data, floats.Sum(b.trust), b.common.RawMatrix().Data)
	b.slopes = learnSlopes(metric, offset)
	linalg.ScaleColumns(offset, b.slopes)

	corrected := *b.taughtSet
	corrected.offset = offset
	u.donors = &corrected
	return u
}

func (b *borrower) trustByRow() (trust []float64) {
	for k, rows := range b.prior.sizes {
		trust = append(trust, slices.Repeat(b.trust[k:k+1], rows)...)
	}
	return trust
}

// refit learns the trust, the slopes and the correction afresh from some of its donors, listed by cohort.
func (b *borrower) refit(cohorts [][]int) (*borrower, error) {
	part := &borrower{priorAtDonors: b.priorAtDonors}
	weighted, rows, err := b.taught.decomposePart(b.taughtSet, cohorts)
	if err != nil {
		return nil, err
	}
	part.taught = b.taught.refitTo(part.start(weighted), rows)
	if b.rest != nil {
		part.rest, err = b.rest.refit(cohorts)
	}
	return part, err
}

// learners lists those that predict anything.
func (b *borrower) learners() []*learner {
	if b.rest != nil && b.rest.signal {
		return []*learner{b.taught, b.rest}
	}
	return []*learner{b.taught}
}

// imputeHeld gives a fold's held-out donors, whose rows in the donor set are listed.
func (b *borrower) imputeHeld(f fold, rows []int) panels {
	parts := pick.Each(b.learners(), func(l *learner) heldOut { return newHeldOut(l, f, rows) })
	return func(from, to int) *mat.Dense {
		imputed := mat.NewDense(len(slices.Concat(f.held...)), to-from, nil)
		for _, part := range parts {
			columns := part.learner.donors.columns
			first, _ := slices.BinarySearch(columns, from)
			last, _ := slices.BinarySearch(columns, to)
			if first < last {
				places := pick.Among(between(from, to), columns[first:last])
				imputed.Add(imputed, linalg.TakeColumns(part.columns(first, last), places))
			}
		}
		return imputed
	}
}

// model gathers the references' maps and the donors' corrections in one, which no longer needs the prior.
func (b *borrower) model() *Model {
	var parts []partialMap
	var effects []directEffect
	for _, l := range b.learners() {
		fitted := l.fitAll()
		own := linearMap{left: l.directions(), right: fitted.right}
		parts = append(parts, partialMap{linearMap: own, targets: l.donors.columns})
		for _, effect := range fitted.effects {
			effect.target = l.donors.columns[effect.target]
			effects = append(effects, effect)
		}
	}
	correction := parts[0]
	parts = append(parts, b.inBasis(correction.right))
	total := floats.Sum(b.trust)
	for _, effect := range b.prior.effects {
		effects = append(effects, directEffect{
			anchor: b.prior.anchors[effect.anchor],
			target: b.prior.targets[effect.target],
			size:   total * b.slopes[effect.target] * effect.size,
		})
	}
	_, targets := b.taughtSet.a12.Dims()
	m := b.taught.autoMap(newDirectMap(joinMaps(targets, parts), effects))
	m.spread = correction.left
	trusted := floats.Count(func(weight float64) bool { return weight > 0 }, b.trust)
	explanation := fmt.Sprintf("Ridge on standardised anchors, which for %d of the %d targets starts from the "+
		"references: the %d donors trust %d of the %d, with a weight of %.2f in all.",
		len(b.prior.targets), targets, len(b.taught.weighting.weights), trusted, len(b.trust), total)
	return &Model{Method: Auto{}.Name(), Rank: m.rank(), Explanation: explanation, Trust: b.trust, mapping: m}
}

// inBasis gives all of the taught targets' map that lies in V: the trusted references' maps,
// less what M takes off the donors' correction Zᵀ·dual·right.
func (b *borrower) inBasis(right *mat.Dense) partialMap {
	var coefficients mat.Dense
	coefficients.Scale(floats.Sum(b.trust), b.prior.coefficients)
	trusted := linalg.Copy(b.prior.loadings.T())
	linalg.ScaleColumns(trusted, b.trustByRow())
	linalg.MulAdd(&coefficients, 1, trusted, b.prior.corrections)
	linalg.ScaleColumns(&coefficients, b.slopes)
	linalg.MulAdd(&coefficients, -1, scaledCopy(b.scores, b.settled).T(), linalg.Mul(b.taught.dual, right))
	return partialMap{linearMap: linearMap{left: b.basis(), right: &coefficients}, targets: b.prior.targets}
}
