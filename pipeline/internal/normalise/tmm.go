package normalise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/stats"
)

// The shares of features trimmed from each end, as in Robinson and Oshlack (Genome Biology 2010).
const (
	ratioTrim     = 0.3
	abundanceTrim = 0.05
)

func learnTMM(samples Samples) (Reference, error) {
	chosen, err := chooseReference(samples)
	if err != nil {
		return Reference{}, err
	}
	r := Reference{Method: TMM}
	for sample, err := range samples {
		if err != nil {
			return Reference{}, err
		}
		if chosen--; chosen < 0 {
			r.Library, _ = librarySize(sample)
			r.Shares = make([]float64, len(sample))
			for j, x := range sample {
				if x > 0 {
					r.Shares[j] = x / r.Library
				}
			}
			break
		}
	}
	var factors []float64
	err = eachLibrary(samples, func(_ int, sample []float64, library float64) {
		factors = append(factors, r.factor(sample, library))
	})
	r.MeanFactor = stat.GeometricMean(factors, nil)
	return r, err
}

// eachLibrary visits the samples that have any counts.
func eachLibrary(samples Samples, visit func(i int, sample []float64, library float64)) error {
	i := 0
	for sample, err := range samples {
		if err != nil {
			return err
		}
		library, err := librarySize(sample)
		if err != nil {
			return err
		}
		if library > 0 {
			visit(i, sample, library)
		}
		i++
	}
	return nil
}

// chooseReference returns the sample whose upper quartile, as a share of its library, is nearest
// the mean. Where most upper quartiles are 0, it returns that with the largest sum of square roots.
func chooseReference(samples Samples) (int, error) {
	detected, err := detectedFeatures(samples)
	if err != nil {
		return 0, err
	}
	var positions []int
	var quartiles, roots, counts []float64
	err = eachLibrary(samples, func(i int, sample []float64, library float64) {
		counts = counts[:0]
		sum := 0.0
		for j, x := range sample {
			if detected[j] && !math.IsNaN(x) {
				counts = append(counts, x)
				sum += math.Sqrt(x)
			}
		}
		positions, roots = append(positions, i), append(roots, sum)
		slices.Sort(counts)
		quartiles = append(quartiles, stats.Quantile(counts, 0.75)/library)
	})
	switch {
	case err != nil:
		return 0, err
	case len(positions) == 0:
		return 0, errNoValues
	case stats.Median(quartiles) == 0:
		return positions[floats.MaxIdx(roots)], nil
	}
	return positions[floats.NearestIdx(quartiles, stat.Mean(quartiles, nil))], nil
}

func detectedFeatures(samples Samples) (detected []bool, err error) {
	err = eachLibrary(samples, func(_ int, sample []float64, _ float64) {
		if detected == nil {
			detected = make([]bool, len(sample))
		}
		for j, x := range sample {
			detected[j] = detected[j] || x > 0
		}
	})
	return detected, err
}

// factor is 2 to the mean log ratio of a sample to the reference, over the features that both detect and
// that are extreme neither in ratio nor in abundance, weighted by the inverse of the binomial variance.
func (r Reference) factor(sample []float64, library float64) float64 {
	empty := func() []float64 { return make([]float64, 0, len(sample)) }
	ratios, abundances, variances := empty(), empty(), empty()
	for j, x := range sample {
		if share, other := x/library, r.Shares[j]; share > 0 && other > 0 {
			ratios = append(ratios, log2(share/other))
			abundances = append(abundances, log2(share)+log2(other))
			variances = append(variances, (1/share-1)/library+(1/other-1)/r.Library)
		}
	}
	if len(ratios) == 0 {
		return 1
	}
	usualRatio, usualAbundance := untrimmed(ratios, ratioTrim), untrimmed(abundances, abundanceTrim)
	sum, weight := 0.0, 0.0
	for j, ratio := range ratios {
		if usualRatio(ratio) && usualAbundance(abundances[j]) && variances[j] > 0 {
			sum += ratio / variances[j]
			weight += 1 / variances[j]
		}
	}
	if weight == 0 {
		return 1
	}
	return math.Exp2(sum / weight)
}

// untrimmed returns a test of whether one of the values is left when a share is cut from each end.
// Ties stay or go together, by their mean rank.
func untrimmed(values []float64, share float64) func(float64) bool {
	n := len(values)
	cut := int(float64(n) * share)
	values = slices.Clone(values)
	stays := func(edge float64) bool {
		below, tied := 0, 0
		for _, x := range values {
			if x < edge {
				below++
			} else if x == edge {
				tied++
			}
		}
		rank := float64(below) + float64(tied+1)/2
		return rank >= float64(cut+1) && rank <= float64(n-cut)
	}
	low, high := linalg.KthSmallest(values, cut), linalg.KthSmallest(values, n-1-cut)
	lowStays, highStays := stays(low), stays(high)
	return func(x float64) bool { return x > low && x < high || x == low && lowStays || x == high && highStays }
}

// log2 is rounded correctly in all but rare cases, as C's is and math.Log2 is not. Small counts give
// many ratios that are equal but for the last bit, so that bit decides which of them edgeR trims.
func log2(x float64) float64 {
	m, exponent := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, exponent = 2*m, exponent-1
	}
	// ln m = 2(s + s³/3 + s⁵/5 + …) with s = (m − 1)/(m + 1). Each "rest" is what rounding left out.
	sum := m + 1
	s := (m - 1) / sum
	rest := (math.FMA(-s, sum, m-1) - s*(m-(sum-1))) / sum
	square, series := s*s, 0.0
	for _, coefficient := range [...]float64{1. / 23, 1. / 21, 1. / 19, 1. / 17, 1. / 15, 1. / 13, 1. / 11, 1. / 9, 1. / 7, 1. / 5, 1. / 3} {
		series = (series + coefficient) * square
	}
	rest += s*series + rest*square
	const scale = 0x1.71547652b82fep+1 // 2/ln 2, rounded
	fraction := float64(s * scale)
	rest = math.FMA(s, scale, -fraction) + s*(2*math.Log2E-scale) + rest*scale
	whole := float64(exponent)
	total := whole + fraction
	return total + (fraction - (total - whole) + rest)
}
