package impute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
)

// ScoreFeatures returns, for each column, R² as [Accuracy] defines it and the
// Pearson correlation. Either is NaN where it is undefined. Both results are
// nil unless the blocks have the same shape.
func ScoreFeatures(measured, imputed *mat.Dense) (r2, correlation []float64) {
	if isEmpty(measured) || isEmpty(imputed) {
		return nil, nil
	}
	rows, columns := measured.Dims()
	if r, c := imputed.Dims(); r != rows || c != columns {
		return nil, nil
	}
	j := newJudgement(columns)
	j.scoreFeatures(0, measured, imputed, linalg.MaxAbs(measured))
	return j.R2, j.Correlation
}

func newJudgement(targets int) Judgement {
	return Judgement{R2: make([]float64, targets), Correlation: make([]float64, targets), HalfWidth90: make([]float64, targets)}
}

// scoreFeatures fills in a panel of targets that starts at first, and returns its squared error.
func (j Judgement) scoreFeatures(first int, measured, imputed *mat.Dense, largest float64) float64 {
	samples, targets := measured.Dims()
	// A further miss is as likely to fall in any of the samples + 1 gaps between these.
	covering := min(samples, (9*(samples+1)+9)/10) - 1
	missed := make([]float64, targets)
	parallel.Ranges(targets, 64, func(from, to int) {
		truths, guesses, misses := transposedPanel(measured, from, to), transposedPanel(imputed, from, to), make([]float64, samples)
		for t := from; t < to; t++ {
			truth, guess := truths.RawRowView(t-from), guesses.RawRowView(t-from)
			if linalg.MaxAbs(linalg.Rows(truths, t-from, t-from+1)) <= flat*largest {
				clear(truth) // a constant feature, of which centring left only rounding
			}
			for i, value := range truth {
				misses[i] = math.Abs(guess[i] - value)
			}
			missed[t] = linalg.Dot(misses, misses)
			j.R2[first+t] = 1 - ratioOrNaN(missed[t], linalg.Dot(truth, truth))
			j.HalfWidth90[first+t] = linalg.KthSmallest(misses, covering)
			j.Correlation[first+t] = correlateInPlace(truth, guess)
		}
	})
	return floats.Sum(missed)
}

// pearson is NaN if either vector is absent, or constant but for rounding.
func pearson(x, y []float64) float64 { return correlateInPlace(slices.Clone(x), slices.Clone(y)) }

// correlateInPlace is pearson, and centres both vectors.
func correlateInPlace(x, y []float64) float64 {
	length := func(v []float64) float64 {
		if len(v) == 0 {
			return math.NaN()
		}
		first := v[0]
		floats.AddConst(-first, v)
		if !slices.ContainsFunc(v, func(difference float64) bool { return math.Abs(difference) > flat*math.Abs(first) }) {
			return math.NaN()
		}
		floats.AddConst(-floats.Sum(v)/float64(len(v)), v)
		return math.Sqrt(linalg.Dot(v, v))
	}
	lengths := length(x) * length(y)
	if math.IsNaN(lengths) {
		return lengths
	}
	return clamp(linalg.Dot(x, y)/lengths, -1, 1)
}
