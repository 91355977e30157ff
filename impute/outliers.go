package impute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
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
	inPanels(columns, 64, func(from, to int) {
		byColumn, scratch := transposedPanel(a, from, to), make([]float64, rows)
		for j := from; j < to; j++ {
			values := byColumn.RawRowView(j - from)
			if b.mean[j] = floats.Sum(values) / float64(rows); rows < 2 {
				continue
			}
			var plain bool
			if b.sd[j], plain = spreadAbout(values, b.mean[j]); plain {
				continue
			}
			b.low[j], b.high[j] = cutOffs(values, reach, scratch)
			for i, value := range values {
				values[i] = clamp(value, b.low[j], b.high[j])
			}
			if b.mean[j], b.sd[j] = b.low[j], 0; b.low[j] < b.high[j] {
				b.mean[j] = stat.Mean(values, nil)
				b.sd[j], _ = spreadAbout(values, b.mean[j])
			}
		}
	})
	return b
}

// spreadAbout returns the standard deviation, and whether the values look free of outliers.
// For normal values the mean deviation is 0.8 of it; an outlier lowers that share.
func spreadAbout(values []float64, mean float64) (sd float64, plain bool) {
	var sum, squares, largest float64
	for _, value := range values {
		deviation := math.Abs(value - mean)
		sum, squares = sum+deviation, squares+deviation*deviation
		if deviation > largest {
			largest = deviation
		}
	}
	n := float64(len(values))
	sd, typical := math.Sqrt(squares/(n-1)), sum/n/0.8
	return sd, n > 12 && largest < anchorReach*typical && 0.9*sd < typical && sd > flat*math.Abs(mean)
}

// cutOffs are reach standard deviations from the median, as the nearest four fifths of the values imply them.
func cutOffs(values []float64, reach float64, scratch []float64) (low, high float64) {
	const fourFifths = 1.2816 // of normal values lie within this many standard deviations
	n := len(values)
	copy(scratch, values)
	median := (kthSmallest(scratch, (n-1)/2) + kthSmallest(scratch, n/2)) / 2
	for i, value := range values {
		scratch[i] = math.Abs(value - median)
	}
	distance := reach * kthSmallest(scratch, (4*n+4)/5-1) / fourFifths
	if distance <= flat*math.Abs(median) {
		// A feature that is mostly absent is judged by the samples that have it, if there are several.
		present := slices.DeleteFunc(scratch, func(deviation float64) bool { return deviation <= flat*math.Abs(median) })
		if distance = 0; len(present) > 1 {
			distance = 2 * kthSmallest(present, len(present)/2-1)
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

// kthSmallest counts from 0, and reorders the values (Hoare's selection).
func kthSmallest(values []float64, k int) float64 {
	for first, last := 0, len(values)-1; first < last; {
		pivot, i, j := values[k], first, last
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			first = i
		}
		if k < i {
			last = j
		}
	}
	return values[k]
}
