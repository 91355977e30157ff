package impute

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// learnToJudge is learnFromPart for a learner of which only the predictions are read.
func learnToJudge(p *Problem, cohorts [][]int) (*learner, error) {
	if !p.worthOmitting(p.donors - len(slices.Concat(cohorts...))) {
		return learnFromPart(p, cohorts)
	}
	whole, wholeErr := p.autoFit()
	borrowed, borrowedErr := p.borrowedFit()
	if err := cmp.Or(wholeErr, borrowedErr); err != nil {
		return nil, err
	}
	// A borrower is always refitted, and what it is compared with must be judged alike.
	if borrowed == nil {
		if part := whole.omitAllBut(cohorts); part != nil {
			return part, nil
		}
	}
	return whole.refit(cohorts)
}

// omitAllBut is refit by an omission, or nil where that cannot be. The kept donors alone give the coefficients, the
// direct effects and each penalty's likelihood. The candidates, the power and the prior on the penalties remain.
func (l *learner) omitAllBut(cohorts [][]int) *learner {
	kept, rows := l.restrict(cohorts)
	if l.omitted != nil || !kept.keepsPatientsOf(l.weighting) || len(kept.weights) == len(l.weighting.weights) ||
		!canOmitAt(l.unfitted()) {
		return nil
	}
	part := *l
	part.rows = rows
	part.omitted = newOmission(l.evidence, l.weighting, kept)
	return &part
}

// fitOmitting is fit for a learner that omits donors. Like [evidence.shrink], it
// averages each target's coefficients over the penalties, here by the kept donors' likelihood.
func (l *learner) fitOmitting(targets []int) fittedPanel {
	projected, _ := l.projectTargets(targets)
	plausible := l.plausiblePenalties(projected, targets)
	weighted, _ := l.weighting.apply(l.donors.targets(targets))
	outside := linalg.TakeRows(weighted, l.omitted.places)
	linalg.MulAdd(outside, -1, l.omitted.u, projected.inside)
	effects, _ := l.removeDirectEffects(projected, targets, l.testerOmitting(outside))

	residuals := l.residuals(projected)
	logWeights := make([][]float64, len(targets)) // by target, then by penalty
	fits := make([][][]float64, len(targets))     // the coefficients, likewise
	for g, tried := range plausible {
		if len(tried) == 0 {
			continue
		}
		o := l.omitted.onGrid[g]()
		filled, lost := o.fillIn(linalg.TakeColumns(projected.inside, tried), linalg.TakeColumns(outside, tried))
		shrunk := linalg.Copy(filled.T())
		linalg.ScaleColumns(shrunk, l.inversesOnGrid.RawRowView(g))
		for i, j := range tried {
			residual := residuals.At(j, g) - lost[i]
			logLik := logLikelihood(float64(o.kept.dimension()), residual, l.logDeterminants[g]+o.logDeterminant)
			logWeights[j] = append(logWeights[j], tempering*(logLik+l.penaltyPrior[g]))
			fits[j] = append(fits[j], shrunk.RawRowView(i))
		}
	}
	right := mat.NewDense(len(targets), len(l.squares), nil) // transposed
	for j, weights := range logWeights {
		toProbabilities(weights)
		for i, weight := range weights {
			linalg.Axpy(weight, fits[j][i], right.RawRowView(j))
		}
	}
	return fittedPanel{right: linalg.Copy(right.T()), effects: effects}
}

// slightWeight is the share of a target's largest weight under which a penalty is not worth a factorisation.
const slightWeight = 0.003

// plausiblePenalties lists, for each penalty, the targets that give it some weight in the fit to all the donors.
// The smallest that an omission allows stands for those below it.
func (l *learner) plausiblePenalties(projected projection, targets []int) [][]int {
	projected.inside = linalg.Copy(projected.inside) // the caller's must keep its direct effects
	l.removeDirectEffects(projected, targets, l.testAllDonors)
	weights := l.penaltyWeights(projected, l.penaltyPrior)
	plausible := make([][]int, len(l.omitted.onGrid))
	last := len(plausible) - 1
	for j := range targets {
		row := weights.RawRowView(j)
		row[last] = floats.Sum(row[last:])
		least := slightWeight * floats.Max(row)
		for g := range plausible {
			if row[g] >= least {
				plausible[g] = append(plausible[g], j)
			}
		}
	}
	return plausible
}

// testerOmitting tests on the kept donors, given (y − U·Uᵀ·y)[S]. Their xᵀ·R·y is that of all, once y is filled in.
func (l *learner) testerOmitting(outside *mat.Dense) directTester {
	return func(p projection, directions *mat.Dense) directTests {
		o := l.omitted.onGrid[floats.MaxIdx(l.penaltyPrior)]()
		t := directTests{directTest: l.directTest(float64(o.kept.dimension()))}
		t.anchorSquares = weightedRowSquares(directions, t.unfitted)
		floats.Sub(t.anchorSquares, linalg.ColumnSquares(o.whitenedResiduals(linalg.Copy(directions.T()), nil)))
		filled, lost := o.fillIn(p.inside, outside)
		residuals := t.residuals(linalg.Copy(p.inside.T()), p.outside)
		floats.Sub(residuals, lost)
		t.whitened = linalg.Copy(filled.T())
		t.lengths = t.whitenRows(t.whitened, residuals, p.totals)
		return t
	}
}
