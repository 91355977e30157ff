package risk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
)

// Clip bounds a standardised value, so that no outlier decides a risk.
const Clip = 2.0

// Scale standardises the features of an assay in one cohort. SD is 0 for one that is constant or absent.
type Scale struct{ Mean, SD []float64 }

func newScale(features int) Scale {
	return Scale{Mean: make([]float64, features), SD: make([]float64, features)}
}

// constantBelow is the share of a feature's sum of squares under which its variance is only rounding.
const constantBelow = 1e-12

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
		if about := squares[j] - sums[j]*sums[j]/n; about > constantBelow*squares[j] {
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
	low, high := slices.Repeat([]float64{-Clip}, len(to)), slices.Repeat([]float64{Clip}, len(to))
	z := make([]float64, len(to))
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

// DecileRange is the distance from the 10th to the 90th percentile of a normal distribution, in standard deviations.
const DecileRange = 2.56

// measureRobustly takes the median for the mean, and the range of the deciles
// for the standard deviation. A feature that is mostly one value keeps the latter.
func (s Scale) measureRobustly(columns []int, panel *mat.Dense) {
	s.measure(columns, panel)
	byFeature := linalg.Copy(panel.T())
	for j, column := range columns {
		median, spread := medianAndSpread(byFeature.RawRowView(j))
		s.Mean[column] = median
		if spread > 0 && s.SD[column] > 0 {
			s.SD[column] = spread
		}
	}
}

// medianAndSpread sorts the values.
func medianAndSpread(values []float64) (median, spread float64) {
	slices.Sort(values)
	return stats.Quantile(values, 0.5), (stats.Quantile(values, 0.9) - stats.Quantile(values, 0.1)) / DecileRange
}

const (
	// Logged expression has a robust spread of about its standard deviation, and unlogged of under 0.8 times it.
	heavyTailsBelow = 0.85
	// This many features show whether an assay's tails are heavy.
	featuresToJudgeTails = 200
)

// hasHeavyTails reports whether a few outlying samples make much of the typical feature's standard deviation.
func (b Block) hasHeavyTails() (bool, error) {
	var ratios, samples []float64
	for _, v := range pick.Where(b.Values, func(v Values) bool { return len(v.Columns) > 0 }) {
		panels, err := v.Open()
		if err != nil {
			return false, err
		}
		var own []float64
		for _, j := range pick.Evenly(len(v.Columns), featuresToJudgeTails) {
			values := mat.Col(nil, 0, panels(j, j+1))
			if _, spread := medianAndSpread(values); spread > 0 {
				own = append(own, spread/stat.StdDev(values, nil))
			}
		}
		if own != nil {
			ratios = append(ratios, stats.Median(own))
			samples = append(samples, float64(panels(0, 1).RawMatrix().Rows))
		}
	}
	return stat.Mean(ratios, samples) < heavyTailsBelow, nil
}
