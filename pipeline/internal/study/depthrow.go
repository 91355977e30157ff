package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/pick"
)

// Counting programs end a table with the library's size, which also counts reads that no listed gene has.
// As a feature it would join every total, and teach the imputation depth. The readers know an exact sum already.
const (
	mostDepthRows      = 3   // such as the total, the mapped and the assigned reads
	fewestDwarfed      = 5   // other features, and samples
	leastShareOfSum    = 0.8 // of the others, in every sample; no gene has nearly half of the reads throughout
	leastSumFollowing  = 0.5 // the correlation of the logarithms
	mostSamplesSummed  = 200
	depthRowIsSetAside = "a depth: it dwarfs the other features and follows their sum"
)

// depthRows finds the file's last features that dwarf all the others and follow their sum.
func (m *Matrix) depthRows() ([]impostor, error) {
	_, features := m.axes()
	first := firstDwarfing(features.Most)
	if first == len(features.IDs) || len(m.sampleAt) < fewestDwarfed {
		return nil, nil
	}
	samples := pick.Few(m.sampleAt, mostSamplesSummed)
	sums := make([]float64, len(samples))
	var found []impostor
	err := m.eachFeature(pick.All(len(features.IDs)), samples, func(feature int, values []float64) {
		if feature >= first && isDepth(values, sums) {
			found = append(found, impostor{feature: feature, what: depthRowIsSetAside})
			return
		}
		for i, value := range values {
			if !math.IsNaN(value) {
				sums[i] += value
			}
		}
	})
	return found, err
}

// firstDwarfing gives the start of the longest run of last features whose largest values exceed every other's.
func firstDwarfing(largest []float64) int {
	count := len(largest)
	for first := max(count-mostDepthRows, fewestDwarfed); first < count; first++ {
		if slices.Min(largest[first:]) > slices.Max(largest[:first]) {
			return first
		}
	}
	return count
}

func isDepth(values, sums []float64) bool {
	var depths, totals []float64
	for i, value := range values {
		switch {
		case math.IsNaN(value) || sums[i] == 0:
		case sums[i] < 0 || value < leastShareOfSum*sums[i]:
			return false
		default:
			depths = append(depths, math.Log(value))
			totals = append(totals, math.Log(sums[i]))
		}
	}
	return len(depths) >= fewestDwarfed && stat.Correlation(depths, totals, nil) >= leastSumFollowing
}
