package impute

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

const (
	largestRank = 100
	mostRounds  = 60 // at one rank
	patience    = 3  // ranks that may fail to improve on the best
)

// completeByLowRank alternates between a truncated SVD and refilling the gaps from it, at the
// rank that best predicts some hidden cells. That takes a small fraction of the time of a tuned NNM.
func (s scatteredGaps) completeByLowRank(seed uint64) (*mat.Dense, *Model, error) {
	fit := newLowRankFit(s, rand.New(rand.NewPCG(seed, 0)))
	loss := fit.chooseRank()
	for i, at := range fit.hidden {
		s.whole.RawMatrix().Data[at] = fit.truth[i]
	}
	fit.gaps = s.gaps
	fit.settle(func() float64 { return loss })
	model := &Model{Method: Auto{}.Name(), Rank: 1, Explanation: "Every gap is given the mean of its column, which predicts hidden cells best."}
	if fit.right != nil {
		_, model.Rank = fit.right.Dims()
		model.Explanation = fmt.Sprintf("The gaps are read from a fit of rank %d, which predicts hidden cells best.", model.Rank)
	}
	return s.whole, model, nil
}

// lowRankFit is a matrix whose gaps hold the current guesses, and begin with some cells that it hides.
type lowRankFit struct {
	scatteredGaps
	right  *mat.Dense // columns × rank, spanning the fitted rows; nil at rank 0
	hidden []int
	truth  []float64 // of the hidden cells
	random *rand.Rand
}

// newLowRankFit hides some cells, but no column's first, and starts each gap at its column's mean.
func newLowRankFit(s scatteredGaps, random *rand.Rand) *lowRankFit {
	f := &lowRankFit{scatteredGaps: scatteredGaps{whole: s.whole}, random: random}
	cells, columns := s.whole.RawMatrix().Data, s.whole.RawMatrix().Cols
	size := float64(len(cells))
	share := min(0.2, max(50, min(0.05*size, 20_000))/size) // 5%, but from 50 to 20,000 cells if that is under a fifth
	seen := make([]bool, columns)
	for _, at := range s.observed {
		if seen[at%columns] && random.Float64() < share {
			f.hidden, f.truth = append(f.hidden, at), append(f.truth, cells[at])
		} else {
			f.observed, seen[at%columns] = append(f.observed, at), true
		}
	}
	f.gaps = slices.Concat(f.hidden, s.gaps)
	f.fill(f.columnMeans())
	return f
}

// chooseRank raises the rank while that helps, goes back to the best fit, and gives its loss.
func (f *lowRankFit) chooseRank() float64 {
	rows, columns := f.whole.Dims()
	best, bestRight, bestGuesses := f.loss(), f.right, f.guesses()
	for rank, failures := 1, 0; rank < min(rows, columns, largestRank) && failures < patience; rank += max(1, rank/4) {
		f.widen(rank)
		f.settle(f.loss)
		if failures++; f.loss() < best {
			best, bestRight, bestGuesses, failures = f.loss(), f.right, f.guesses(), 0
		}
	}
	f.right = bestRight
	f.fill(bestGuesses)
	return best
}

// widen adds random directions to the fit.
func (f *lowRankFit) widen(rank int) {
	wider := mat.NewDense(f.whole.RawMatrix().Cols, rank, nil)
	for at := range wider.RawMatrix().Data {
		wider.RawMatrix().Data[at] = f.random.NormFloat64()
	}
	if f.right != nil {
		wider.Copy(f.right)
	}
	f.right = wider
}

// settle refills until the guesses move by little against the loss. A round is one step
// of subspace iteration: L = orth(A·orth(R)), R = AᵀL, and the gaps are read from L·Rᵀ.
func (f *lowRankFit) settle(loss func() float64) {
	cells, columns := f.whole.RawMatrix().Data, f.whole.RawMatrix().Cols
	for round := 0; round < mostRounds && f.right != nil; round++ {
		basis, _ := linalg.QR(f.right)
		left, _ := linalg.QR(linalg.Mul(f.whole, basis))
		f.right = linalg.Mul(f.whole.T(), left)
		moved := 0.0
		for _, at := range f.gaps {
			guess := linalg.Dot(left.RawRowView(at/columns), f.right.RawRowView(at%columns))
			moved, cells[at] = moved+(guess-cells[at])*(guess-cells[at]), guess
		}
		if moved/float64(len(f.gaps)) <= 2e-3*loss() {
			return
		}
	}
}

// loss is the mean squared error on the hidden cells.
func (f *lowRankFit) loss() (sum float64) {
	for i, at := range f.hidden {
		miss := f.whole.RawMatrix().Data[at] - f.truth[i]
		sum += miss * miss
	}
	return sum / float64(max(1, len(f.hidden)))
}

func (f *lowRankFit) guesses() []float64 { return pick.At(f.whole.RawMatrix().Data, f.gaps) }
