package complete

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/io/matrix"
)

const (
	largestRank = 100
	mostRounds  = 60 // at one rank
	patience    = 3  // ranks that may fail to improve on the best
)

// fillStrip fills the scattered gaps of a part of m, but for lines that have no value there.
// It alternates between a truncated SVD and refilling the gaps from it, at the rank that best
// predicts some hidden cells. That takes a small fraction of the time of a tuned NNM.
func fillStrip(m *matrix.Matrix, part block, seed uint64) {
	part = linesWithValues(m, part)
	if part.area() == 0 {
		return
	}
	values := take(m, part)
	cells := values.RawMatrix().Data
	if !slices.ContainsFunc(cells, math.IsNaN) {
		return
	}
	fit := newLowRankFit(values, rand.New(rand.NewPCG(seed, 0)))
	loss := fit.chooseRank()
	for i, at := range fit.hidden {
		cells[at] = fit.truth[i]
	}
	fit.gaps = fit.gaps[len(fit.hidden):]
	fit.settle(func() float64 { return loss })
	fillGaps(m, part, values)
}

func linesWithValues(m *matrix.Matrix, part block) block {
	observed := func(i, j int) bool { return !math.IsNaN(m.Values[i*len(m.Columns)+j]) }
	return block{
		rows: slices.DeleteFunc(slices.Clone(part.rows), func(i int) bool {
			return !slices.ContainsFunc(part.columns, func(j int) bool { return observed(i, j) })
		}),
		columns: slices.DeleteFunc(slices.Clone(part.columns), func(j int) bool {
			return !slices.ContainsFunc(part.rows, func(i int) bool { return observed(i, j) })
		}),
	}
}

// lowRankFit is a matrix whose gaps hold the current guesses.
type lowRankFit struct {
	values       *mat.Dense
	right        *mat.Dense // columns × rank, spanning the fitted rows; nil at rank 0
	gaps, hidden []int      // positions in values' data; the gaps begin with the hidden cells
	truth        []float64  // of the hidden cells
	random       *rand.Rand
}

// newLowRankFit hides some cells, and starts each gap at its column's mean.
func newLowRankFit(values *mat.Dense, random *rand.Rand) *lowRankFit {
	f := &lowRankFit{values: values, random: random}
	cells, columns := values.RawMatrix().Data, values.RawMatrix().Cols
	size := float64(len(cells))
	share := min(0.2, max(50, min(0.05*size, 20_000))/size) // 5%, but from 50 to 20,000 cells if that is under a fifth
	sums, counts := make([]float64, columns), make([]float64, columns)
	for at, value := range cells {
		switch j := at % columns; {
		case math.IsNaN(value):
			f.gaps = append(f.gaps, at)
		case counts[j] > 0 && random.Float64() < share:
			f.hidden, f.truth = append(f.hidden, at), append(f.truth, value)
		default:
			sums[j] += value
			counts[j]++
		}
	}
	f.gaps = slices.Concat(f.hidden, f.gaps)
	for _, at := range f.gaps {
		cells[at] = sums[at%columns] / counts[at%columns]
	}
	return f
}

// chooseRank raises the rank while that helps, goes back to the best fit, and gives its loss.
func (f *lowRankFit) chooseRank() float64 {
	rows, columns := f.values.Dims()
	best, bestRight, bestGuesses := f.loss(), f.right, f.guesses()
	for rank, failures := 1, 0; rank < min(rows, columns, largestRank) && failures < patience; rank += max(1, rank/4) {
		f.widen(rank)
		f.settle(f.loss)
		if failures++; f.loss() < best {
			best, bestRight, bestGuesses, failures = f.loss(), f.right, f.guesses(), 0
		}
	}
	f.right = bestRight
	for i, at := range f.gaps {
		f.values.RawMatrix().Data[at] = bestGuesses[i]
	}
	return best
}

// widen adds random directions to the fit.
func (f *lowRankFit) widen(rank int) {
	wider := mat.NewDense(f.values.RawMatrix().Cols, rank, nil)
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
	cells, columns := f.values.RawMatrix().Data, f.values.RawMatrix().Cols
	for round := 0; round < mostRounds && f.right != nil; round++ {
		basis, _ := linalg.QR(f.right)
		left, _ := linalg.QR(linalg.Mul(f.values, basis))
		f.right = linalg.Mul(f.values.T(), left)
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
		miss := f.values.RawMatrix().Data[at] - f.truth[i]
		sum += miss * miss
	}
	return sum / float64(max(1, len(f.hidden)))
}

func (f *lowRankFit) guesses() []float64 {
	guesses := make([]float64, len(f.gaps))
	for i, at := range f.gaps {
		guesses[i] = f.values.RawMatrix().Data[at]
	}
	return guesses
}
