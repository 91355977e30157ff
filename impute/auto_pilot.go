package impute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
)

// exact is the share of a target's sum of squares under which what a fit leaves is not noise,
// but its own rounding and shrinkage.
const exact = 1e-8

// pilotTargets are those that settle what all targets share, so that the rest can be learnt a panel at a time.
func (d *donorSet) pilotTargets() []int { return pick.Evenly(len(d.columns), panelWidth) }

// A decomposition is some of a set's donors, weighted and ready for ridge.
type decomposition struct {
	evidence
	donors    *donorSet
	weighting weighting
	sums      rowSums // of the regressors, if there are any: over these donors, or more
}

func decompose(d *donorSet, w weighting) (decomposition, error) {
	if d.regressors == nil {
		return decomposeFrom(rowSums{}, d, w)
	}
	return decomposeFrom(w.sumsOf(d.regressors), d, w)
}

// decomposeFrom is for some of the donors whose sums are given.
func decomposeFrom(sums rowSums, d *donorSet, w weighting) (decomposition, error) {
	s, err := d.regression(w, sums)
	if err != nil {
		return decomposition{}, err
	}
	u, err := newDecomposition(s, d, w)
	u.sums = sums
	return u, err
}

// newDecomposition sharpens the donors' regression if it is too blurred for the likeliest penalty.
func newDecomposition(s regression, d *donorSet, w weighting) (_ decomposition, err error) {
	u := decomposition{evidence: newEvidence(s, ridgePower), donors: d, weighting: w}
	if s.anchors == nil || !s.isBlurred(0) {
		return u, nil
	}
	targets, _ := w.apply(d.targets(d.pilotTargets()))
	if s.isBlurred(u.grid[u.likeliest(u.projection(targets))]) {
		if s, err = s.sharpened(); err != nil {
			return decomposition{}, err
		}
		u.evidence = newEvidence(s, ridgePower)
	}
	return u, nil
}

// A pilot is a first fit, by ridge with one penalty and equal weights, and its exact leave-one-out errors:
// a donor's residual divided by 1 − its leverage (Allen's PRESS, Technometrics, 1974).
type pilot struct {
	decomposition
	penalty float64
	targets *mat.Dense // the pilot targets, centred
	errors  *mat.Dense // of the fit without each donor
	slack   []float64  // 1 − leverage; 0 for a donor alone in its cohort
	// strongest is the largest log likelihood ratio of any one target against no signal.
	strongest float64
}

func newPilot(d *donorSet) (pilot, error) {
	u, err := decompose(d, equalWeights(d.cohorts, d.patients))
	if err != nil {
		return pilot{}, err
	}
	return u.fitPilot(), nil
}

// fitPilot is for donors of equal weight.
func (u decomposition) fitPilot() pilot {
	p := pilot{decomposition: u}
	p.targets, _ = u.weighting.apply(u.donors.targets(u.donors.pilotTargets()))
	projected := u.projection(p.targets)
	likelihoods := u.logLikelihoods(projected)
	for j, total := range projected.totals {
		if total > 0 {
			logs := likelihoods.RawRowView(j) // the first is at a penalty that leaves no signal
			p.strongest = max(p.strongest, floats.Max(logs)-logs[0])
		}
	}
	p.penalty = u.grid[u.likeliest(projected)]
	p.leaveOneOut(projected.inside)
	return p
}

// leaveOneOut sets the errors and the slack. Both are sums of what the fit leaves, so they keep their digits as λ → 0.
func (p *pilot) leaveOneOut(projected *mat.Dense) {
	u := p.u()
	unfitted := scaledCopy(u, p.unfitted(p.penalty))
	p.slack = p.regression.slack(p.weighting.cohortSizes())
	p.errors = linalg.Mul(unfitted, projected)
	if p.spare > 0 {
		outside := linalg.Copy(p.targets)
		linalg.MulAdd(outside, -1, u, projected)
		for i, slack := range p.slack {
			if slack > 0 {
				linalg.Axpy(1, outside.RawRowView(i), p.errors.RawRowView(i))
			}
		}
	}
	for i, size := range p.cohortSizeByDonor() {
		if size == 1 {
			clear(p.errors.RawRowView(i))
			continue
		}
		p.slack[i] += linalg.Dot(unfitted.RawRowView(i), u.RawRowView(i))
		floats.Scale(1/p.slack[i], p.errors.RawRowView(i))
	}
}

func (p pilot) cohortSizeByDonor() (sizes []int) {
	for _, size := range p.weighting.cohortSizes() {
		sizes = append(sizes, slices.Repeat([]int{size}, size)...)
	}
	return sizes
}

