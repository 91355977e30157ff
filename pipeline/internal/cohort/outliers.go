package cohort

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
	"github.com/integrate/integrate/internal/words"
)

// Usual says how far a cohort's samples lie from its centre, in the units of its centred values.
type Usual struct {
	Distance float64 `json:"distance"` // the median root mean square of a sample
	Offset   float64 `json:"offset"`   // the robust standard deviation of the samples' means
}

// outliers finds the rows of centred values that lie far beyond the usual, which it measures if it is not given.
// A failed array is far in every direction, and a sample on another scale is far in one.
func outliers(centred *mat.Dense, given Usual) (usual Usual, far []int) {
	rows, columns := centred.Dims()
	distances, offsets := make([]float64, rows), make([]float64, rows)
	for i := range rows {
		row := centred.RawRowView(i)
		distances[i], offsets[i] = math.Sqrt(linalg.Dot(row, row)/float64(columns)), floats.Sum(row)/float64(columns)
	}
	if usual = given; usual == (Usual{}) && rows >= FewestToCentre {
		middle := stats.Median(offsets)
		floats.AddConst(-middle, offsets)
		usual = Usual{stats.Median(distances), 1.4826 * stats.Median(pick.Each(offsets, math.Abs))}
	}
	const fewestFeatures = 10
	if usual.Distance == 0 || columns < fewestFeatures {
		return usual, nil
	}
	return usual, pick.Where(pick.All(rows), func(i int) bool {
		return distances[i] > 5*usual.Distance || math.Abs(offsets[i]) > max(6*usual.Offset, usual.Distance)
	})
}

// Doubts warns of the cohort's samples that lie far from the others, or from those of the cohort that it is centred as.
func (c *Cohort) Doubts() (warnings []string) {
	for _, b := range pick.Where(c.Blocks, func(b *Block) bool { return b.outliers != nil }) {
		count := len(b.outliers)
		warnings = append(warnings, fmt.Sprintf("in cohort %s, the %s values of %s (%s) lie far from the usual ones, as those of a failed array or of another scale or log would; check %s, and remove or convert %[5]s",
			c.Name, b.Assay, words.Count(count, "sample"), words.Some(pick.At(c.Samples, b.outliers)), words.Agree(count, "it", "them")))
	}
	return warnings
}

// Silent warns of features that have one value throughout a block, although they are among the donors' more variable half.
func (b *Block) Silent(cohort string, features []string, donors Centre) []string {
	if donors.SD == nil || b.Centre.SD == nil {
		return nil
	}
	lively := stats.Median(pick.At(donors.SD, b.Columns))
	silent := pick.Where(pick.All(len(b.Columns)), func(j int) bool { return b.Centre.SD[j] == 0 && donors.SD[b.Columns[j]] > lively })
	if len(silent) < max(3, len(b.Columns)/50) {
		return nil
	}
	return []string{fmt.Sprintf("in cohort %s, %s (%s) have one value throughout, though they vary much in the donors; if that is padding for what was not measured, write NA in its place, or the accuracy is overstated",
		cohort, words.Count(len(silent), b.Assay+" feature"), words.Some(pick.At(features, pick.At(b.Columns, silent))))}
}
