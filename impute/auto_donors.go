package impute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// A donorSet is all of a problem's donors as Auto sees them. Folds and subsets share it.
type donorSet struct {
	reference reference
	scaling   scaling    // for samples on the donors' scale
	anchors   *mat.Dense // scaled, and centred in each cohort
	kernel    *mat.Dense // anchors·anchorsᵀ; nil if the anchors are fewer than the donors

	a12          *mat.Dense
	targetLimits []bulk // by cohort; nil if the values are taken as they are
	cohorts      [][]int
	patients     []int
	centred      bool
}

// prepareDonors standardises the anchors and pulls in outliers. It takes the
// values as they are only where that is clearly better, as when they hold no noise.
func prepareDonors(p *Problem) (*donorSet, error) {
	robust := robustDonors(p)
	plain := plainDonors(p, robust)
	asGiven, err := newPilot(plain, plain.cohorts)
	if err != nil {
		return nil, err
	}
	tamed, err := newPilot(robust, robust.cohorts)
	if err != nil || asGiven.clearlyBeats(tamed) {
		return plain, nil //nolint:nilerr // anchors that vary only by outliers can still be used as given
	}
	return robust, nil
}

func robustDonors(p *Problem) *donorSet {
	d := &donorSet{anchors: mat.NewDense(p.donors, p.anchors, nil), a12: p.a12, cohorts: p.cohortRows(), patients: p.patients, centred: p.centred()}
	d.reference = reference{table: mat.NewDense(referenceRows, p.anchors, nil), donors: p.donors}
	sds, first := d.reference.table.RawRowView(sdRow), 0
	var bulks []bulk
	for _, size := range p.cohortSizes() {
		bulks = append(bulks, findBulk(linalg.Rows(p.a11, first, first+size), anchorReach))
		d.targetLimits = append(d.targetLimits, findBulk(linalg.Rows(p.a12, first, first+size), targetReach))
		floats.AddScaled(sds, float64(size-1)/float64(max(1, p.donors-len(p.cohortSizes()))), squared(bulks[len(bulks)-1].sd))
		first += size
	}
	d.reference.standardise()
	for c, rows := range d.cohorts {
		from, to := rows[0], rows[0]+len(rows)
		d.scaling = d.reference.match(bulks[c], len(rows))
		d.scaling.centreOn(linalg.Rows(d.anchors, from, to), linalg.Rows(p.a11, from, to))
	}
	if d.centred {
		d.scaling = d.reference.scalingAbout(make([]float64, p.anchors), ones(p.anchors))
	}
	if p.anchors >= p.donors {
		d.kernel = linalg.Gram(d.anchors.T())
	}
	return d
}

// plainDonors cuts nothing off in the donors, and in later samples only what is far beyond them.
func plainDonors(p *Problem, robust *donorSet) *donorSet {
	d := &donorSet{anchors: p.a11, a12: p.a12, cohorts: robust.cohorts, patients: p.patients, centred: p.centred()}
	centre := make([]float64, p.anchors)
	if !d.centred {
		d.anchors, centre = linalg.Copy(p.a11), linalg.ColumnMeans(p.a11)
		linalg.AddToRows(d.anchors, -1, centre)
	}
	d.reference = reference{table: linalg.Copy(robust.reference.table), donors: p.donors}
	d.reference.table.SetRow(unitRow, ones(p.anchors))
	bounds := floats.ScaleTo(d.reference.table.RawRowView(boundRow), 2*anchorReach, d.reference.table.RawRowView(sdRow))
	for i := range p.donors {
		for j, value := range d.anchors.RawRowView(i) {
			if reach := 2 * math.Abs(value); reach > bounds[j] {
				bounds[j] = reach
			}
		}
	}
	d.scaling = d.reference.scalingAbout(centre, ones(p.anchors))
	switch {
	case p.anchors < p.donors:
	case d.centred:
		d.kernel = p.donorKernel()
	default:
		d.kernel = linalg.Gram(d.anchors.T())
	}
	return d
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// targets returns the listed targets of all donors, with their outliers pulled in.
func (d *donorSet) targets(columns []int) *mat.Dense {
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
	return values
}

// regression decomposes the weighted donors' anchors.
func (d *donorSet) regression(w weighting) (regression, error) {
	dimension := len(w.weights) - len(w.cohorts)
	if d.kernel == nil {
		weighted, _ := w.apply(d.anchors)
		u, values, _, err := linalg.SVD(weighted)
		if err != nil {
			return regression{}, err
		}
		return newRegression(u, squared(values), flat, dimension)
	}
	half, _ := w.apply(d.kernel)
	kernel, _ := w.apply(linalg.Copy(half.T()))
	squares, u, err := linalg.Eigen(kernel)
	if err != nil {
		return regression{}, err
	}
	return newRegression(u, squares, flat, dimension)
}
