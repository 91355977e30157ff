package impute

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// rowSums are Σ wᵢ·aᵢ·aᵢᵀ over the rows of a, from which the Gram matrix of most of them follows by subtraction.
type rowSums struct {
	a       *mat.Dense
	weights []float64 // by row
	gram    func() *mat.Dense
}

// sumsOf gives those of the weighting's donors, of whom each patient's first row stands for their mean.
func (w weighting) sumsOf(a *mat.Dense) rowSums {
	s := rowSums{a: a, weights: make([]float64, a.RawMatrix().Rows)}
	firsts := slices.Concat(w.cohorts...)
	for i, first := range firsts {
		s.weights[first] = w.weights[i]
	}
	if len(w.further) > 0 {
		s.a = linalg.Copy(a)
		for first := range w.further {
			w.averagePatient(s.a.RawRowView(first), a, first)
		}
	}
	s.gram = sync.OnceValue(func() *mat.Dense { return linalg.Gram(s.weighted(firsts)) })
	return s
}

func (s rowSums) weighted(rows []int) *mat.Dense {
	taken := linalg.TakeRows(s.a, rows)
	scaleRowsBy(taken, pick.Each(pick.At(s.weights, rows), math.Sqrt))
	return taken
}

// leastRemaining is the share of the sum of squares that must be left, lest subtraction lose more than a digit.
const leastRemaining = 0.1

// gramOf gives the Gram matrix of part, which holds some of the weighted rows. They are listed by
// cohort, and if centred is set, each cohort's are less their weighted mean.
func (s rowSums) gramOf(part *mat.Dense, cohorts [][]int, centred bool) *mat.Dense {
	kept := pick.Union(cohorts...)
	lost := pick.Where(pick.Without(pick.All(len(s.weights)), kept), func(row int) bool { return s.weights[row] > 0 })
	if len(lost)+len(cohorts) >= len(kept) || sumOfSquares(part) < leastRemaining*mat.Trace(s.gram()) {
		return linalg.Gram(part)
	}
	// Centring takes off Σ wᵢ times the square of the mean.
	means := mat.NewDense(len(cohorts), s.a.RawMatrix().Cols, nil)
	for c, rows := range cohorts {
		if centred {
			root := math.Sqrt(floats.Sum(pick.At(s.weights, rows)))
			for _, row := range rows {
				linalg.Axpy(s.weights[row]/root, s.a.RawRowView(row), means.RawRowView(c))
			}
		}
	}
	gram := linalg.Copy(s.gram())
	linalg.SubtractGram(gram, means)
	if lost != nil {
		linalg.SubtractGram(gram, s.weighted(lost))
	}
	return gram
}

// subtractFrom tells p that its donors are the training part of a fold of the whole's.
func (p *Problem) subtractFrom(whole *Problem, f fold) {
	sums := rowSums{a: whole.a11, weights: ones(whole.donors), gram: whole.anchorGram}
	p.anchorGram = sync.OnceValue(func() *mat.Dense { return sums.gramOf(p.a11, f.training, f.centred) })
}
