package impute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

// A donorSet is all of a problem's donors as Auto sees them. Folds and subsets share it.
type donorSet struct {
	scale    anchorScale
	scaling  scaling    // for samples on the donors' scale
	anchors  *mat.Dense // scaled, and centred in each cohort
	cohorts  [][]int
	patients []int

	// Ridge works on the smaller of these, and the other is nil. Without a prior the regressors are the anchors.
	regressors *mat.Dense
	kernel     *mat.Dense // regressors·regressorsᵀ

	a12          *mat.Dense
	targetLimits []bulk     // by cohort; nil if the values are taken as they are
	columns      []int      // those of a12 that are the set's targets
	offset       *mat.Dense // donors × columns: what a prior predicts, which ridge need not; may be nil
}

// chooseDonors gives the pilot fit to the standardised anchors, with outliers pulled in. It takes the
// values as they are only where that is clearly better, as when they hold no noise.
func chooseDonors(p *Problem) (pilot, error) {
	robustSet := robustDonors(p)
	var asGiven, robust pilot
	var robustErr error // anchors that vary only by outliers can still be used as given
	err := parallel.All(
		func() (err error) { asGiven, err = plainPilot(p, robustSet); return err },
		func() error { robust, robustErr = newPilot(robustSet); return nil },
	)
	if err != nil || robustErr != nil || asGiven.clearlyBeats(robust) {
		return asGiven, err
	}
	return robust, nil
}

// plainPilot shares the problem's own decomposition, where it needs the same.
func plainPilot(p *Problem, robust *donorSet) (pilot, error) {
	d := plainDonors(p, robust)
	w := equalWeights(d.cohorts, d.patients)
	if d.regressors != p.a11 || len(w.further) > 0 {
		return newPilot(d)
	}
	s, err := p.gramRegression()
	if err != nil {
		return pilot{}, err
	}
	u, err := newDecomposition(s, d, w)
	if err != nil {
		return pilot{}, err
	}
	return u.fitPilot(), nil
}

func newDonorSet(p *Problem) *donorSet {
	return &donorSet{cohorts: p.cohortRows(), patients: p.patients, a12: p.a12, columns: pick.All(p.targets)}
}

// robustDonors brings every cohort's anchors to one standard scale, and finds where to cut off the targets.
func robustDonors(p *Problem) *donorSet {
	d := newDonorSet(p)
	d.anchors = mat.NewDense(p.donors, p.anchors, nil)
	variances := make([]float64, p.anchors) // pooled over the cohorts
	freedom := float64(max(1, p.donors-len(d.cohorts)))
	bulks := make([]bulk, len(d.cohorts))
	for c, rows := range d.cohorts {
		bulks[c] = findBulk(rowsOf(p.a11, rows), anchorReach)
		floats.AddScaled(variances, float64(len(rows)-1)/freedom, squared(bulks[c].sd))
		d.targetLimits = append(d.targetLimits, findBulk(rowsOf(p.a12, rows), targetReach))
	}
	d.scale = newAnchorScale(variances, p.donors)
	for c, rows := range d.cohorts {
		d.scaling = d.scale.match(bulks[c], len(rows))
		d.scaling.centreOn(rowsOf(d.anchors, rows), rowsOf(p.a11, rows))
	}
	if p.centred() {
		d.scaling = d.scale.scalingForCentred()
	}
	if p.anchors < p.donors {
		d.regressors = d.anchors
	} else {
		d.kernel = linalg.Gram(d.anchors.T())
	}
	return d
}

// rowsOf gives a cohort's consecutive rows of a, sharing its memory.
func rowsOf(a *mat.Dense, cohort []int) *mat.Dense {
	return linalg.Rows(a, cohort[0], cohort[0]+len(cohort))
}

// plainMargin is how far a later sample may lie beyond the donors, as a multiple of their range.
const plainMargin = 2

// plainDonors cuts nothing off in the donors, and in later samples only what is far beyond them.
func plainDonors(p *Problem, robust *donorSet) *donorSet {
	d := newDonorSet(p)
	d.anchors = p.a11
	centre := make([]float64, p.anchors)
	if !p.centred() {
		centre = linalg.ColumnMeans(p.a11)
		d.anchors = linalg.Copy(p.a11)
		linalg.AddToRows(d.anchors, -1, centre)
	}
	d.scale = anchorScale{table: linalg.Copy(robust.scale.table), samples: p.donors}
	d.scale.table.SetRow(unitRow, ones(p.anchors))
	bounds := d.scale.table.RawRowView(boundRow)
	floats.ScaleTo(bounds, plainMargin*anchorReach, d.scale.table.RawRowView(sdRow))
	for i := range p.donors {
		for j, value := range d.anchors.RawRowView(i) {
			if reach := plainMargin * math.Abs(value); reach > bounds[j] {
				bounds[j] = reach
			}
		}
	}
	d.scaling = d.scale.scalingAbout(centre, ones(p.anchors))
	switch {
	case p.anchors < p.donors:
		d.regressors = d.anchors
	case p.centred():
		d.kernel = p.donorKernel()
	default:
		d.kernel = linalg.Gram(d.anchors.T())
	}
	return d
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// isRobust reports whether the anchors are standardised and the outliers pulled in.
func (d *donorSet) isRobust() bool { return d.targetLimits != nil }

// withColumns is the same donors with other columns of A12 for their targets.
func (d *donorSet) withColumns(columns []int) *donorSet {
	narrowed := *d
	narrowed.columns = columns
	return &narrowed
}

// targets returns some of the set's targets for all donors, with their outliers pulled in and less any offset.
func (d *donorSet) targets(which []int) *mat.Dense {
	columns := pick.At(d.columns, which)
	values := linalg.TakeColumns(d.a12, columns)
	for c, limits := range d.targetLimits {
		low, high := pick.At(limits.low, columns), pick.At(limits.high, columns)
		for _, donor := range d.cohorts[c] {
			row := values.RawRowView(donor)
			for j, value := range row {
				row[j] = clamp(value, low[j], high[j])
			}
		}
	}
	if d.offset != nil {
		values.Sub(values, linalg.TakeColumns(d.offset, which))
	}
	return values
}

// regression decomposes the weighted donors' regressors.
func (d *donorSet) regression(w weighting, sums rowSums) (regression, error) {
	if d.kernel == nil {
		weighted, _ := w.apply(d.regressors)
		return tallRegression(weighted, sums.gramOf(weighted, w.cohorts, true), w.dimension())
	}
	half, _ := w.apply(d.kernel)
	kernel, _ := w.apply(linalg.Copy(half.T()))
	squares, u, err := linalg.Eigen(kernel)
	if err != nil {
		return regression{}, err
	}
	return newRegression(u, squares, flat, w.dimension())
}
