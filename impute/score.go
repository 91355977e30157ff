package impute

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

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
	truth, err := newLeadingPairs(measured)
	if err != nil {
		return nil, err
	}
	scores := make([]Accuracy, len(imputed))
	return scores, parallel.Try(len(imputed), func(i int) (err error) {
		scores[i], err = accuracy(measured, truth, imputed[i])
		return err
	})
}

func accuracy(measured *mat.Dense, truth leadingPairs, imputed *mat.Dense) (Accuracy, error) {
	pairs, err := newLeadingPairs(imputed)
	total := sumOfSquares(measured)
	missed, spectral := total, truth.values[0]
	if pairs.values[0] > 0 {
		var miss mat.Dense
		miss.Sub(imputed, measured)
		missed, spectral = sumOfSquares(&miss), linalg.SpectralNorm(&miss)
	}
	return truth.compare(pairs, ratioOrNaN(missed, total), spectral), err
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
	values      [2]float64
	left, right [2][]float64
}

// compare is given the share of the sum of squares that is lost, and the spectral norm of the miss.
func (l leadingPairs) compare(imputed leadingPairs, lost, spectral float64) Accuracy {
	score := Accuracy{R2: 1 - lost, Frobenius: math.Sqrt(lost), Spectral: ratioOrNaN(spectral, l.values[0])}
	for k := range l.left {
		score.Left[k] = math.Abs(pearson(l.left[k], imputed.left[k]))
		score.Right[k] = math.Abs(pearson(l.right[k], imputed.right[k]))
	}
	return score
}

func newLeadingPairs(a *mat.Dense) (pairs leadingPairs, err error) {
	if linalg.MaxAbs(a) == 0 {
		return pairs, nil
	}
	u, values, v, err := linalg.Leading(a, len(pairs.left))
	if err != nil {
		return pairs, err
	}
	copy(pairs.values[:], values)
	for k := range linalg.CountAbove(values, flat) {
		pairs.left[k], pairs.right[k] = mat.Col(nil, k, u), mat.Col(nil, k, v)
	}
	return pairs, nil
}

func ratioOrNaN(part, whole float64) float64 {
	if whole == 0 {
		return math.NaN()
	}
	return part / whole
}
