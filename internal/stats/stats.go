// Package stats has the plain summaries that gonum lacks.
package stats

import "slices"

// Quantile is R's default, type 7, of values that are sorted and not empty.
func Quantile(sorted []float64, p float64) float64 {
	place := p * float64(len(sorted)-1)
	below := int(place)
	return sorted[below] + (place-float64(below))*(sorted[min(below+1, len(sorted)-1)]-sorted[below])
}

// Median is that of values in any order, which must not be empty.
func Median(values []float64) float64 { return Quantile(slices.Sorted(slices.Values(values)), 0.5) }
