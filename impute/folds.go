package impute

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// A fold divides each cohort's donors in two.
type fold struct {
	training, held [][]int // rows, by cohort
	centred        bool
}

// drawFolds deals each cohort's shuffled donors round the folds.
func drawFolds(p *Problem, seed uint64) []fold {
	random, sizes := rand.New(rand.NewPCG(seed, 0)), p.cohortSizes()
	folds := make([]fold, min(foldCount, p.donors))
	for f := range folds {
		folds[f] = fold{make([][]int, len(sizes)), make([][]int, len(sizes)), p.centred()}
	}
	first := 0
	for c, size := range sizes {
		for i, place := range random.Perm(size) {
			for f, fold := range folds {
				side := fold.training
				if (first+place)%len(folds) == f {
					side = fold.held
				}
				side[c] = append(side[c], first+i)
			}
		}
		first += size
	}
	return folds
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
		addToRows(part, -1, columnMeans(centre))
		first += len(rows)
	}
	return taken
}

// donorCohorts is that of the training part's [Blocks].
func (f fold) donorCohorts() (sizes []int) {
	for _, rows := range f.training {
		if f.centred && len(rows) > 0 {
			sizes = append(sizes, len(rows))
		}
	}
	return sizes
}
