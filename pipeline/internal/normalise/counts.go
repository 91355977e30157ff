package normalise

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Summary is what [RawCounts] needs to know of one sample. The zero value is ready for Add.
type Summary struct {
	Values, Negative, Positive int
	AboveOne, Whole            int     // Whole counts the whole numbers above 1
	Small, Large               int     // above 0 and below smallCount; above largeCount
	Modest                     int     // above 0 and below modestCount
	Total, Logs                float64 // the sums of x and, roughly, of log2(1 + x)
}

const (
	smallCount  = 10   // counts reach below this, where intensities stop at their background
	largeCount  = 100  // logs, copy numbers and percentages do not pass this
	modestCount = 1000 // even abundant features' counts reach below this, and a mass spectrometer's intensities do not

	// leastWhole is the share of counts that must be whole. Estimated counts, as from RSEM or Salmon, are whole
	// wherever no read is shared between genes. A tenth of any values with one decimal are whole too.
	leastWhole = 0.2
)

// Add takes in one of the sample's values.
func (s *Summary) Add(x float64) {
	if math.IsNaN(x) {
		return
	}
	s.Values++
	if x <= 0 {
		s.Negative += oneIf(x < 0)
		return
	}
	s.Positive++
	s.AboveOne += oneIf(x > 1)
	s.Whole += oneIf(x > 1) & oneIf(x == math.Floor(x))
	s.Small += oneIf(x < smallCount)
	s.Modest += oneIf(x < modestCount)
	s.Large += oneIf(x > largeCount)
	s.Total += x
	// A float's bits are its logarithm to within 0.09, at a fraction of the cost.
	s.Logs += float64(int64(math.Float64bits(1+x)-math.Float64bits(1))) / (1 << 52)
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// evidence is the SD of the samples' log2 totals, and the slope on them of their mean log2 value, which depth alone makes 1.
type evidence struct{ spread, slope float64 }

var (
	withSmallCounts    = evidence{spread: 0.15, slope: 0.3}
	withoutSmallCounts = evidence{spread: 0.55, slope: 0.7} // more than arrays differ in brightness
)

// RawCounts reports whether samples are raw counts of unequal depth, and if so, how many times
// the largest total is the smallest. Samples with no counts take no part. CPM corrects them.
//
// The values must look like counts, their totals must differ, and the bulk of the values must
// rise with the total. That last tells depth from a few abundant features in scaled data.
func RawCounts(samples []Summary) (fold float64, raw bool) {
	var all Summary
	var totals, bulks []float64
	for _, s := range samples {
		if s.Negative > 0 {
			return 0, false
		}
		if s.Positive == 0 {
			continue
		}
		all.Values, all.Positive = all.Values+s.Values, all.Positive+s.Positive
		all.AboveOne, all.Whole = all.AboveOne+s.AboveOne, all.Whole+s.Whole
		all.Small, all.Large = all.Small+s.Small, all.Large+s.Large
		all.Modest += s.Modest
		totals, bulks = append(totals, math.Log2(s.Total)), append(bulks, s.Logs/float64(s.Values))
	}
	if len(totals) < 2 || all.Large == 0 || all.Modest == 0 || float64(all.Whole) <= leastWhole*float64(all.AboveOne) {
		return 0, false
	}
	spread := stat.StdDev(totals, nil)
	_, slope := stat.LinearRegression(totals, bulks, nil, false)
	slope *= float64(all.Values) / float64(all.Positive) // zeros do not rise
	needed := withoutSmallCounts
	if 100*all.Small >= all.Positive {
		needed = withSmallCounts
	}
	if spread < needed.spread || slope < needed.slope {
		return 0, false
	}
	return math.Exp2(floats.Max(totals) - floats.Min(totals)), true
}
