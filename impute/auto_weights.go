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
	firsts, further := byPatient(cohorts, patients)
	firsts = pick.Where(firsts, func(rows []int) bool { return len(rows) > 0 })
	return weighting{cohorts: firsts, further: further, weights: ones(len(slices.Concat(firsts...)))}
}

// restrict gives some of the donors' rows, listed by cohort, with the weights that their patients have here.
func (w weighting) restrict(cohorts [][]int, patients []int) weighting {
	byRow := map[int]float64{}
	for i, first := range slices.Concat(w.cohorts...) {
		byRow[first] = w.weights[i]
		for _, row := range w.further[first] {
			byRow[row] = w.weights[i]
		}
	}
	part := equalWeights(cohorts, patients)
	for i, first := range slices.Concat(part.cohorts...) {
		part.weights[i] = byRow[first]
	}
	return part
}

// dimension is the number of donors, less one for each mean removed.
func (w weighting) dimension() int { return len(w.weights) - len(w.cohorts) }

func (w weighting) cohortSizes() []int {
	return pick.Each(w.cohorts, func(rows []int) int { return len(rows) })
}

// apply returns the donors' rows of a, less their cohort's weighted mean and times the
// root of their weight. It also returns the last cohort's mean.
func (w weighting) apply(a *mat.Dense) (weighted *mat.Dense, mean []float64) {
	weighted = linalg.TakeRows(a, slices.Concat(w.cohorts...))
	first := 0
	for _, rows := range w.cohorts {
		part := linalg.Rows(weighted, first, first+len(rows))
		weights := w.weights[first : first+len(rows)]
		for i, donor := range rows {
			w.averagePatient(part.RawRowView(i), a, donor)
		}
		mean = centreWeighted(part, weights)
		scaleRowsBy(part, pick.Each(weights, math.Sqrt))
		first += len(rows)
	}
	return weighted, mean
}

// averagePatient turns a copy of a patient's first row of a into the mean of all their rows.
func (w weighting) averagePatient(mean []float64, a *mat.Dense, first int) {
	for k, row := range w.further[first] {
		floats.Scale(float64(k+1)/float64(k+2), mean)
		linalg.Axpy(1/float64(k+2), a.RawRowView(row), mean)
	}
}

// keepsPatientsOf reports whether each of the donors has all the rows that they have in the whole.
func (w weighting) keepsPatientsOf(whole weighting) bool {
	firsts := pick.Union(w.cohorts...)
	splits := func(first int) bool { return !slices.Equal(w.further[first], whole.further[first]) }
	return len(pick.Without(firsts, pick.Union(whole.cohorts...))) == 0 && !slices.ContainsFunc(firsts, splits)
}

// centreWeighted takes their weighted mean off the rows, and returns it.
func centreWeighted(rows *mat.Dense, weights []float64) []float64 {
	// Measured from one row, a constant is centred to exactly zero.
	origin := slices.Clone(rows.RawRowView(0))
	linalg.AddToRows(rows, -1, origin)
	mean := make([]float64, len(origin))
	total := floats.Sum(weights)
	for i, weight := range weights {
		linalg.Axpy(weight/total, rows.RawRowView(i), mean)
	}
	linalg.AddToRows(rows, -1, mean)
	floats.Add(mean, origin)
	return mean
}

// spread is the transpose of apply: it returns S, with a row for each of all
// the donors, such that Sᵀ·a = uᵀ·apply(a).
func (w weighting) spread(u *mat.Dense, donors int) *mat.Dense {
	spread := mat.NewDense(donors, u.RawMatrix().Cols, nil)
	first := 0
	for _, rows := range w.cohorts {
		weights := w.weights[first : first+len(rows)]
		sum := make([]float64, u.RawMatrix().Cols)
		for i, donor := range rows {
			floats.ScaleTo(spread.RawRowView(donor), math.Sqrt(weights[i]), u.RawRowView(first+i))
			floats.Add(sum, spread.RawRowView(donor))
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
