package impute

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
)

// Adapt returns the model tuned to one cohort, given its centred anchors. It brings the
// cohort to the donors' scale, and damps the directions in which it varies more than they
// do, since such variation is mostly the platform's. A cohort that differs from the donors
// by no more than chance is left as it is.
//
// Give each sample once: copies, as in a bootstrap, look like variation that the donors lack.
//
// The result still predicts each sample from that sample's anchors alone, and shares m's large
// matrices. Only a model that [Auto] fitted adapts, and only to two or more samples: otherwise m
// itself is returned. If the donors were not centred, nor should the cohort be. The model then
// changes only if the cohort is plainly on another scale, and gives it the donors' mean targets.
func (m *Model) Adapt(cohort *mat.Dense) (*Model, error) {
	if err := m.checkAnchors(cohort); err != nil {
		return nil, err
	}
	a, adapts := m.mapping.(autoMap)
	samples, anchors := cohort.Dims()
	if !adapts || samples < 2 {
		return m, nil
	}
	own := findBulk(cohort, anchorReach)
	if !(floats.Sum(own.sd) <= math.MaxFloat64) {
		return nil, fmt.Errorf("the anchors are too large to square: rescale them to under %g", largestScale)
	}
	if a.means != nil && !a.isForeign(own, samples) {
		return m, nil
	}
	a.scaling = a.scale.match(own, samples)
	scaled := mat.NewDense(samples, anchors, nil)
	a.scaling.centreOn(scaled, cohort)
	a.directions, a.damping, a.likeness = nil, nil, 1
	if a.freedom > 0 && samples >= fewestToDamp {
		if err := a.damp(scaled); err != nil {
			return nil, err
		}
	}
	adapted := *m
	adapted.mapping = a
	return &adapted, nil
}

// An uncentred cohort is foreign if its typical anchor has this many times more or
// less spread than the scaling expects, or a mean this many standard deviations off.
const (
	foreignSpread = 2
	foreignShift  = 2
)

func (a autoMap) isForeign(cohort bulk, samples int) bool {
	if a.freedom == 0 || samples < fewestToDamp {
		return false
	}
	centres := a.scaling.apply(mat.NewDense(1, len(cohort.mean), cohort.mean)).RawRowView(0)
	var logRatios, shifts []float64
	for j, sd := range a.scale.table.RawRowView(sdRow) {
		if expected := sd * a.scale.table.At(unitRow, j); expected > 0 && cohort.sd[j] > 0 {
			logRatios = append(logRatios, math.Log(cohort.sd[j]*a.scaling.table.At(gainRow, j)/expected))
			shifts = append(shifts, math.Abs(centres[j])/expected)
		}
	}
	if logRatios == nil {
		return false
	}
	return math.Abs(stats.Median(logRatios)) > math.Log(foreignSpread) || stats.Median(shifts) > foreignShift
}

// A cohort's leading principal directions are damped one by one, and the rest together, as a few of them suggest.
const (
	leadingDirections = 16
	probedDirections  = 8
	fewestToDamp      = 10    // samples
	leastKeptVariance = 1e-12 // a share; it keeps a logarithm finite
)

// damp sets the damping that gives the scaled cohort no more variance than the donors in any principal direction.
func (a *autoMap) damp(scaled *mat.Dense) error {
	c, err := newComponents(scaled)
	if err != nil || len(c.squares) == 0 {
		return err
	}
	leading := min(leadingDirections, len(c.squares))
	chosen := pick.All(leading)
	for _, k := range pick.Evenly(len(c.squares)-leading, probedDirections) {
		chosen = append(chosen, leading+k)
	}
	directions := c.directions(chosen)
	inCohort := pick.Each(chosen, c.freshVariance)
	inDonors := rowSquares(linalg.Mul(directions.T(), cmp.Or(a.spread, a.left)))
	floats.Scale(1/a.freedom, inDonors)
	shares := pick.At(c.squares, chosen[:leading])
	if len(chosen) > leading { // the rest become one more direction
		inDonors[leading] = floats.Sum(inDonors[leading:])
		inCohort[leading] = floats.Sum(inCohort[leading:])
		shares = append(shares, floats.Sum(c.squares[leading:]))
	}
	logRatios := make([]float64, len(shares)) // of the standard deviations
	for k := range logRatios {
		logRatios[k] = math.Log(max(inDonors[k]/inCohort[k], leastKeptVariance)) / 2
	}
	keepBeyondChance(logRatios, a.scale.chance(c.samples))
	kept := pick.Each(logRatios, func(logRatio float64) float64 { return math.Exp(min(logRatio, 0)) })
	if floats.Min(kept) == 1 {
		return nil
	}
	a.likeness = floats.Dot(shares, squared(kept)) / floats.Sum(shares)
	keptOfRest := 1.0
	if len(kept) > leading {
		keptOfRest = kept[leading]
	}
	a.scaling.table.Scale(keptOfRest, a.scaling.table)
	a.directions = linalg.Copy(linalg.Columns(directions, 0, leading))
	a.damping = mat.NewDense(1, leading, nil)
	for k := range leading {
		a.damping.Set(0, k, 1-kept[k]/keptOfRest)
	}
	return nil
}

// components are the principal components of a centred cohort.
type components struct {
	cohort  *mat.Dense
	samples int
	squares []float64  // the squared singular values that are not zero, descending
	vectors *mat.Dense // on the smaller side of the cohort
}

const (
	componentSamples = 1000 // are enough to find the directions from
	leastComponent   = 1e-6 // of the largest one's variance
)

func newComponents(cohort *mat.Dense) (components, error) {
	samples, anchors := cohort.Dims()
	if min(samples, anchors) > componentSamples {
		cohort = linalg.TakeRows(cohort, pick.Evenly(samples, componentSamples))
		samples = componentSamples
	}
	var smallerSide mat.Matrix = cohort
	if samples < anchors {
		smallerSide = cohort.T()
	}
	squares, vectors, err := linalg.Eigen(linalg.Gram(smallerSide))
	if err != nil {
		return components{}, err
	}
	rank := min(linalg.CountAbove(squares, leastComponent), samples-1)
	return components{cohort: cohort, samples: samples, squares: squares[:rank], vectors: vectors}, nil
}

// directions returns the chosen right singular vectors.
func (c components) directions(chosen []int) *mat.Dense {
	vectors := linalg.TakeColumns(c.vectors, chosen)
	if c.samples >= c.cohort.RawMatrix().Cols {
		return vectors
	}
	linalg.DivideColumns(vectors, pick.Each(chosen, func(k int) float64 { return math.Sqrt(c.squares[k]) }))
	return linalg.Copy(linalg.Mul(vectors.T(), c.cohort).T())
}

// freshVariance is the variance that new samples like the cohort's would have along its
// direction k. Its own have more, as the direction was chosen for them (Ledoit and Péché, 2011).
func (c components) freshVariance(k int) float64 {
	freedom := float64(c.samples - 1)
	at := complex(1, -1/math.Sqrt(freedom+1))
	stieltjes := -complex(freedom-float64(len(c.squares)), 0) / at
	for _, square := range c.squares {
		stieltjes += 1 / (complex(square/c.squares[k], 0) - at)
	}
	return c.squares[k] * freedom / math.Pow(cmplx.Abs(stieltjes), 2)
}
