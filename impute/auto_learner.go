package impute

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// A learner is what Auto's targets share, for some of the donors. With it each panel of targets is fitted alone.
type learner struct {
	evidence
	donors    *donorSet
	rows      []int // of the set, for each donor of the problem: a subset numbers them afresh
	weighting weighting
	dual      *mat.Dense // all donors × rank: the anchors' directions are anchorsᵀ·dual
	prior     []float64  // on a target's penalty, as logarithms: from the likelihood of all targets as one
	signal    bool       // whether anything is predicted better than by the mean

	left       *mat.Dense // the directions, anchors × rank; nil unless they were searched
	candidates [][]int    // for each target, the anchors that it may follow directly
}

func learnFromAll(p *Problem) (*learner, error) {
	donors, err := prepareDonors(p)
	if err != nil {
		return nil, err
	}
	return newLearner(donors, donors.cohorts, nil)
}

// learnFromPart learns from some of the donors, listed by cohort. Testing every anchor against
// every target again would cost the most, so on large data it tests the whole's candidates.
func learnFromPart(p *Problem, cohorts [][]int) (*learner, error) {
	const largeSearch = 2e9 // multiplications
	whole, err := p.autoFit()
	if err != nil {
		return nil, err
	}
	cohorts = pick.Each(cohorts, func(part []int) []int { return pick.At(whole.rows, part) })
	if float64(p.anchors)*float64(p.targets)*float64(len(whole.squares)) < largeSearch {
		return newLearner(whole.donors, cohorts, nil)
	}
	return newLearner(whole.donors, cohorts, whole.candidates)
}

// newLearner searches for the candidates if they are nil.
func newLearner(d *donorSet, cohorts, candidates [][]int) (*learner, error) {
	first, err := newPilot(d, cohorts)
	if err != nil {
		return nil, err
	}
	l := &learner{donors: d, rows: slices.Concat(cohorts...), weighting: first.donorWeights(), candidates: candidates}
	s, err := d.regression(l.weighting)
	if err != nil {
		return nil, err
	}
	l.evidence, l.dual = newEvidence(s, 1), l.weighting.spread(s.u, d.anchors.RawMatrix().Rows)
	pilotTargets := d.pilotTargets()
	projected, _ := l.projectTargets(pilotTargets)
	l.prior = l.pooled(projected)
	// Where a few factors drive everything, the signal falls off faster than ridge supposes.
	for _, power := range []float64{1.25, 1.5, 2, 3} {
		e := newEvidence(s, power)
		if fit := e.pooled(projected); floats.Max(fit) > floats.Max(l.prior) {
			l.evidence, l.prior = e, fit
		}
	}
	if candidates == nil {
		l.left = linalg.Mul(d.anchors.T(), l.dual)
		l.searchCandidates()
	}
	// What the direct effects leave may call for another penalty.
	_, surest := l.removeDirectEffects(projected, pilotTargets)
	l.prior = l.logPrior(projected, l.pooled(projected))
	l.signal = first.findsSignal() || slices.Max(surest) > 1-0.003/float64(len(pilotTargets))
	return l, nil
}

// penalty is the place on the grid that suits all targets together.
func (l *learner) penalty() int { return floats.MaxIdx(l.prior) }

func (l *learner) projectTargets(targets []int) (_ projection, means []float64) {
	weighted, means := l.weighting.apply(l.donors.targets(targets))
	return l.projection(weighted), means
}

// A fittedPanel predicts some targets as means + anchors·directions·right + effects.
type fittedPanel struct {
	right   *mat.Dense
	effects []directEffect // whose targets count from the first of all
	means   []float64      // of use only if the donors are not centred
	likely  int            // the targets that very probably follow one anchor
}

func (l *learner) fit(from, to int) fittedPanel {
	targets := between(from, to)
	projected, means := l.projectTargets(targets)
	effects, surest := l.removeDirectEffects(projected, targets)
	l.shrink(projected, l.prior)
	return fittedPanel{projected.inside, effects, means, floats.Count(func(probability float64) bool { return probability > 0.9 }, surest)}
}
