package impute

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
)

// Accuracy compares an imputed block Â with the measured one, A. A figure is
// NaN where it is undefined, as all are when A is zero.
type Accuracy struct {
	R2        float64 // 1 − ‖Â − A‖²/‖A‖², so 0 is as good as the mean of a centred A
	Frobenius float64 // ‖Â − A‖/‖A‖ in the Frobenius norm
	Spectral  float64 // the same in the spectral norm

	// Left and Right are the absolute correlations between the two leading
	// singular vectors of Â and those of A.
	Left, Right [2]float64
}

// Score returns the accuracy of each imputed block. All are samples × targets.
func Score(measured *mat.Dense, imputed ...*mat.Dense) ([]Accuracy, error) {
	if err := checkComparable(measured, imputed); err != nil {
		return nil, err
	}
	blocks := append([]*mat.Dense{measured}, imputed...)
	pairs, misses := make([]leadingPairs, len(blocks)), make([]struct{ squares, spectral float64 }, len(imputed))
	err := parallel.Try(len(blocks), func(i int) (err error) {
		if pairs[i], err = newLeadingPairs(blocks[i]); i > 0 && pairs[i].norm > 0 {
			var miss mat.Dense
			miss.Sub(blocks[i], measured)
			misses[i-1].squares, misses[i-1].spectral = sumOfSquares(&miss), linalg.SpectralNorm(&miss)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	truth, total, scores := pairs[0], sumOfSquares(measured), make([]Accuracy, len(imputed))
	for i, miss := range misses {
		if pairs[i+1].norm == 0 {
			miss.squares, miss.spectral = total, truth.norm
		}
		lost := ratioOrNaN(miss.squares, total)
		scores[i] = Accuracy{R2: 1 - lost, Frobenius: math.Sqrt(lost), Spectral: ratioOrNaN(miss.spectral, truth.norm)}
		for k := range truth.left {
			scores[i].Left[k] = math.Abs(pearson(truth.left[k], pairs[i+1].left[k]))
			scores[i].Right[k] = math.Abs(pearson(truth.right[k], pairs[i+1].right[k]))
		}
	}
	return scores, nil
}

func checkComparable(measured *mat.Dense, imputed []*mat.Dense) error {
	if isEmpty(measured) {
		return errors.New("the measured block is empty: there is nothing to score against")
	}
	rows, columns := measured.Dims()
	for i, block := range imputed {
		name := fmt.Sprintf("imputed block %d", i+1)
		if isEmpty(block) {
			return fmt.Errorf("%s is empty", name)
		}
		if r, c := block.Dims(); r != rows || c != columns {
			return fmt.Errorf("%s is %d × %d but the measured block is %d × %d", name, r, c, rows, columns)
		}
		if err := checkValues(name, block, 0); err != nil {
			return err
		}
	}
	return checkValues("the measured block", measured, 0)
}

// leadingPairs are a block's first two singular vectors on each side, nil beyond its rank.
type leadingPairs struct {
	norm        float64
	left, right [2][]float64
}

func newLeadingPairs(a *mat.Dense) (pairs leadingPairs, err error) {
	if linalg.MaxAbs(a) == 0 {
		return pairs, nil
	}
	u, values, v, err := linalg.Leading(a, len(pairs.left))
	if err != nil {
		return pairs, err
	}
	pairs.norm = values[0]
	for k := range linalg.CountAbove(values, flat) {
		pairs.left[k], pairs.right[k] = mat.Col(nil, k, u), mat.Col(nil, k, v)
	}
	return pairs, nil
}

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
	r2, correlation = make([]float64, columns), make([]float64, columns)
	truth, guess, noise := make([]float64, rows), make([]float64, rows), flat*linalg.MaxAbs(measured)
	for j := range columns {
		mat.Col(truth, j, measured)
		mat.Col(guess, j, imputed)
		if floats.Norm(truth, math.Inf(1)) <= noise {
			clear(truth) // a constant feature, of which centring left only rounding
		}
		correlation[j] = pearson(truth, guess)
		floats.Sub(guess, truth)
		r2[j] = 1 - ratioOrNaN(floats.Dot(guess, guess), floats.Dot(truth, truth))
	}
	return r2, correlation
}

// pearson is NaN if either vector is absent, or constant but for rounding.
func pearson(x, y []float64) float64 {
	for _, v := range [][]float64{x, y} {
		if len(v) == 0 || floats.Max(v)-floats.Min(v) <= flat*math.Abs(v[0]) {
			return math.NaN()
		}
	}
	// The vectors are scaled because the product of their variances could overflow.
	unit := func(v []float64) []float64 {
		return floats.ScaleTo(make([]float64, len(v)), 1/floats.Norm(v, math.Inf(1)), v)
	}
	return max(-1, min(1, stat.Correlation(unit(x), unit(y), nil)))
}

func ratioOrNaN(part, whole float64) float64 {
	if whole == 0 {
		return math.NaN()
	}
	return part / whole
}

func sumOfSquares(a *mat.Dense) float64 { return floats.Sum(rowSquares(a)) }

// squaredDistance returns ‖a − b‖² in the Frobenius norm.
func squaredDistance(a, b *mat.Dense) float64 {
	var difference mat.Dense
	difference.Sub(a, b)
	return sumOfSquares(&difference)
}
