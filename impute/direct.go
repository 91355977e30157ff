package impute

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

// Auto takes each target to be y = X·b + x·β + noise: small effects b of all the
// anchors, as in ridge, and perhaps a large one β of a single anchor x. Ridge alone
// spreads such an effect over thousands of anchors and loses it. This is the prior on it.
const (
	directOdds     = 0.5  // that there is one, shared equally between the anchors
	directVariance = 0.2  // of the signal that it adds, relative to the noise
	negligibleOdds = 0.01 // an anchor less likely than this is dropped
	mostCandidates = 32   // for one target
)

// directTest is the Bayes factor of one anchor under Zellner's g-prior,
// (1 + g)^(−1/2)·(1 − r²·g/(1 + g))^(−n/2), where r is its correlation with the
// target by generalised least squares, with ridge at the pooled penalty as the background.
type directTest struct {
	dimension, shrink, logPrior float64
	unfitted                    []float64
}

func (l *learner) directTest() directTest {
	g, anchors := directVariance*l.dimension(), float64(l.donors.anchors.RawMatrix().Cols)
	return directTest{l.dimension(), g / (1 + g), math.Log(directOdds/anchors) - math.Log1p(g)/2, l.unfittedOnGrid.RawRowView(l.penalty())}
}

func (d directTest) logOdds(r2 float64) float64 {
	return d.logPrior - d.dimension/2*math.Log1p(-d.shrink*min(r2, 1))
}

// r2For is the inverse of logOdds.
func (d directTest) r2For(odds float64) float64 {
	return max(0, -math.Expm1(2*(d.logPrior-math.Log(odds))/d.dimension)/d.shrink)
}

// whiten returns a row for each target, whose product with an anchor's direction is r times the anchor's
// length, and the lengths that the targets were divided by.
func (d directTest) whiten(p projection) (whitened *mat.Dense, lengths []float64) {
	whitened = linalg.Copy(p.inside.T())
	lengths = weightedRowSquares(whitened, d.unfitted)
	linalg.ScaleColumns(whitened, d.unfitted)
	for j := range lengths {
		if lengths[j] = math.Sqrt(lengths[j] + p.outside[j]); lengths[j]*lengths[j] > exact*p.totals[j] {
			floats.Scale(1/lengths[j], whitened.RawRowView(j))
		} else {
			clear(whitened.RawRowView(j))
		}
	}
	return whitened, lengths
}

// searchCandidates tests every anchor against every target. Of very many targets it
// tests an even sample first, and no more unless some of those clearly follow an anchor.
func (l *learner) searchCandidates() {
	const manyTargets, enough = 4 * panelWidth, 2
	test, targets := l.directTest(), l.donors.a12.RawMatrix().Cols
	anchorSquares := weightedRowSquares(l.left, test.unfitted)
	l.candidates = make([][]int, targets)
	if targets > manyTargets && l.search(test, anchorSquares, l.donors.pilotTargets()) < enough {
		l.candidates = make([][]int, targets)
		return
	}
	eachPanel(targets, panelWidth, func(from, to int) { l.search(test, anchorSquares, between(from, to)) })
}

// search sets the targets' candidates, and counts the targets whose best has odds over 1,000.
func (l *learner) search(test directTest, anchorSquares []float64, targets []int) int {
	const anchorsAtOnce = 512
	type finding struct {
		anchor int
		r2     float64
	}
	strongest := func(found []finding) []finding {
		slices.SortStableFunc(found, func(a, b finding) int { return cmp.Compare(b.r2, a.r2) })
		return slices.Clone(found[:min(len(found), mostCandidates)])
	}
	projected, _ := l.projectTargets(targets)
	whitened, _ := test.whiten(projected)
	least, best := test.r2For(negligibleOdds), make([]float64, len(targets))
	blocks := make([][][]finding, (len(anchorSquares)+anchorsAtOnce-1)/anchorsAtOnce) // of anchors, by target
	parallel.Ranges(len(anchorSquares), anchorsAtOnce, func(first, last int) {
		found, units := make([][]finding, len(targets)), linalg.Copy(linalg.Rows(l.left, first, last))
		for i, square := range anchorSquares[first:last] {
			if square > 0 {
				floats.Scale(1/math.Sqrt(square), units.RawRowView(i))
			}
		}
		correlations := mat.NewDense(last-first, len(targets), nil)
		linalg.AddRoughProduct(correlations, units, whitened)
		for anchor := first; anchor < last; anchor++ {
			for j, r := range correlations.RawRowView(anchor - first) {
				if r*r > least {
					found[j] = append(found[j], finding{anchor, r * r})
				}
			}
		}
		blocks[first/anchorsAtOnce] = pick.Each(found, strongest)
	})
	for j, target := range targets {
		kept := strongest(pick.Flat(blocks, func(found [][]finding) []finding { return found[j] }))
		if l.candidates[target] = pick.Each(kept, func(f finding) int { return f.anchor }); len(kept) > 0 {
			best[j] = kept[0].r2
		}
	}
	return floats.Count(func(r2 float64) bool { return test.logOdds(r2) > math.Log(1000) }, best)
}

// directionsOf returns the rows of the directions for some anchors.
func (l *learner) directionsOf(anchors []int) *mat.Dense {
	if l.left != nil {
		return linalg.TakeRows(l.left, anchors)
	}
	return linalg.Mul(linalg.TakeColumns(l.donors.anchors, anchors).T(), l.dual)
}

// removeDirectEffects estimates the targets' effects and takes them out of the projection. Each is
// its posterior mean: shrunk, and shared between anchors that explain it equally. It also
// returns each target's probability of following its likeliest anchor.
func (l *learner) removeDirectEffects(p projection, targets []int) (effects []directEffect, surest []float64) {
	surest = make([]float64, len(targets))
	anchors := slices.Compact(slices.Sorted(slices.Values(slices.Concat(pick.At(l.candidates, targets)...))))
	if len(anchors) == 0 {
		return nil, surest
	}
	test, directions := l.directTest(), l.directionsOf(anchors)
	anchorSquares := weightedRowSquares(directions, test.unfitted)
	whitened, lengths := test.whiten(p)
	explained := mat.NewDense(len(targets), len(l.squares), nil)
	for j, target := range targets {
		var rows []int
		var slopes, odds []float64
		for _, anchor := range l.candidates[target] {
			if row, _ := slices.BinarySearch(anchors, anchor); anchorSquares[row] > flat*flat*l.unit {
				product := linalg.Dot(directions.RawRowView(row), whitened.RawRowView(j))
				slope := product / anchorSquares[row]
				rows, slopes, odds = append(rows, row), append(slopes, slope*lengths[j]), append(odds, test.logOdds(slope*product))
			}
		}
		odds = append(odds, 0) // no effect at all
		toProbabilities(odds)
		for i, row := range rows {
			if surest[j] = max(surest[j], odds[i]); odds[i] >= negligibleOdds {
				size := odds[i] * test.shrink * slopes[i]
				effects = append(effects, directEffect{anchors[row], target, size})
				linalg.Axpy(size, directions.RawRowView(row), explained.RawRowView(j))
			}
		}
	}
	p.inside.Sub(p.inside, linalg.Copy(explained.T()))
	return effects, surest
}
