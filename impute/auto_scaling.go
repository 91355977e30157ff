package impute

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
)

// A scaling has a column per anchor, and takes x to gain·x + shift, cut off at low and high.
type scaling struct{ table *mat.Dense }

// The rows of a scaling.
const (
	gainRow = iota
	shiftRow
	lowRow
	highRow
	scalingRows
)

func (s scaling) apply(anchors *mat.Dense) *mat.Dense {
	rows, columns := anchors.Dims()
	scaled := mat.NewDense(rows, columns, nil)
	s.applyTo(scaled, anchors)
	return scaled
}

func (s scaling) applyTo(dst, anchors *mat.Dense) {
	gain, shift, low, high := s.table.RawRowView(gainRow), s.table.RawRowView(shiftRow), s.table.RawRowView(lowRow), s.table.RawRowView(highRow)
	parallel.Ranges(anchors.RawMatrix().Rows, 32, func(first, last int) {
		for i := first; i < last; i++ {
			linalg.Confine(anchors.RawRowView(i), dst.RawRowView(i), gain, shift, low, high)
		}
	})
}

// subtract takes the values off whatever the scaling gives.
func (s scaling) subtract(values []float64) {
	linalg.AddToRows(linalg.Rows(s.table, shiftRow, scalingRows), -1, values)
}

// centreOn scales a cohort into dst, after changing the scaling so that the result is centred.
func (s scaling) centreOn(dst, cohort *mat.Dense) {
	s.applyTo(dst, cohort)
	means := linalg.ColumnMeans(dst)
	linalg.AddToRows(dst, -1, means)
	s.subtract(means)
}

// A reference is the scale of the donors' anchors, to which every cohort is brought.
type reference struct {
	table  *mat.Dense // a column per anchor
	donors int
	// coherence is the mean squared correlation of two anchors: the more alike
	// they are, the less they say together about a cohort's scale.
	coherence float64
}

// The rows of a reference.
const (
	sdRow    = iota // of the donors' bulk; 0 if the anchor is not used
	unitRow         // the gain for a cohort on the donors' scale
	boundRow        // the largest magnitude after that gain
	referenceRows
)

// standardise turns the variances in the first row into standard deviations, and fills the others.
// An anchor that hardly varies is mostly noise, and counts for less. There is a floor to
// that, since it may instead be from an assay in smaller units.
func (r reference) standardise() {
	const leastWeight = 0.4
	variances := r.table.RawRowView(sdRow)
	varying := pick.Where(variances, func(variance float64) bool { return variance > 0 })
	if len(varying) == 0 {
		return
	}
	typical := stats.Median(varying)
	for j, variance := range variances {
		if variance > 0 {
			sd, weight := math.Sqrt(variance), max(leastWeight, math.Sqrt(variance/(variance+typical/2)))
			r.table.SetCol(j, []float64{sdRow: sd, unitRow: weight / sd, boundRow: weight * anchorReach})
		}
	}
}

// scalingAbout returns the scaling for a cohort with the given centre, whose anchors must be multiplied by the factors.
func (r reference) scalingAbout(centre, factors []float64) scaling {
	table := mat.NewDense(scalingRows, len(centre), nil)
	gain := floats.MulTo(table.RawRowView(gainRow), r.table.RawRowView(unitRow), factors)
	floats.Scale(-1, floats.MulTo(table.RawRowView(shiftRow), gain, centre))
	floats.ScaleTo(table.RawRowView(lowRow), -1, r.table.RawRowView(boundRow))
	table.SetRow(highRow, r.table.RawRowView(boundRow))
	return scaling{table}
}

// match returns the scaling that brings a cohort of the given size to the donors' scale, as
// far as it differs by more than chance.
//
// The typical anchor sets the cohort's scale. One that then varies more than in the donors is
// scaled down to theirs. One that varies less is more often a dead probe than a change of
// units, so it is raised only to half of the donors' spread.
func (r reference) match(cohort bulk, size int) scaling {
	var varying []int
	var ratios []float64 // logarithms
	for j, sd := range r.table.RawRowView(sdRow) {
		if sd > 0 && cohort.sd[j] > 0 {
			varying, ratios = append(varying, j), append(ratios, math.Log(cohort.sd[j]/sd))
		}
	}
	factors, typical, chance := make([]float64, len(cohort.sd)), 0.0, r.chance(size)
	if varying != nil {
		typical = stats.Median(ratios)
		floats.AddConst(-typical, ratios)
		typical += medianShortfall(size) - medianShortfall(r.donors)
	}
	// A median is less precise than a mean, hence the 1/anchors.
	if math.Abs(typical) < 3*chance*math.Sqrt(min(1, r.coherence+1/float64(len(factors)))) {
		typical = 0
	}
	floats.AddConst(math.Exp(-typical), factors)
	for i, excess := range beyondChance(ratios, chance) {
		factors[varying[i]] *= math.Exp(-excess) * clamp(math.Exp(excess), 0.5, 1)
	}
	return r.scalingAbout(cohort.mean, factors)
}

// chance is the standard error of the log ratio between a cohort's standard deviation and the donors'.
func (r reference) chance(size int) float64 {
	variance := func(n int) float64 {
		freedom := float64(max(n-1, 1))
		return (1 + 1/freedom) / (2 * freedom)
	}
	return math.Sqrt(variance(size) + variance(r.donors))
}

// medianShortfall is how far the median log standard deviation of n normal values is below the true one (Wilson and Hilferty).
func medianShortfall(n int) float64 { return -1.5 * math.Log1p(-2/(9*float64(max(n-1, 1)))) }

// beyondChance shrinks differences towards zero, in place. If together they are
// about what their standard error explains, only a glaring one is left.
func beyondChance(differences []float64, chance float64) []float64 {
	if floats.Dot(differences, differences) < 2.5*chance*chance*float64(len(differences)) {
		chance *= 4
	}
	for i, difference := range differences {
		if differences[i] = 0; math.Abs(difference) > chance {
			differences[i] = difference - chance*chance/difference
		}
	}
	return differences
}
