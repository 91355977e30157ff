package risk

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
	"github.com/integrate/integrate/survival"
)

// mostSpread, in medians, keeps a few features on another scale from taking over.
const mostSpread = 4

// priorSDs gives the relative prior standard deviation of each column's weight: its spread over its cohort's
// median, since a feature that barely varies is mostly noise, however it is standardised. It is 1 if imputed.
func (s *stack) priorSDs() []float64 {
	sums, samples := make([]float64, len(s.columns)), make([]float64, len(s.columns))
	for k, v := range s.Values {
		varying := pick.Where(v.Spread, func(sd float64) bool { return sd > 0 })
		if varying == nil {
			continue
		}
		median, n := stats.Median(varying), float64(s.starts[k+1]-s.starts[k])
		for j, at := range pick.Among(v.Columns, s.columns) {
			sums[at] += n * min(v.Spread[j]/median, mostSpread)
			samples[at] += n
		}
	}
	sds := slices.Repeat([]float64{1}, len(s.columns))
	for j, n := range samples {
		if n > 0 {
			sds[j] = sums[j] / n
		}
	}
	return sds
}

// features gives some rows as a ridge model reads them: each column times its prior
// standard deviation, so that one penalty serves all. Of a wide stack it gives their Gram matrix.
func (s *stack) features(rows []int) (survival.Features, error) {
	priorSDs := s.priorSDs()
	if !s.wide {
		x, err := s.gather(rows, s.columns)
		linalg.ScaleColumns(x, priorSDs)
		return survival.Features{X: x}, err
	}
	gram := mat.NewDense(len(rows), len(rows), nil)
	err := s.sweep(func(t tile) {
		for i, row := range rows { // they ascend, so none is overwritten before it is read
			floats.MulTo(t.z.RawRowView(i), t.z.RawRowView(row), priorSDs[t.from:t.to])
		}
		linalg.AddGram(gram, linalg.Rows(t.z, 0, len(rows)).T())
	})
	return survival.Features{Gram: gram}, err
}

// addRidgeRisks adds the block's share to the rows × sets of risks, and gives each set's weights by feature of the
// assay. A set's coefficients are those of the columns of features or, in a wide stack, by row: β = Xᵀ·coef.
func (s *stack) addRidgeRisks(risks *mat.Dense, coef [][]float64) ([][]float64, error) {
	priorSDs := s.priorSDs()
	bySet := mat.NewDense(len(coef), len(coef[0]), slices.Concat(coef...))
	weights := pick.Each(coef, func([]float64) []float64 { return make([]float64, s.Features) })
	err := s.sweep(func(t tile) {
		var own *mat.Dense // sets × the tile's features
		if s.wide {
			own = linalg.Mul(bySet, t.z)
			linalg.ScaleColumns(own, priorSDs[t.from:t.to])
		} else {
			own = linalg.Copy(linalg.Columns(bySet, t.from, t.to))
		}
		linalg.ScaleColumns(own, priorSDs[t.from:t.to])
		linalg.MulAdd(t.rowsOf(risks), 1, t.z, own.T())
		for set := range weights {
			for j, weight := range own.RawRowView(set) {
				weights[set][s.columns[t.from+j]] = weight
			}
		}
	})
	return weights, err
}
