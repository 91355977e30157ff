package impute

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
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

// split returns the two parts of a, which has a row per donor. Centred rows sum
// to zero, so without fresh centring the training part would betray the other's mean.
func (f fold) split(a *mat.Dense) (training, held *mat.Dense) {
	training, held = linalg.TakeRows(a, slices.Concat(f.training...)), linalg.TakeRows(a, slices.Concat(f.held...))
	if !f.centred {
		return training, held
	}
	trained, tested := 0, 0
	for c := range f.training {
		var means []float64
		if size := len(f.training[c]); size > 0 {
			part := linalg.Rows(training, trained, trained+size)
			means = columnMeans(part)
			subtractFromRows(part, means)
			trained += size
		}
		if size := len(f.held[c]); size > 0 {
			part := linalg.Rows(held, tested, tested+size)
			if size > 1 || means == nil {
				means = columnMeans(part)
			}
			subtractFromRows(part, means)
			tested += size
		}
	}
	return training, held
}

// place copies the held-out rows to their donors' places in dst.
func (f fold) place(dst, held *mat.Dense) {
	for i, donor := range slices.Concat(f.held...) {
		dst.SetRow(donor, held.RawRowView(i))
	}
}

// A trial is one fold as a problem of its own, whose first recipients are the held-out donors.
type trial struct {
	problem *Problem
	held    *mat.Dense
	err     error
}

func (f fold) trial(anchors foldAnchors, trainingTargets *mat.Dense) *trial {
	training, held := f.split(anchors.donors)
	blocks := Blocks{A11: training, A12: trainingTargets, A21: InMemory(held, anchors.companions)}
	for _, rows := range f.training {
		if f.centred && len(rows) > 0 {
			blocks.DonorCohorts = append(blocks.DonorCohorts, len(rows))
		}
	}
	problem, err := NewProblem(blocks)
	return &trial{problem, held, err}
}

func (t *trial) impute(method Method) (*mat.Dense, error) {
	if t.err != nil {
		return nil, t.err
	}
	model, err := method.Fit(t.problem)
	if err != nil {
		return nil, err
	}
	return model.Predict(t.held)
}

func subtractFromRows(a *mat.Dense, values []float64) {
	for i := range a.RawMatrix().Rows {
		floats.Sub(a.RawRowView(i), values)
	}
}
