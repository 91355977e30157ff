package impute

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

const (
	// largeSearch is the number of multiplications above which the search for direct effects would cost a fold more
	// than all else. The fold then tests only the candidates that the search on all the donors found.
	largeSearch = 2e9
	// falseSignalRate is how often some target of pure noise may seem to follow an anchor surely enough to be signal.
	falseSignalRate = 0.003
	// veryProbable is the probability from which a target is reported to follow an anchor.
	veryProbable = 0.9
)

// steeperPowers are tried beside ridgePower. Where a few factors drive everything,
// the signal falls off from the leading directions faster than ridge supposes.
var steeperPowers = []float64{1.25, 1.5, 2, 3}

// A learner is what Auto's targets share, for some of the donors. With it each panel of targets is fitted alone.
type learner struct {
	decomposition
	rows         []int      // of the set, for each donor of the problem: a subset numbers them afresh
	dual         *mat.Dense // all donors × rank: U, with the weighting undone; nil if V gives the directions
	penaltyPrior []float64  // as logarithms, on the evidence's grid
	signal       bool       // whether anything is predicted better than by the mean

	pilotProjection projection // of the pilot targets, which are often all
	pilotMeans      []float64

	left       *mat.Dense // the directions; nil unless they were searched
	candidates [][]int    // for each target, the anchors that it may follow directly

	omitted *omission // nil unless the decomposition holds more donors than the learner's own
}

func learnFromAll(p *Problem) (*learner, error) {
	first, err := chooseDonors(p)
	if err != nil {
		return nil, err
	}
	return newLearner(first)
}

// learnFromPart learns from some of the problem's donors, listed by cohort.
func learnFromPart(p *Problem, cohorts [][]int) (*learner, error) {
	whole, err := p.autoFit()
	if err != nil {
		return nil, err
	}
	return whole.refit(cohorts)
}

// refit learns afresh from some of the learner's own donors, listed by cohort. They keep their weights,
// since a new pilot would double the work; whether there is any signal is likewise settled once.
func (l *learner) refit(cohorts [][]int) (*learner, error) {
	part, rows, err := l.decomposePart(l.donors, cohorts)
	if err != nil {
		return nil, err
	}
	return l.refitTo(part, rows), nil
}

// decomposePart also gives the rows in the donor set of those of the learner's donors.
func (l *learner) decomposePart(d *donorSet, cohorts [][]int) (part decomposition, rows []int, err error) {
	w, rows := l.restrict(cohorts)
	if w.keepsPatientsOf(l.weighting) {
		part, err = decomposeFrom(l.sums, d, w)
	} else {
		part, err = decompose(d, w)
	}
	return part, rows, err
}

// restrict gives some of the learner's donors with their weights, and their rows in the donor set.
func (l *learner) restrict(cohorts [][]int) (_ weighting, rows []int) {
	inSet := pick.Each(cohorts, func(donors []int) []int { return pick.At(l.rows, donors) })
	return l.weighting.restrict(inSet, l.donors.patients), slices.Concat(inSet...)
}

func (l *learner) refitTo(part decomposition, rows []int) *learner {
	refitted := &learner{decomposition: part, rows: rows, signal: l.signal, candidates: l.sharedCandidates()}
	refitted.learn()
	return refitted
}

// sharedCandidates are those for a fit to part of the donors, and nil if it can afford its own search.
func (l *learner) sharedCandidates() [][]int {
	anchors, targets := l.donors.anchors.RawMatrix().Cols, len(l.donors.columns)
	if float64(anchors)*float64(targets)*float64(len(l.squares)) < largeSearch {
		return nil
	}
	return l.candidates
}

// newLearner improves on a pilot fit to all the donors.
func newLearner(first pilot) (*learner, error) {
	weighted, err := decompose(first.donors, first.donorWeights())
	if err != nil {
		return nil, err
	}
	l := &learner{decomposition: weighted, rows: slices.Concat(first.donors.cohorts...)}
	followsAnchor := l.learn()
	l.signal = followsAnchor || first.findsSignal()
	return l, nil
}

// learn settles the penalties, and searches for the candidates if they are nil.
// It reports whether some target follows an anchor more surely than noise would.
func (l *learner) learn() (followsAnchor bool) {
	if l.donors.regressors != l.donors.anchors {
		l.dual = l.weighting.spread(l.u(), l.donors.anchors.RawMatrix().Rows)
	}
	pilotTargets := l.donors.pilotTargets()
	l.pilotProjection, l.pilotMeans = l.projectAfresh(pilotTargets)
	projected, _ := l.projectTargets(pilotTargets)
	l.choosePower(projected)
	if l.candidates == nil {
		l.left = l.directions()
		l.searchCandidates()
	}
	// What the direct effects leave may call for another penalty.
	_, surest := l.removeDirectEffects(projected, pilotTargets, l.testAllDonors)
	l.penaltyPrior = l.logPrior(projected)
	return slices.Max(surest) > 1-falseSignalRate/float64(len(pilotTargets))
}

// choosePower takes the evidence under which the targets together are likeliest.
func (l *learner) choosePower(projected projection) {
	l.penaltyPrior = l.pooled(projected)
	if l.donors.offset != nil { // the references have taken out what falls off steeply
		return
	}
	for _, power := range steeperPowers {
		steeper := newEvidence(l.regression, power)
		fit := steeper.pooled(projected)
		if floats.Max(fit) > floats.Max(l.penaltyPrior) {
			l.evidence = steeper
			l.penaltyPrior = fit
		}
	}
}

// directions returns anchorsᵀ·dual, anchors × rank. Without a prior that is V·diag(d).
func (l *learner) directions() *mat.Dense {
	switch {
	case l.left != nil:
		return l.left
	case l.dual == nil:
		return l.scaledV()
	}
	return linalg.Mul(l.donors.anchors.T(), l.dual)
}

// unfitted returns λ/(d² + λ) at the penalty that suits all targets together.
func (l *learner) unfitted() []float64 {
	return l.unfittedOnGrid.RawRowView(floats.MaxIdx(l.penaltyPrior))
}

// projectTargets gives a projection that the caller may change.
func (l *learner) projectTargets(targets []int) (_ projection, means []float64) {
	if !slices.Equal(targets, l.donors.pilotTargets()) {
		return l.projectAfresh(targets)
	}
	projected := l.pilotProjection
	projected.inside = linalg.Copy(projected.inside)
	return projected, l.pilotMeans
}

func (l *learner) projectAfresh(targets []int) (_ projection, means []float64) {
	weighted, means := l.weighting.apply(l.donors.targets(targets))
	return l.projection(weighted), means
}

// A fittedPanel predicts some targets as means + regressors·regressorsᵀ·dual·right + effects.
type fittedPanel struct {
	right     *mat.Dense
	effects   []directEffect // whose targets count from the first of the set's
	means     []float64      // of use only if the donors are not centred
	followers int            // the targets that very probably follow one anchor
}

func (l *learner) fit(from, to int) fittedPanel {
	targets := between(from, to)
	if l.omitted != nil {
		return l.fitOmitting(targets)
	}
	projected, means := l.projectTargets(targets)
	effects, surest := l.removeDirectEffects(projected, targets, l.testAllDonors)
	l.shrink(projected, l.penaltyPrior)
	followers := floats.Count(func(probability float64) bool { return probability > veryProbable }, surest)
	return fittedPanel{right: projected.inside, effects: effects, means: means, followers: followers}
}
