package impute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// A weighting is some of the donors, by cohort, each with a weight. A patient
// with several rows is one donor: their mean, in the place of the first.
type weighting struct {
	cohorts [][]int
	further map[int][]int // by a patient's first row
	weights []float64     // in the order of cohorts; 1 at most
}

func equalWeights(cohorts [][]int, patients []int) weighting {
	cohorts, further := byPatient(cohorts, patients)
	cohorts = pick.Where(cohorts, func(rows []int) bool { return len(rows) > 0 })
	return weighting{cohorts, further, ones(len(slices.Concat(cohorts...)))}
}

// apply returns the donors' rows of a, less their cohort's weighted mean and times the
// root of their weight. It also returns the last cohort's mean.
func (w weighting) apply(a *mat.Dense) (weighted *mat.Dense, mean []float64) {
	weighted, first := linalg.TakeRows(a, slices.Concat(w.cohorts...)), 0
	for _, rows := range w.cohorts {
		part, weights := linalg.Rows(weighted, first, first+len(rows)), w.weights[first:first+len(rows)]
		for i, donor := range rows {
			for k, row := range w.further[donor] { // a running mean
				floats.Scale(float64(k+1)/float64(k+2), part.RawRowView(i))
				linalg.Axpy(1/float64(k+2), a.RawRowView(row), part.RawRowView(i))
			}
		}
		// Measured from one donor, a constant is centred to exactly zero.
		origin, total := slices.Clone(part.RawRowView(0)), floats.Sum(weights)
		linalg.AddToRows(part, -1, origin)
		mean = make([]float64, len(origin))
		for i, weight := range weights {
			linalg.Axpy(weight/total, part.RawRowView(i), mean)
		}
		linalg.AddToRows(part, -1, mean)
		for i, weight := range weights {
			floats.Scale(math.Sqrt(weight), part.RawRowView(i))
		}
		floats.Add(mean, origin)
		first += len(rows)
	}
	return weighted, mean
}

// spread is the transpose of apply: it returns S, with a row for each of all
// the donors, such that Sᵀ·a = uᵀ·apply(a).
func (w weighting) spread(u *mat.Dense, donors int) *mat.Dense {
	spread, first := mat.NewDense(donors, u.RawMatrix().Cols, nil), 0
	for _, rows := range w.cohorts {
		weights, sum := w.weights[first:first+len(rows)], make([]float64, u.RawMatrix().Cols)
		for i, donor := range rows {
			floats.Add(sum, floats.ScaleTo(spread.RawRowView(donor), math.Sqrt(weights[i]), u.RawRowView(first+i)))
		}
		total := floats.Sum(weights)
		for i, donor := range rows {
			linalg.Axpy(-weights[i]/total, sum, spread.RawRowView(donor))
			floats.Scale(1/float64(1+len(w.further[donor])), spread.RawRowView(donor))
			for _, row := range w.further[donor] {
				spread.SetRow(row, spread.RawRowView(donor))
			}
		}
		first += len(rows)
	}
	return spread
}
