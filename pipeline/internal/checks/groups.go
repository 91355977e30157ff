package checks

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
)

const (
	mostComponents      = 4  // in which groups are sought; they can tell five batches apart
	samplesPerComponent = 15 // with fewer, some direction splits any cloud in two

	leastGroupShare = 0.05 // of the samples; a smaller group is a few outliers
	smallestGroup   = 5
	leastVariance   = 0.05 // the share that groups must explain to move an R² noticeably

	// Halving a normal cloud puts its halves 2.7 SDs apart, and a uniform one 3.5.
	leastSeparation = 3.6
	// The best split of n normal samples passes leastSeparation + luckOfSplit/n about twice in a thousand times.
	luckOfSplit = 60.0
)

// hiddenGroups finds a cohort that is really several: batches, platforms, or tumours and normals.
// Centring leaves the gap between them in every assay, and an imputation that merely tells
// the groups apart then seems to explain much.
func hiddenGroups(d *Data) []string {
	return d.oncePerMatrix(func(p *panel) string {
		scores := components(p.values, min(mostComponents, len(p.samples)/samplesPerComponent))
		if scores == nil {
			return ""
		}
		if warning := followsColumn(p, scores); warning != "" {
			return warning
		}
		return fallsApart(p, scores)
	})
}

func fallsApart(p *panel, scores *mat.Dense) string {
	samples := len(p.samples)
	best := widestSplit(scores)
	if best.separation < leastSeparation+luckOfSplit/float64(samples) {
		return ""
	}
	share := varianceBetween(p.values, best.groups[:])
	if share < leastVariance {
		return ""
	}
	smaller := slices.Sorted(slices.Values(slices.MinFunc(best.groups[:], bySize)))
	return fmt.Sprintf("cohort %s falls into two groups on the leading components of its %s: %s of %s (%s) lie "+
		"%.1f SDs from the others, which makes %s of the variance and can pass for accuracy; unless they are "+
		"subtypes that you mean to study, name the groups in a column of the study's table, "+
		"and set %s.batch: COLUMN, or keep one with where:",
		p.cohort.Name, p.assay, words.Number(len(smaller)), words.Count(samples, "sample"),
		words.Some(pick.At(p.samples, smaller)), best.separation, words.Percent(share), p.study.Key())
}

func bySize(a, b []int) int { return len(a) - len(b) }

// split is two groups of samples, and how far apart they lie along one direction.
type split struct {
	groups     [2][]int
	separation float64 // Ashman's D = |m₁ − m₂| / √((s₁² + s₂²)/2) (Ashman, Bird and Zepf, 1994)
}

// widestSplit seeks the direction among orthonormal scores along which the samples fall most plainly in two.
// It is 2-means, started from each component and from the sum and the difference of each two.
func widestSplit(scores *mat.Dense) (best split) {
	const rounds = 5 // real groups are found in two or three
	_, components := scores.Dims()
	for _, direction := range startingDirections(components) {
		for range rounds {
			found := splitAlong(scores, direction)
			if found.groups[0] == nil {
				break
			}
			if found.separation > best.separation {
				best = found
			}
			direction = linalg.ColumnMeans(linalg.TakeRows(scores, found.groups[0]))
		}
	}
	return best
}

func startingDirections(components int) (directions [][]float64) {
	for a := range components {
		axis := make([]float64, components)
		axis[a] = 1
		directions = append(directions, axis)
		for b := range a {
			for _, sign := range []float64{1, -1} {
				diagonal := slices.Clone(axis)
				diagonal[b] = sign
				directions = append(directions, diagonal)
			}
		}
	}
	return directions
}

// splitAlong cuts the samples' positions along a direction where that leaves the most variance between the two sides.
// It gives no groups if one side would be too small.
func splitAlong(scores *mat.Dense, direction []float64) split {
	samples, _ := scores.Dims()
	positions := make([]float64, samples)
	for i := range positions {
		positions[i] = floats.Dot(scores.RawRowView(i), direction)
	}
	order := pick.All(samples)
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(positions[a], positions[b]) })
	sorted := pick.At(positions, order)

	var cut int
	var sum, most float64
	for below := 1; below < samples; below++ {
		sum += sorted[below-1]
		if between := sum * sum / float64(below*(samples-below)); between > most { // the scores are centred
			most = between
			cut = below
		}
	}
	if min(cut, samples-cut) < max(smallestGroup, int(leastGroupShare*float64(samples))) {
		return split{}
	}
	lowMean, lowVariance := stat.MeanVariance(sorted[:cut], nil)
	highMean, highVariance := stat.MeanVariance(sorted[cut:], nil)
	return split{
		groups:     [2][]int{order[:cut], order[cut:]},
		separation: (highMean - lowMean) / math.Sqrt((lowVariance+highVariance)/2),
	}
}

// varianceBetween is the share of the sum of squares of centred values that lies between some groups of their rows.
func varianceBetween(values *mat.Dense, groups [][]int) float64 {
	between := 0.0
	for _, rows := range groups {
		means := linalg.ColumnMeans(linalg.TakeRows(values, rows))
		between += float64(len(rows)) * linalg.Dot(means, means)
	}
	return between / floats.Sum(linalg.ColumnSquares(values))
}
