package cohort

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

// batchEffects are how far each batch of a cohort lies from the cohort's mean. The zero value has none.
type batchEffects struct {
	batch  []int      // of each sample
	shifts *mat.Dense // batches × features
}

// estimateBatchEffects treats the batch as a random effect, feature by feature. With nᵢ values and mean x̄ᵢ
// in batch i of k, and N values with mean x̄ in all,
//
//	shiftᵢ = (x̄ᵢ − x̄) · τ² / (τ² + MSW/nᵢ),   τ² = max(0, (MSB − MSW) / n₀),   n₀ = (N − Σnᵢ²/N) / (k − 1)
//
// where MSB and MSW are the mean squares between and within batches: the best linear predictor of a one-way
// model, with the variances that its analysis of variance gives. So a large or distant batch is centred
// on its own mean, and one whose distance could be chance keeps most of it.
func estimateBatchEffects(x *mat.Dense, batches []string) batchEffects {
	const width = 256 // columns, whose second pass then finds them in the cache
	places := pick.Places(pick.Distinct(batches))
	if len(places) < 2 {
		return batchEffects{}
	}
	columns := x.RawMatrix().Cols
	e := batchEffects{
		batch:  pick.Each(batches, func(name string) int { return places[name] }),
		shifts: mat.NewDense(len(places), columns, nil),
	}
	parallel.Ranges(columns, width, func(from, to int) {
		counts, means, within := summariseBatches(linalg.Columns(x, from, to), e.batch, len(places))
		for j := range within {
			e.shifts.SetCol(from+j, shrunkenShifts(mat.Col(nil, j, counts), mat.Col(nil, j, means), within[j]))
		}
	})
	return e
}

// summariseBatches gives batches × features of counts and of means, and each feature's sum of squares within batches.
// The means are relative to the feature's first value, so that a constant feature has no effect at all.
func summariseBatches(x *mat.Dense, batch []int, batches int) (counts, means *mat.Dense, within []float64) {
	columns := x.RawMatrix().Cols
	counts, means = mat.NewDense(batches, columns, nil), mat.NewDense(batches, columns, nil)
	within = make([]float64, columns)
	first := mat.Row(nil, 0, x)
	for i, b := range batch {
		count, mean := counts.RawRowView(b), means.RawRowView(b)
		for j, value := range x.RawRowView(i) {
			if math.IsNaN(value) {
				continue
			}
			if math.IsNaN(first[j]) {
				first[j] = value
			}
			// Welford's update.
			deviation := value - first[j] - mean[j]
			count[j]++
			mean[j] += deviation / count[j]
			within[j] += deviation * (value - first[j] - mean[j])
		}
	}
	return counts, means, within
}

// shrunkenShifts is the equation of estimateBatchEffects, for one feature.
func shrunkenShifts(counts, means []float64, withinSquares float64) []float64 {
	shifts := make([]float64, len(counts))
	total := floats.Sum(counts)
	batches := float64(pick.Count(counts, func(n float64) bool { return n > 0 }))
	if batches < 2 || total == batches {
		return shifts
	}
	grand := floats.Dot(counts, means) / total
	betweenSquares := 0.0
	for i, n := range counts {
		betweenSquares += n * (means[i] - grand) * (means[i] - grand)
	}
	within := withinSquares / (total - batches)
	typicalSize := (total - floats.Dot(counts, counts)/total) / (batches - 1)
	variance := (betweenSquares/(batches-1) - within) / typicalSize
	for i, n := range counts {
		if variance > 0 && n > 0 {
			shifts[i] = (means[i] - grand) * variance / (variance + within/n)
		}
	}
	return shifts
}

// remove subtracts the effects from x, which holds the given rows of the cohort, or all if they are nil.
func (e batchEffects) remove(x *mat.Dense, rows []int) {
	batch := e.batch
	if batch != nil && rows != nil {
		batch = pick.At(batch, rows)
	}
	for i, b := range batch {
		floats.Sub(x.RawRowView(i), e.shifts.RawRowView(b))
	}
}
