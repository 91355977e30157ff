package impute

import (
	"math"
	"slices"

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
	const rowsAtOnce = 32
	gain, shift := s.table.RawRowView(gainRow), s.table.RawRowView(shiftRow)
	low, high := s.table.RawRowView(lowRow), s.table.RawRowView(highRow)
	parallel.Ranges(anchors.RawMatrix().Rows, rowsAtOnce, func(first, last int) {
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

// An anchorScale is the scale of the donors' anchors, to which every cohort is brought.
type anchorScale struct {
	table   *mat.Dense // a column per anchor
	samples int        // that it was measured on
	// coherence is the mean squared correlation of two anchors: the more alike
	// they are, the less they say together about a cohort's scale.
	coherence float64
}

// The rows of an anchorScale.
const (
	sdRow    = iota // of the donors' bulk; 0 if the anchor is not used
	unitRow         // the gain for a cohort on the donors' scale
	boundRow        // the largest magnitude after that gain
	scaleRows
)

// leastAnchorWeight is a floor, since an anchor that hardly varies may instead be from an assay in smaller units.
const leastAnchorWeight = 0.4

// newAnchorScale standardises anchors of the given variances. One that hardly varies is
// mostly noise, and is weighted by √(variance/(variance + half the median variance)).
func newAnchorScale(variances []float64, samples int) anchorScale {
	s := anchorScale{table: mat.NewDense(scaleRows, len(variances), nil), samples: samples}
	varying := pick.Where(variances, func(variance float64) bool { return variance > 0 })
	if len(varying) == 0 {
		return s
	}
	typical := stats.Median(varying)
	for j, variance := range variances {
		if variance > 0 {
			sd := math.Sqrt(variance)
			weight := max(leastAnchorWeight, math.Sqrt(variance/(variance+typical/2)))
			s.table.SetCol(j, []float64{sdRow: sd, unitRow: weight / sd, boundRow: weight * anchorReach})
		}
	}
	return s
}

// scalingAbout returns the scaling for a cohort with the given centre, whose anchors must be multiplied by the factors.
func (s anchorScale) scalingAbout(centre, factors []float64) scaling {
	table := mat.NewDense(scalingRows, len(centre), nil)
	gain, shift := table.RawRowView(gainRow), table.RawRowView(shiftRow)
	floats.MulTo(gain, s.table.RawRowView(unitRow), factors)
	floats.MulTo(shift, gain, centre)
	floats.Scale(-1, shift)
	floats.ScaleTo(table.RawRowView(lowRow), -1, s.table.RawRowView(boundRow))
	table.SetRow(highRow, s.table.RawRowView(boundRow))
	return scaling{table: table}
}

// scalingForCentred returns the scaling for centred samples that are on this scale already.
func (s anchorScale) scalingForCentred() scaling {
	_, anchors := s.table.Dims()
	return s.scalingAbout(make([]float64, anchors), ones(anchors))
}

const (
	// rescaleZ is by how many standard errors a cohort's typical spread must differ for all of it to be rescaled.
	rescaleZ = 3
	// leastRestored is the share of the donors' spread to which an anchor that varies less is raised. Such an anchor
	// is more often a dead probe than a change of units.
	leastRestored = 0.5
)

// match returns the scaling that brings a cohort of the given size to the donors' scale, as far as it differs by more
// than chance. The typical anchor sets the cohort's scale. One that then varies more than in the donors is scaled down
// to theirs, and one that varies less is raised only part of the way.
func (s anchorScale) match(cohort bulk, size int) scaling {
	var varying []int
	var logRatios []float64
	for j, sd := range s.table.RawRowView(sdRow) {
		if sd > 0 && cohort.sd[j] > 0 {
			varying = append(varying, j)
			logRatios = append(logRatios, math.Log(cohort.sd[j]/sd))
		}
	}
	typical := 0.0
	if varying != nil {
		typical = stats.Median(logRatios)
		floats.AddConst(-typical, logRatios)
		typical += medianShortfall(size) - medianShortfall(s.samples)
	}
	chance := s.chance(size)
	// A median is less precise than a mean, hence the 1/anchors.
	if math.Abs(typical) < rescaleZ*chance*math.Sqrt(min(1, s.coherence+1/float64(len(cohort.sd)))) {
		typical = 0
	}
	factors := slices.Repeat([]float64{math.Exp(-typical)}, len(cohort.sd))
	keepBeyondChance(logRatios, chance)
	for i, excess := range logRatios {
		factors[varying[i]] *= math.Exp(-excess) * clamp(math.Exp(excess), leastRestored, 1)
	}
	return s.scalingAbout(cohort.mean, factors)
}

// chance is the standard error of the log ratio between a cohort's standard deviation and the donors'.
func (s anchorScale) chance(size int) float64 {
	return math.Sqrt(varianceOfLogSD(size) + varianceOfLogSD(s.samples))
}

// varianceOfLogSD is for n normal values: the first two terms of trigamma((n − 1)/2)/4.
func varianceOfLogSD(n int) float64 {
	freedom := float64(max(n-1, 1))
	return (1 + 1/freedom) / (2 * freedom)
}

// medianShortfall is how far the median log standard deviation of n normal values is
// below the true one (Wilson and Hilferty, PNAS, 1931).
func medianShortfall(n int) float64 { return -1.5 * math.Log1p(-2/(9*float64(max(n-1, 1)))) }

// Differences whose mean square is under explainedByChance times their variance are taken
// for chance, all but those of over glaringZ standard errors.
const (
	explainedByChance = 2.5
	glaringZ          = 4
)

// keepBeyondChance shrinks differences towards zero in place, by the non-negative garrote: x becomes x − t²/x where
// it is beyond the threshold t, and else 0. The threshold is their standard error, unless that explains them.
func keepBeyondChance(differences []float64, standardError float64) {
	threshold := standardError
	if floats.Dot(differences, differences) < explainedByChance*threshold*threshold*float64(len(differences)) {
		threshold *= glaringZ
	}
	for i, difference := range differences {
		if math.Abs(difference) > threshold {
			differences[i] = difference - threshold*threshold/difference
		} else {
			differences[i] = 0
		}
	}
}
