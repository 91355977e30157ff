package risk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// Clip bounds a standardised value, so that no outlier decides a risk.
const Clip = 2.0

// Model gives a risk as a sum of weights times standardised features and of coefficients times covariates.
type Model struct {
	Kind       Kind
	Covariates []float64 // log hazard ratios, in the covariates' own units
	Parts      []Part
}

// Part is what one block adds to a risk.
type Part struct {
	Assay   string
	Imputed bool
	Weights []float64 // log hazard ratios for a standard deviation, by feature of the assay
	Scales  []Scale   // by cohort
}

// Source says whether the part's features are measured or imputed.
func (p Part) Source() string {
	if p.Imputed {
		return "imputed"
	}
	return "measured"
}

// Values are one cohort's values of a block. The zero value is a cohort that has none.
type Values struct {
	Columns []int // among the assay's features, ascending
	// Open is called when they are needed, so that many cohorts need not be in memory at once.
	Open func() (Panels, error)
	// Spread is each column's standard deviation as it was measured, before any scaling; nil if imputed.
	Spread []float64
}

// Panels gives samples × the features at Columns[from:to], centred or nearly.
type Panels func(from, to int) *mat.Dense

// Scale standardises the features of an assay in one cohort. SD is 0 for one that is constant or absent.
type Scale struct{ Mean, SD []float64 }

func newScale(features int) Scale { return Scale{make([]float64, features), make([]float64, features)} }

// measure sets the scale of the features in a panel.
func (s Scale) measure(columns []int, panel *mat.Dense) {
	n := float64(panel.RawMatrix().Rows)
	sums, squares := make([]float64, len(columns)), make([]float64, len(columns))
	for i := range panel.RawMatrix().Rows {
		for j, value := range panel.RawRowView(i)[:len(sums)] {
			sums[j] += value
			squares[j] += value * value
		}
	}
	for j, column := range columns {
		s.Mean[column] = sums[j] / n
		if about := squares[j] - sums[j]*sums[j]/n; about > 1e-12*squares[j] {
			s.SD[column] = math.Sqrt(about / (n - 1))
		}
	}
}

// standardise writes column j of a panel to column to[j] of dst.
func (s Scale) standardise(dst *mat.Dense, to, columns []int, panel *mat.Dense) {
	shifts, factors := pick.At(s.Mean, columns), pick.At(s.SD, columns)
	for j, sd := range factors {
		if sd > 0 {
			factors[j] = 1 / sd
		}
		shifts[j] *= -factors[j]
	}
	low, high, z := slices.Repeat([]float64{-Clip}, len(to)), slices.Repeat([]float64{Clip}, len(to)), make([]float64, len(to))
	for i := range panel.RawMatrix().Rows {
		row := dst.RawRowView(i)
		if len(to) == len(row) {
			linalg.Confine(panel.RawRowView(i), row, factors, shifts, low, high)
			continue
		}
		linalg.Confine(panel.RawRowView(i), z, factors, shifts, low, high)
		for j, at := range to {
			row[at] = z[j]
		}
	}
}

// Risk gives the part's share of each sample's risk, by the scale of the cohort that
// they are like, or with nil by their own. An absent feature adds nothing.
func (p Part) Risk(samples int, v Values, like *Scale) ([]float64, error) {
	risk := make([]float64, samples)
	one := newStack(Block{Features: len(p.Weights), Values: []Values{v}}, []int{0, samples}, false)
	if like != nil {
		one.scales[0] = *like
	}
	return risk, one.sweep(func(t tile) {
		weights := pick.At(p.Weights, v.Columns[t.from:t.to])
		for i := range risk {
			risk[i] += linalg.Dot(t.z.RawRowView(i), weights)
		}
	})
}
