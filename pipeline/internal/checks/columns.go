package checks

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/study"
)

const (
	samplesPerLevel = 4 // on average; a column with more levels holds measurements or ids
	// A column must explain this share of some mixture of the leading components, as two groups 2 SDs apart do.
	leastFollowing = 0.5
	columnChance   = 1e-3 // allowed that any column of a table passes by luck
)

// followsColumn names the column of the study's tables that the leading components follow most, if they follow any.
func followsColumn(p *panel, scores *mat.Dense) string {
	names := p.study.ColumnNames()
	rowOf := pick.Places(p.study.Samples)
	rows := pick.Each(p.samples, func(sample string) int { return rowOf[sample] })
	var followed []followedColumn
	for _, name := range names {
		values, err := p.study.Column(name)
		if err != nil {
			continue // a column that cannot be read groups nobody
		}
		labels := pick.Each(pick.At(values, rows), study.Value.Label)
		groups := levelsOf(labels)
		if len(groups) < 2 {
			continue
		}
		following, chance := canonical(scores, groups)
		if following < leastFollowing || chance*float64(len(names)) > columnChance {
			continue
		}
		if share := beyondChance(varianceBetween(p.values, groups), len(groups), len(labels)); share >= leastVariance {
			levels := describeLevels(labels, groups)
			followed = append(followed, followedColumn{name: name, levels: levels, share: share})
		}
	}
	if followed == nil {
		return ""
	}
	column := plainest(followed)
	return fmt.Sprintf("the leading components of cohort %s's %s follow the column %q (%s), which makes %s of the "+
		"variance and can pass for accuracy; unless it is biology that you mean to study, set %s.batch: %[3]s to "+
		"centre within its values, or %[6]s.where: {%[3]s: VALUE} to keep one",
		p.cohort.Name, p.assay, column.name, words.Some(column.levels), words.Percent(column.share), p.study.Key())
}

type followedColumn struct {
	name   string
	levels []string
	share  float64 // of the variance
}

// plainest gives, of the columns that explain nearly the most, that with the fewest levels:
// the cancer, and not its histology.
func plainest(columns []followedColumn) followedColumn {
	const nearly = 0.9
	most := slices.Max(pick.Each(columns, func(c followedColumn) float64 { return c.share }))
	return slices.MinFunc(pick.Where(columns, func(c followedColumn) bool { return c.share >= nearly*most }),
		func(a, b followedColumn) int { return len(a.levels) - len(b.levels) })
}

// levelsOf groups the samples by their labels, the largest group first. It gives nil for a column of measurements
// or ids, and for one that sets only a few samples apart.
func levelsOf(labels []string) [][]int {
	groups := pick.Groups(pick.All(len(labels)), func(i int) string { return labels[i] })
	slices.SortStableFunc(groups, func(a, b []int) int { return bySize(b, a) })
	if len(groups)*samplesPerLevel > len(labels) || len(labels)-len(groups[0]) < smallestGroup {
		return nil
	}
	return groups
}

func describeLevels(labels []string, groups [][]int) []string {
	return pick.Each(groups, func(rows []int) string {
		return fmt.Sprintf("%s in %s", cmp.Or(labels[rows[0]], "missing"), words.Number(len(rows)))
	})
}

// canonical gives the largest share of any mixture of orthonormal scores that lies between groups, beyond chance,
// and the p-value of Pillai's trace V, for which (n − 1)·V is about χ² with scores × (groups − 1) degrees of freedom.
func canonical(scores *mat.Dense, groups [][]int) (following, chance float64) {
	samples, components := scores.Dims()
	means := mat.NewDense(len(groups), components, nil)
	for g, rows := range groups {
		mean := linalg.ColumnMeans(linalg.TakeRows(scores, rows))
		linalg.Axpy(math.Sqrt(float64(len(rows))), mean, means.RawRowView(g))
	}
	between := linalg.Gram(means)
	null := distuv.ChiSquared{K: float64(components * (len(groups) - 1))}
	chance = null.Survival(float64(samples-1) * mat.Trace(between))
	return beyondChance(linalg.LargestEigenvalue(between), len(groups), samples), chance
}

// beyondChance adjusts a share of variance between groups, as R² is adjusted.
func beyondChance(share float64, groups, samples int) float64 {
	return 1 - (1-share)*float64(samples-1)/float64(samples-groups)
}
