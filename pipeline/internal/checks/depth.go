package checks

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/words"
)

const (
	fewestToShowDepth = 10   // features; fewer may all rise together by chance
	leastDepthShare   = 0.25 // of the variance, beyond what independent features would give their mean
	// Evenness is 1 if all features rise alike with the samples' level, and near 0 if biology moves some up and
	// some down. Counts that are often 0 rise less, so depth may give no more than this.
	leastEvenness = 0.7
)

// followsDepth finds values whose leading variation is that whole samples lie higher or lower: the depth of
// sequencing in counts that were not recognised, or the brightness of arrays. Depth says nothing of the
// patient, but may be shared between assays and so pass for accuracy, or else hide what is there.
func followsDepth(d *Data) []string {
	return d.oncePerMatrix(func(p *panel) string {
		matrix := p.study.Matrix(p.assay)
		if matrix.UnequalDepth || matrix.Spec.Normalise != "none" || matrix.Spec.Log == "mvalue" {
			return "" // it is mended or warned of, or the level is biology, as in methylation
		}
		share, evenness := commonShift(p.values)
		if share < leastDepthShare || evenness < leastEvenness {
			return ""
		}
		remedy := "quantile, or logged-cpm if these are log2(count + 1)"
		if least, _ := matrix.Range(); least < 0 {
			remedy = "quantile"
		} else if matrix.LooksUnlogged() {
			remedy = "cpm for counts, or else quantile"
		}
		return fmt.Sprintf("%s: in cohort %s, %s of the variance is that whole samples lie higher or lower, as with "+
			"unequal depth or brightness, which can pass for accuracy or hide it; unless all these features truly "+
			"rise together, set %s.assays.%s.normalise: %s",
			matrix.Spec.Path, p.cohort.Name, words.Percent(share), p.study.Key(), p.assay, remedy)
	})
}

// commonShift measures the samples' levels, which are their means over the centred features. It gives the share of
// the variance that the levels explain, less that of independent features, and the evenness 1/mean(b²), where b is
// each feature's slope on the level. The slopes' mean is 1.
func commonShift(values *mat.Dense) (share, evenness float64) {
	samples, features := values.Dims()
	if features < fewestToShowDepth {
		return 0, 0
	}
	levels := make([]float64, samples)
	products := make([]float64, features)
	for i := range levels {
		row := values.RawRowView(i)
		levels[i] = floats.Sum(row) / float64(features)
		linalg.Axpy(levels[i], row, products)
	}
	squares := linalg.Dot(levels, levels)
	if squares == 0 {
		return 0, 0
	}
	share = float64(features)*squares/floats.Sum(linalg.ColumnSquares(values)) - 1/float64(features)
	return share, float64(features) * squares * squares / linalg.Dot(products, products)
}
