package normalise

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// learnQuantiles averages the sorted samples (Bolstad et al., Bioinformatics 2003).
// A sample with gaps is first stretched to full length.
func learnQuantiles(samples Samples) (Reference, error) {
	var means, sorted []float64
	count := 0.0
	for sample, err := range samples {
		if err != nil {
			return Reference{}, err
		}
		sorted = slices.DeleteFunc(append(sorted[:0], sample...), math.IsNaN)
		if len(sorted) == 0 {
			continue
		}
		slices.Sort(sorted)
		if count++; means == nil {
			means = make([]float64, len(sample))
		}
		for i := range means {
			means[i] += stretched(sorted, float64(i), len(means))
		}
	}
	if count == 0 {
		return Reference{}, errNoValues
	}
	for i := range means {
		means[i] /= count
	}
	return Reference{Method: Quantile, Quantiles: means}, nil
}

// stretched interpolates the value at a position, counted from 0, that sorted would have if it were n long.
func stretched(sorted []float64, position float64, n int) float64 {
	last := len(sorted) - 1
	at := float64(last) / 2
	if n > 1 {
		at = position * float64(last) / float64(n-1)
	}
	below := int(at)
	low, high := sorted[below], sorted[min(below+1, last)]
	return min(low+(at-float64(below))*(high-low), high)
}

func (r Reference) quantileOfRank(rank float64, n int) float64 {
	return stretched(r.Quantiles, rank-1, n)
}

func normalScore(rank float64, n int) float64 {
	return distuv.UnitNormal.Quantile((rank - 0.5) / float64(n))
}

// replaceRanks replaces each of a sample's n values by a function of its rank, from 1 to n. Ties share their mean rank.
func replaceRanks(sample []float64, value func(rank float64, n int) float64) {
	type cell struct {
		x  float64
		at int
	}
	cells := make([]cell, 0, len(sample))
	for i, x := range sample {
		if !math.IsNaN(x) {
			cells = append(cells, cell{x, i})
		}
	}
	slices.SortFunc(cells, func(a, b cell) int { return cmp.Compare(a.x, b.x) })
	for first, end := 0, 0; first < len(cells); first = end {
		for end < len(cells) && cells[end].x == cells[first].x {
			end++
		}
		x := value(float64(first+1+end)/2, len(cells))
		for _, tied := range cells[first:end] {
			sample[tied.at] = x
		}
	}
}
