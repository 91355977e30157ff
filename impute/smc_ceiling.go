package impute

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// ranksToTry are the numbers of leading singular vectors among which a ceiling is sought before all are computed.
var ranksToTry = []int{24, 96}

// fitBelowCeiling is Fit without the ranks above a ceiling, at which ‖D‖ is sure to exceed the threshold.
// It chooses the same rank from fewer singular vectors, but its Scan is incomplete.
func (s SMC) fitBelowCeiling(p *Problem) (*Model, error) {
	s.C = cmp.Or(s.C, defaultC)
	if s.Threshold != Row || s.Rank != 0 || s.check(p) != nil {
		return s.Fit(p)
	}
	model, err := s.fitWithin(p, s.C*Row.unit(p))
	if noRank, ok := errors.AsType[*NoRankError](err); ok {
		return nil, &unexplainedNoRank{explain: sync.OnceValue(func() error {
			_, err := s.fitWithin(p, noRank.SmallestNorm) // a rank that was dropped may have a smaller one
			return err
		})}
	}
	return model, err
}

// unexplainedNoRank works out its [NoRankError] only on demand.
// That may take every rank, and most folds ignore it.
type unexplainedNoRank struct{ explain func() error }

func (e *unexplainedNoRank) Error() string { return e.explain().Error() }
func (e *unexplainedNoRank) Unwrap() error { return e.explain() }

// fitWithin leaves out the ranks at which ‖D‖ must exceed the limit.
func (s SMC) fitWithin(p *Problem, limit float64) (*Model, error) {
	r, err := rotateBelowCeiling(p, limit)
	if err != nil {
		return nil, err
	}
	stack, ceiling := donorStack(p), len(r.anchorSpace.Values)
	if space, ok := stack.few(ceiling); ok {
		r.donorSpace = space
	} else if r.donorSpace, err = stack.leading(ceiling); err != nil {
		return nil, err
	}
	return s.fitRotated(r)
}

// rotateBelowCeiling gives the anchors' side of the rotation, without the ranks that must exceed the limit.
func rotateBelowCeiling(p *Problem, limit float64) (*rotation, error) {
	r := &rotation{p: p}
	most := min(p.donors, p.anchors)
	hasCeilingAmong := func(few func(k int) (subspace, bool), counts ...int) bool {
		for _, k := range counts {
			space, ok := few(min(k, most))
			if !ok {
				return false
			}
			r.anchorSpace = space
			if r.lowerToCeiling(limit) {
				return true
			}
		}
		return false
	}
	known, isKnown := p.sharedAxes()
	if isKnown {
		counts := append(slices.Clip(ranksToTry), known.Resolved)
		if hasCeilingAmong(known.few, counts...) || known.Resolved >= most {
			return r, nil
		}
	}
	stack, err := anchorStack(p)
	if err != nil {
		return nil, err
	}
	if !isKnown && hasCeilingAmong(stack.few, ranksToTry...) {
		return r, nil
	}
	if r.anchorSpace, err = stack.leading(most); err == nil {
		r.lowerToCeiling(limit)
	}
	return r, err
}

// sharedAxes gives those of the right singular vectors of [A11; A21] that are known without more work.
func (p *Problem) sharedAxes() (_ subspace, ok bool) {
	if p.knownAxes != nil {
		return *p.knownAxes, true
	}
	whole := p.sameSamples
	if whole == nil || whole.donors < whole.anchors {
		return subspace{}, false
	}
	s, err := whole.gramRegression()
	if err != nil {
		return subspace{}, false
	}
	resolved := linalg.CountAbove(s.squares, linalg.Resolvable)
	values := pick.Each(s.squares[:resolved], math.Sqrt)
	return subspace{Spectrum: linalg.Spectrum{Values: values, Vectors: s.v, Resolved: resolved}}, true
}

// few gives the leading k vectors, or all that are resolved if they are fewer.
func (s subspace) few(k int) (_ subspace, ok bool) {
	s.Resolved = min(k, s.Resolved)
	s.Values = s.Values[:s.Resolved]
	return s, true
}

// lowerToCeiling drops the ranks at which ‖D‖ must exceed the limit, and reports whether there are any. M is
// orthonormal, so whatever it is,
//
//	‖D‖ = max ‖A21·N·x‖/‖Mᵀ·A11·N·x‖ ≥ max ‖A21·N·x‖/‖A11·N·x‖,
//
// and the right side can only grow with the rank. With Q = A11·N·Σ⁻¹, it is
// within the limit as long as (1 + limit²)·QᵀQ − I is positive definite.
func (r *rotation) lowerToCeiling(limit float64) bool {
	const (
		margin       = 1e-6 // a rank that fails by less is left to the scan
		largestLimit = 1e4  // beyond it the margin is lost in rounding
	)
	size := r.anchorSpace.Resolved
	if size == 0 || limit > largestLimit {
		return false
	}
	q, _ := r.projectDonors(size)
	linalg.DivideColumns(q, r.anchorSpace.Values[:size])
	slack := linalg.Gram(q)
	for i := range size {
		slack.Set(i, i, slack.At(i, i)-(1-margin)/(1+limit*limit))
	}
	ceiling := sort.Search(size, func(last int) bool {
		_, positive := linalg.Cholesky(linalg.Block(slack, 0, last+1, 0, last+1))
		return !positive
	})
	if ceiling < size {
		// Should no rank pass, the lowest usually have the smallest norm.
		r.anchorSpace.Values = r.anchorSpace.Values[:max(ceiling, min(lowestRanks, size))]
	}
	return ceiling < size
}
