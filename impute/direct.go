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

// directTest is the Bayes factor of one anchor under Zellner's g-prior (Liang and others, JASA, 2008),
// (1 + g)^(−1/2)·(1 − r²·g/(1 + g))^(−n/2), where r is its correlation with the
// target by generalised least squares, with ridge at the pooled penalty as the background.
type directTest struct {
	dimension float64 // n
	shrink    float64 // g/(1 + g)
	logPrior  float64 // the log odds at r = 0
	unfitted  []float64
}

// directTest is for donors of the given dimension.
func (l *learner) directTest(dimension float64) directTest {
	g := directVariance * dimension
	anchors := float64(l.donors.anchors.RawMatrix().Cols)
	return directTest{
		dimension: dimension,
		shrink:    g / (1 + g),
		logPrior:  math.Log(directOdds/anchors) - math.Log1p(g)/2,
		unfitted:  l.unfitted(),
	}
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
	lengths = d.whitenRows(whitened, d.residuals(whitened, p.outside), p.totals)
	return whitened, lengths
}

// residuals gives each target's yᵀ·R·y, where R·y is what ridge leaves of it. Each row is a target's Uᵀ·y.
func (d directTest) residuals(rows *mat.Dense, outside []float64) []float64 {
	residuals := weightedRowSquares(rows, d.unfitted)
	floats.Add(residuals, outside)
	return residuals
}

// whitenRows is whiten in place, given each target's yᵀ·R·y and yᵀ·y.
func (d directTest) whitenRows(rows *mat.Dense, residuals, totals []float64) (lengths []float64) {
	linalg.ScaleColumns(rows, d.unfitted)
	lengths = make([]float64, len(residuals))
	for j, residual := range residuals {
		if residual > exact*totals[j] {
			lengths[j] = math.Sqrt(residual)
			floats.Scale(1/lengths[j], rows.RawRowView(j))
		} else {
			clear(rows.RawRowView(j))
		}
	}
	return lengths
}

// Of more than manyTargets, the pilot targets are searched first. The rest are
// searched only if at least fewestClear of those follow an anchor with clearOdds.
const (
	manyTargets = 4 * panelWidth
	fewestClear = 2
	clearOdds   = 1000
)

// searchCandidates tests every anchor against every target.
func (l *learner) searchCandidates() {
	test := l.directTest(l.dimension())
	anchorSquares := weightedRowSquares(l.left, test.unfitted)
	targets := len(l.donors.columns)
	l.candidates = make([][]int, targets)
	if targets > manyTargets {
		clearly := pick.Count(l.search(test, anchorSquares, l.donors.pilotTargets()), func(found []finding) bool {
			return len(found) > 0 && test.logOdds(found[0].r2) > math.Log(clearOdds)
		})
		if clearly < fewestClear {
			return
		}
	}
	eachPanel(targets, panelWidth, func(from, to int) {
		for j, found := range l.search(test, anchorSquares, between(from, to)) {
			l.candidates[from+j] = pick.Each(found, func(f finding) int { return f.anchor })
		}
	})
}

// A finding is an anchor that a target may follow.
type finding struct {
	anchor int
	r2     float64
}

func strongestFindings(found []finding) []finding {
	slices.SortStableFunc(found, func(a, b finding) int { return cmp.Compare(b.r2, a.r2) })
	return slices.Clone(found[:min(len(found), mostCandidates)])
}

// search gives each target's findings, the strongest first.
func (l *learner) search(test directTest, anchorSquares []float64, targets []int) [][]finding {
	const anchorsAtOnce = 512
	projected, _ := l.projectTargets(targets)
	whitened, _ := test.whiten(projected)
	least := test.r2For(negligibleOdds)
	blocks := make([][][]finding, (len(anchorSquares)+anchorsAtOnce-1)/anchorsAtOnce) // of anchors, by target
	parallel.Ranges(len(anchorSquares), anchorsAtOnce, func(first, last int) {
		products := linalg.Mul(linalg.Rows(l.left, first, last), whitened.T())
		found := make([][]finding, len(targets))
		for anchor := first; anchor < last; anchor++ {
			square := anchorSquares[anchor]
			for j, product := range products.RawRowView(anchor - first) {
				if product*product > least*square && square > 0 {
					found[j] = append(found[j], finding{anchor: anchor, r2: product * product / square})
				}
			}
		}
		blocks[first/anchorsAtOnce] = pick.Each(found, strongestFindings)
	})
	findings := make([][]finding, len(targets))
	for j := range findings {
		findings[j] = strongestFindings(pick.Flat(blocks, func(found [][]finding) []finding { return found[j] }))
	}
	return findings
}

// directionsOf returns the rows of the directions for some anchors.
func (l *learner) directionsOf(anchors []int) *mat.Dense {
	switch {
	case l.left != nil:
		return linalg.TakeRows(l.left, anchors)
	case l.dual == nil:
		return scaledCopy(linalg.TakeRows(l.v, anchors), pick.Each(l.squares, math.Sqrt))
	}
	return linalg.Mul(linalg.TakeColumns(l.donors.anchors, anchors).T(), l.dual)
}

// directTests are the directTest of some anchors against some targets.
type directTests struct {
	directTest
	anchorSquares []float64  // each anchor's xᵀ·R·x
	whitened      *mat.Dense // see whiten
	lengths       []float64
}

// A directTester sets up the tests of some targets against the anchors whose directions are given.
type directTester func(p projection, directions *mat.Dense) directTests

// testAllDonors is the directTester for all the decomposition's donors.
func (l *learner) testAllDonors(p projection, directions *mat.Dense) directTests {
	t := directTests{directTest: l.directTest(l.dimension())}
	t.anchorSquares = weightedRowSquares(directions, t.unfitted)
	t.whitened, t.lengths = t.whiten(p)
	return t
}

// removeDirectEffects estimates the targets' effects and takes them out of the projection. Each is
// its posterior mean: shrunk, and shared between anchors that explain it equally. It also
// returns each target's probability of following its likeliest anchor.
func (l *learner) removeDirectEffects(
	p projection, targets []int, tester directTester,
) (effects []directEffect, surest []float64) {
	surest = make([]float64, len(targets))
	anchors := pick.Union(pick.At(l.candidates, targets)...)
	if len(anchors) == 0 {
		return nil, surest
	}
	directions := l.directionsOf(anchors)
	test := tester(p, directions)
	explained := mat.NewDense(len(targets), len(l.squares), nil)
	for j, target := range targets {
		var rows []int // of the directions
		var slopes, chances []float64
		for _, anchor := range l.candidates[target] {
			row, _ := slices.BinarySearch(anchors, anchor)
			if test.anchorSquares[row] <= flat*flat*l.unit {
				continue
			}
			product := linalg.Dot(directions.RawRowView(row), test.whitened.RawRowView(j))
			slope := product / test.anchorSquares[row]
			rows = append(rows, row)
			slopes = append(slopes, slope*test.lengths[j])
			chances = append(chances, test.logOdds(slope*product))
		}
		chances = append(chances, 0) // the log odds of no effect at all
		toProbabilities(chances)
		for i, row := range rows {
			surest[j] = max(surest[j], chances[i])
			if chances[i] >= negligibleOdds {
				size := chances[i] * test.shrink * slopes[i]
				effects = append(effects, directEffect{anchor: anchors[row], target: target, size: size})
				linalg.Axpy(size, directions.RawRowView(row), explained.RawRowView(j))
			}
		}
	}
	p.inside.Sub(p.inside, linalg.Copy(explained.T()))
	return effects, surest
}
