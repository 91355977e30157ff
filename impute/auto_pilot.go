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

// exact is the share of a target's sum of squares under which what a fit leaves is not noise, but its own rounding and shrinkage.
const exact = 1e-8

// pilotTargets are those that settle what all targets share, so that the rest can be learnt a panel at a time.
func (d *donorSet) pilotTargets() []int { return pick.Evenly(d.a12.RawMatrix().Cols, panelWidth) }

// A pilot is a first fit, by ridge with one penalty and equal weights, and its exact leave-one-out errors.
type pilot struct {
	donors    *donorSet
	weighting weighting
	targets   *mat.Dense // centred
	misses    *mat.Dense // by the fit without each donor
	slack     []float64  // 1 − leverage; 0 for a donor alone in its cohort
	// strongest is the largest log likelihood ratio of any one target against no signal.
	strongest float64
}

func newPilot(d *donorSet, cohorts [][]int) (pilot, error) {
	p := pilot{donors: d, weighting: equalWeights(cohorts, d.patients)}
	s, err := d.regression(p.weighting)
	if err != nil {
		return p, err
	}
	p.targets, _ = p.weighting.apply(d.targets(d.pilotTargets()))
	e := newEvidence(s, 1)
	projected := e.projection(p.targets)
	residuals := e.residuals(projected)
	for j := range projected.totals {
		if logs := e.toLogLikelihoods(residuals.RawRowView(j)); projected.totals[j] > 0 {
			p.strongest = max(p.strongest, floats.Max(logs)-logs[0])
		}
	}

	unfitted := linalg.Copy(s.u)
	linalg.ScaleColumns(unfitted, s.unfitted(e.grid[floats.MaxIdx(e.pooled(projected))]))
	p.slack, p.misses = s.slack(pick.Each(p.weighting.cohorts, func(rows []int) int { return len(rows) })), linalg.Mul(unfitted, projected.inside)
	if s.spare > 0 {
		outside := linalg.Copy(p.targets)
		linalg.MulAdd(outside, -1, s.u, projected.inside)
		for i, slack := range p.slack {
			if slack > 0 {
				linalg.Axpy(1, outside.RawRowView(i), p.misses.RawRowView(i))
			}
		}
	}
	for i, size := range p.cohortSizeByDonor() {
		if size == 1 {
			clear(p.misses.RawRowView(i))
			continue
		}
		p.slack[i] += linalg.Dot(unfitted.RawRowView(i), s.u.RawRowView(i))
		floats.Scale(1/p.slack[i], p.misses.RawRowView(i))
	}
	return p, nil
}

func (p pilot) cohortSizeByDonor() (sizes []int) {
	for _, rows := range p.weighting.cohorts {
		sizes = append(sizes, slices.Repeat([]int{len(rows)}, len(rows))...)
	}
	return sizes
}

// weightedRowSquares returns each row's sum of squares, with a weight for each column.
func weightedRowSquares(a *mat.Dense, weights []float64) []float64 {
	sums, weighted := make([]float64, a.RawMatrix().Rows), make([]float64, len(weights))
	for i := range sums {
		sums[i] = linalg.Dot(floats.MulTo(weighted, a.RawRowView(i), weights), a.RawRowView(i))
	}
	return sums
}

// donorWeights lowers the weight of a donor that the others predict badly, such
// as a failed or mislabelled sample, as Student's t would for its noise.
func (p pilot) donorWeights() weighting {
	const freedom = 8
	precisions, varying := columnSquares(p.misses), 0.0
	for j, total := range columnSquares(p.targets) {
		if squares := precisions[j]; squares > exact*total {
			precisions[j], varying = 1/squares, varying+1
		} else {
			precisions[j] = 0
		}
	}
	noise := weightedRowSquares(p.misses, precisions)
	floats.Mul(noise, p.slack) // a miss has variance σ²/slack
	weights, typical := ones(len(noise)), stats.Median(noise)
	for i, own := range noise {
		if own > typical && typical > 0 {
			weights[i] = max((freedom+varying)/(freedom+varying*own/typical), 1e-4)
		}
	}
	return weighting{p.weighting.cohorts, p.weighting.further, weights}
}

// findsSignal reports whether the fit beats the mean by more than chance, on the whole or for one target.
func (p pilot) findsSignal() bool {
	shares := poolingShares(columnSquares(p.targets))
	gains, misses := weightedRowSquares(p.targets, shares), weightedRowSquares(p.misses, shares)
	largest := floats.Max(gains) // keeps the squares finite
	for i, size := range p.cohortSizeByDonor() {
		ofMean := float64(size) / float64(max(size-1, 1)) // a left-out donor is further from the others' mean
		gains[i] = (gains[i]*ofMean*ofMean - misses[i]) / largest
	}
	mean, sd := stat.MeanStdDev(gains, nil)
	return mean > 2.5*stat.StdErr(sd, float64(len(gains))) || p.strongest > math.Log(float64(len(shares)))+4
}

// clearlyBeats reports whether p, which takes the values as given, is all but exact, or else has a
// tenth less error in those values without giving up the typical donor for the sake of a few.
func (p pilot) clearlyBeats(tamed pilot) bool {
	var otherMisses mat.Dense
	otherMisses.Sub(p.targets, tamed.targets)
	otherMisses.Add(&otherMisses, tamed.misses)
	shares := poolingShares(columnSquares(p.targets))
	own, other := weightedRowSquares(p.misses, shares), weightedRowSquares(&otherMisses, shares)
	if stats.Median(own) < exact*stats.Median(weightedRowSquares(tamed.targets, shares)) {
		return true
	}
	// Judged by the tamed values here, since an outlier shifts its whole cohort's centre.
	return floats.Sum(own) < 0.9*floats.Sum(other) && stats.Median(own) < 1.05*stats.Median(weightedRowSquares(tamed.misses, shares))
}
