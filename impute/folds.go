package impute

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// A fold divides each cohort's donors in two.
type fold struct {
	training, held [][]int // rows, by cohort
	centred        bool
}

// drawFolds deals each cohort's shuffled donors round the folds. A patient's further rows follow the first.
func drawFolds(p *Problem, seed uint64, patients []int) []fold {
	random, cohorts := rand.New(rand.NewPCG(seed, 0)), p.cohortRows()
	firsts, further := byPatient(cohorts, patients)
	folds, foldOf := make([]fold, min(foldCount, len(slices.Concat(firsts...)))), make([]int, p.donors)
	dealt := 0
	for _, rows := range firsts {
		for i, place := range random.Perm(len(rows)) {
			for _, row := range append([]int{rows[i]}, further[rows[i]]...) {
				foldOf[row] = (dealt + place) % len(folds)
			}
		}
		dealt += len(rows)
	}
	for f := range folds {
		folds[f].centred = p.centred()
		for _, rows := range cohorts {
			folds[f].training = append(folds[f].training, pick.Where(rows, func(row int) bool { return foldOf[row] != f }))
			folds[f].held = append(folds[f].held, pick.Where(rows, func(row int) bool { return foldOf[row] == f }))
		}
	}
	return folds
}

// byPatient returns each patient's first row, by cohort, and for such a row the patient's others.
func byPatient(cohorts [][]int, patients []int) (firsts [][]int, further map[int][]int) {
	if patients == nil {
		return cohorts, nil
	}
	firsts, further = make([][]int, len(cohorts)), map[int][]int{}
	firstOf := map[int]int{}
	for c, rows := range cohorts {
		for _, row := range rows {
			if first, seen := firstOf[patients[row]]; seen && patients[row] > 0 {
				further[first] = append(further[first], row)
			} else {
				firstOf[patients[row]], firsts[c] = row, append(firsts[c], row)
			}
		}
	}
	return firsts, further
}

func (p *Problem) cohortRows() (cohorts [][]int) {
	first := 0
	for _, size := range p.cohortSizes() {
		cohorts, first = append(cohorts, between(first, first+size)), first+size
	}
	return cohorts
}

// byCohort divides ascending rows between the cohorts.
func (p *Problem) byCohort(rows []int) [][]int {
	return pick.Each(p.cohortRows(), func(cohort []int) []int { return pick.Common(cohort, rows) })
}

// cohortSizes takes donors that are not centred for one cohort.
func (p *Problem) cohortSizes() []int {
	if p.centred() {
		return p.donorCohorts
	}
	return []int{p.donors}
}

// trainingPart returns those rows of a, which has one per donor. Centred rows sum to
// zero, so without fresh centring the training part would betray the other's mean.
func (f fold) trainingPart(a *mat.Dense) *mat.Dense { return f.part(a, f.training) }

func (f fold) heldPart(a *mat.Dense) *mat.Dense { return f.part(a, f.held) }

// part centres a lone donor on its cohort's training rows, if there are any.
func (f fold) part(a *mat.Dense, cohorts [][]int) *mat.Dense {
	taken, first := linalg.TakeRows(a, slices.Concat(cohorts...)), 0
	for c, rows := range cohorts {
		if !f.centred || len(rows) == 0 {
			continue
		}
		part := linalg.Rows(taken, first, first+len(rows))
		centre := part
		if len(rows) == 1 && len(f.training[c]) > 0 {
			centre = linalg.TakeRows(a, f.training[c])
		}
		linalg.AddToRows(part, -1, linalg.ColumnMeans(centre))
		first += len(rows)
	}
	return taken
}

// trainingBlocks returns the training part of the donors' blocks.
func (f fold) trainingBlocks(a11, a12 *mat.Dense, patients []int) Blocks {
	b := Blocks{A11: f.trainingPart(a11), A12: f.trainingPart(a12)}
	for _, rows := range f.training {
		if f.centred && len(rows) > 0 {
			b.DonorCohorts = append(b.DonorCohorts, len(rows))
		}
		if patients != nil {
			b.SamePatient = append(b.SamePatient, pick.At(patients, rows)...)
		}
	}
	return b
}
