package impute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
)

// Values are cut off at this many standard deviations of their bulk, which normal data all but never reach.
const (
	anchorReach = 4
	targetReach = 6
)

// A bulk describes each column of one cohort with its outliers pulled in.
type bulk struct {
	low, high []float64 // where values are cut off; infinite if none needs to be
	mean, sd  []float64 // of the values so cut
}

// findBulk looks closely only at the columns whose moments hint at an outlier.
func findBulk(a *mat.Dense, reach float64) bulk {
	rows, columns := a.Dims()
	b := bulk{
		low: slices.Repeat([]float64{math.Inf(-1)}, columns), high: slices.Repeat([]float64{math.Inf(1)}, columns),
		mean: make([]float64, columns), sd: make([]float64, columns),
	}
	parallel.Ranges(columns, 256, func(from, to int) {
		panel := linalg.Columns(a, from, to)
		copy(b.mean[from:], linalg.ColumnMeans(panel))
		if rows < 2 {
			return
		}
		values, scratch := make([]float64, rows), make([]float64, rows)
		for k, d := range deviationsFrom(panel, b.mean[from:to]) {
			j := from + k
			if b.sd[j] = math.Sqrt(d.squares / float64(rows-1)); d.lookNormal(rows) && b.sd[j] > flat*math.Abs(b.mean[j]) {
				continue
			}
			b.low[j], b.high[j] = cutOffs(mat.Col(values, j, a), reach, scratch)
			for i, value := range values {
				values[i] = clamp(value, b.low[j], b.high[j])
			}
			if b.mean[j], b.sd[j] = b.low[j], 0; b.low[j] < b.high[j] {
				b.mean[j], b.sd[j] = stat.MeanStdDev(values, nil)
			}
		}
	})
	return b
}

// deviations are the magnitudes of one column's differences from its mean.
type deviations struct{ sum, squares, largest float64 }

func deviationsFrom(a *mat.Dense, means []float64) []deviations {
	all := make([]deviations, len(means))
	for i := range a.RawMatrix().Rows {
		for j, value := range a.RawRowView(i)[:len(all)] {
			d, deviation := &all[j], math.Abs(value-means[j])
			d.sum, d.squares, d.largest = d.sum+deviation, d.squares+deviation*deviation, max(d.largest, deviation)
		}
	}
	return all
}

// lookNormal reports whether n values seem free of outliers. For normal values the mean deviation
// is 0.8 standard deviations, and outliers lower that share. Among a dozen, one can hide itself.
func (d deviations) lookNormal(n int) bool {
	typical := d.sum / float64(n) / 0.8
	return n > 12 && d.largest < anchorReach*typical && 0.9*math.Sqrt(d.squares/float64(n-1)) < typical
}

// cutOffs are reach standard deviations from the median, as the nearest four fifths of the values imply them.
func cutOffs(values []float64, reach float64, scratch []float64) (low, high float64) {
	const fourFifths = 1.2816 // of normal values lie within this many standard deviations
	n := len(values)
	copy(scratch, values)
	median := (linalg.KthSmallest(scratch, (n-1)/2) + linalg.KthSmallest(scratch, n/2)) / 2
	for i, value := range values {
		scratch[i] = math.Abs(value - median)
	}
	distance := reach * linalg.KthSmallest(scratch, (4*n+4)/5-1) / fourFifths
	if distance <= flat*math.Abs(median) {
		// A feature that is mostly absent is judged by the samples that have it, if there are several.
		present := slices.DeleteFunc(scratch, func(deviation float64) bool { return deviation <= flat*math.Abs(median) })
		if distance = 0; len(present) > 1 {
			distance = 2 * linalg.KthSmallest(present, len(present)/2-1)
		}
	}
	return median - distance, median + distance
}

// clamp is quicker than min and max, which must look out for NaN.
func clamp(value, low, high float64) float64 {
	if value < low {
		return low
	}
	if value > high {
		return high
	}
	return value
}
