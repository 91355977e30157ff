package impute

import (
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// quickRidgePath does without the passes that sharpen the smallest directions.
// It is nil where those could matter at any penalty.
func (p *Problem) quickRidgePath() *ridgePath {
	decompose := p.gramRegression
	if p.donors < p.anchors {
		decompose = p.regression
	}
	s, err := decompose()
	if err != nil || s.dropsDoubtful {
		return nil
	}
	return newRidgePath(p, s)
}

// ridgePathForParts also bounds the losses from the least penalty, since those of a part are bounded less closely.
func (p *Problem) ridgePathForParts() *ridgePath {
	path := p.quickRidgePath()
	if path != nil {
		path.errors.boundFrom(len(path.errors.grid) - 1)
	}
	return path
}

// quickPenalty is bestPenalty, if the path is sharp enough for the search to see past its choice, to a tenth of it.
func (path *ridgePath) quickPenalty(uncounted []int) (penalty float64, ok bool) {
	if path == nil {
		return 0, false
	}
	penalty = path.errors.bestPenalty(uncounted)
	return penalty, path.anchors == nil || !path.isBlurred(penalty/10)
}

// fitToJudge is Fit, by quickRidgePath where that will do.
func (r Ridge) fitToJudge(p *Problem) (*Model, error) {
	path := p.quickRidgePath()
	if penalty, ok := path.quickPenalty(nil); ok {
		return r.model(p, path, penalty), nil
	}
	return r.Fit(p)
}

// omitting gives a fold's held-out donors by an omission, or nil where that is not allowed, worth it or possible.
func (r Ridge) omitting(p *Problem, f fold) *mat.Dense {
	held := pick.Union(f.held...)
	if !r.AsBaseline || !p.worthOmitting(len(held)) || p.hasManyTargets() {
		return nil
	}
	path := p.ridgePath()
	penalty, ok := path.quickPenalty(held)
	if !ok || !canOmitAt(path.unfitted(penalty)) {
		return nil
	}
	var outside *mat.Dense
	if path.outside != nil {
		outside = linalg.TakeRows(path.outside, held)
	}
	o := newOmission(path.regression, equalWeights(p.cohortRows(), nil), equalWeights(f.training, nil))
	fitted, _ := o.at(path.unfitted(penalty)).fillIn(path.inside, outside)
	scaleRowsBy(fitted, path.inverses(penalty))
	scaleRowsBy(fitted, path.squares)
	return linalg.Mul(f.heldPart(path.u()), fitted)
}