// weightedRowSquares returns each row's sum of squares, with a weight for each column.
func weightedRowSquares(a *mat.Dense, weights []float64) []float64 {
	sums := make([]float64, a.RawMatrix().Rows)
	weighted := make([]float64, len(weights))
	for i := range sums {
		floats.MulTo(weighted, a.RawRowView(i), weights)
		sums[i] = linalg.Dot(weighted, a.RawRowView(i))
	}
	return sums
}

const (
	// noiseFreedom is the ν of Student's t. With hundreds of targets it hardly matters; with few it spares the donors.
	noiseFreedom = 8
	// leastDonorWeight keeps the weighted donors' matrix well conditioned.
	leastDonorWeight = 1e-4
)

// donorWeights lowers the weight of a donor that the others predict badly, such as a failed or mislabelled sample.
// The weight is that of a multivariate t (Lange, Little and Taylor, JASA, 1989): (ν + q)/(ν + q·δ) for q targets,
// where δ is the donor's standardised squared error over the median donor's. None is above 1.
func (p pilot) donorWeights() weighting {
	errorSquares := linalg.ColumnSquares(p.errors)
	precisions := make([]float64, len(errorSquares))
	noisyTargets := 0.0
	for j, total := range linalg.ColumnSquares(p.targets) {
		if errorSquares[j] > exact*total {
			precisions[j] = 1 / errorSquares[j]
			noisyTargets++
		}
	}
	noise := weightedRowSquares(p.errors, precisions)
	floats.Mul(noise, p.slack) // a leave-one-out error has variance σ²/slack
	typical := stats.Median(noise)
	w := p.weighting
	w.weights = ones(len(noise))
	for i, own := range noise {
		if own > typical && typical > 0 {
			w.weights[i] = max((noiseFreedom+noisyTargets)/(noiseFreedom+noisyTargets*own/typical), leastDonorWeight)
		}
	}
	return w
}

const (
	// signalZ is how many standard errors the donors' mean gain must reach: noise does so under once in 100 times.
	signalZ = 2.5
	// signalLogRatio is the log likelihood ratio that one target must reach, beyond the logarithm of their number.
	signalLogRatio = 4
)

// findsSignal reports whether the fit beats the mean by more than chance, on the whole or for one target.
func (p pilot) findsSignal() bool {
	shares := poolingShares(linalg.ColumnSquares(p.targets))
	ofMean := weightedRowSquares(p.targets, shares)
	for i, size := range p.cohortSizeByDonor() {
		further := float64(size) / float64(max(size-1, 1)) // a left-out donor is further from the others' mean
		ofMean[i] *= further * further
	}
	return isSmaller(weightedRowSquares(p.errors, shares), ofMean, signalZ) ||
		p.strongest > math.Log(float64(len(shares)))+signalLogRatio
}

// isSmaller is a paired test: it reports whether the donors' losses are below a rival's by over z standard errors.
func isSmaller(losses, rival []float64, z float64) bool {
	gains := make([]float64, len(losses))
	floats.SubTo(gains, rival, losses)
	floats.Scale(1/floats.Max(rival), gains) // keeps the squares finite
	mean, sd := stat.MeanStdDev(gains, nil)
	return mean > z*stat.StdErr(sd, float64(len(gains)))
}

// errorsAgainst gives the leave-one-out errors if the targets were these, as when outliers are or are not pulled in.
func (p pilot) errorsAgainst(targets *mat.Dense) *mat.Dense {
	var errors mat.Dense
	errors.Sub(targets, p.targets)
	errors.Add(&errors, p.errors)
	return &errors
}

// The values as given are preferred if they leave under clearlyLess of the robust fit's
// error in all, and under hardlyMore of it in the median donor.
const (
	clearlyLess = 0.9
	hardlyMore  = 1.05
)

// clearlyBeats reports whether p, which takes the values as given, is all but exact, or else has clearly
// less error in those values without giving up the typical donor for the sake of a few.
func (p pilot) clearlyBeats(robust pilot) bool {
	shares := poolingShares(linalg.ColumnSquares(p.targets))
	losses := weightedRowSquares(p.errors, shares)
	typicalLoss := stats.Median(losses)
	if typicalLoss < exact*stats.Median(weightedRowSquares(robust.targets, shares)) {
		return true
	}
	robustTotal := floats.Sum(weightedRowSquares(robust.errorsAgainst(p.targets), shares))
	// The median goes by the robust fit's own targets, since an outlier shifts its whole cohort's centre.
	robustTypical := stats.Median(weightedRowSquares(robust.errors, shares))
	return floats.Sum(losses) < clearlyLess*robustTotal && typicalLoss < hardlyMore*robustTypical
}
