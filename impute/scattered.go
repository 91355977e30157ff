package impute

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// CompleteScattered returns a copy of a with every NaN filled, whatever their
// pattern. Three methods can do so: [Mean] fills in each column's mean, [NNM] is
// tuned by hiding each fifth of the observed cells in turn, and [Auto] is a far quicker
// fit of low rank. The model describes the fit and cannot predict.
func CompleteScattered(a *mat.Dense, m Method) (*mat.Dense, *Model, error) {
	if isEmpty(a) {
		return nil, nil, errors.New("the matrix is empty")
	}
	pattern := newScatteredGaps(a)
	if err := checkValues("the matrix", pattern.whole, 0); err != nil {
		return nil, nil, err
	}
	byRow, byColumn := pattern.counts()
	emptyLine := errors.Join(checkObserved("row", byRow), checkObserved("column", byColumn))
	switch m := m.(type) {
	case Mean:
		if err := checkObserved("column", byColumn); err != nil {
			return nil, nil, err
		}
		return pattern.fill(pattern.columnMeans()), &Model{Method: m.Name(), Rank: 1, Explanation: "Every gap is given the mean of its column's observed values."}, nil
	case NNM:
		if emptyLine != nil {
			return nil, nil, emptyLine
		}
		return pattern.completeByNNM(m.Seed)
	case Auto:
		if emptyLine != nil {
			return nil, nil, emptyLine
		}
		return pattern.completeByLowRank(m.Seed)
	}
	return nil, nil, fmt.Errorf("method %s needs the gaps to form one block of rows and columns: use method nnm, which takes any pattern", m.Name())
}

// scatteredGaps is a matrix with gaps anywhere. They start at zero.
type scatteredGaps struct {
	whole          *mat.Dense
	gaps, observed []int // positions in whole's data
}

func newScatteredGaps(a *mat.Dense) scatteredGaps {
	rows, columns := a.Dims()
	s := scatteredGaps{whole: mat.NewDense(rows, columns, nil)}
	s.whole.Copy(a)
	cells := s.whole.RawMatrix().Data
	for at, value := range cells {
		if math.IsNaN(value) {
			s.gaps, cells[at] = append(s.gaps, at), 0
		} else {
			s.observed = append(s.observed, at)
		}
	}
	return s
}

// counts returns the number of observed cells in each row and in each column.
func (s scatteredGaps) counts() (byRow, byColumn []int) {
	rows, columns := s.whole.Dims()
	byRow, byColumn = make([]int, rows), make([]int, columns)
	for _, at := range s.observed {
		byRow[at/columns]++
		byColumn[at%columns]++
	}
	return byRow, byColumn
}

func checkObserved(line string, counts []int) error {
	if empty := slices.Index(counts, 0); empty >= 0 {
		return fmt.Errorf("%s %d has no observed value to impute from: remove it", line, empty+1)
	}
	return nil
}

// columnMeans returns, for each gap, the mean of its column's observed cells.
func (s scatteredGaps) columnMeans() []float64 {
	cells, columns := s.whole.RawMatrix().Data, s.whole.RawMatrix().Cols
	sums, counts := make([]float64, columns), make([]float64, columns)
	for _, at := range s.observed {
		sums[at%columns] += cells[at]
		counts[at%columns]++
	}
	return pick.Each(s.gaps, func(at int) float64 { return sums[at%columns] / counts[at%columns] })
}

func (s scatteredGaps) completeByNNM(seed uint64) (*mat.Dense, *Model, error) {
	grid, err := tune(s.folds(seed), nuclearPenalties(linalg.SpectralNorm(s.whole)))
	if err != nil {
		return nil, nil, err
	}
	solver := newSoftImpute(s, len(s.gaps), seed)
	if err := solver.descend(grid); err != nil {
		return nil, nil, err
	}
	return s.fill(solver.gaps), &Model{Method: NNM{}.Name(), Rank: len(solver.values), Explanation: solver.explain(grid, "the observed cells") + "."}, nil
}

// folds puts each fold's hidden cells at the head of its gaps.
func (s scatteredGaps) folds(seed uint64) []tuningFold {
	cells, shuffled := s.whole.RawMatrix().Data, slices.Clone(s.observed)
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	folds := make([]tuningFold, min(foldCount, len(shuffled)))
	for f := range folds {
		hidden := shuffled[f*len(shuffled)/len(folds) : (f+1)*len(shuffled)/len(folds)]
		slices.Sort(hidden)
		pattern := scatteredGaps{whole: mat.DenseCopyOf(s.whole), gaps: slices.Concat(hidden, s.gaps)}
		folds[f] = tuningFold{newSoftImpute(pattern, len(pattern.gaps), seed), func(gaps []float64) (loss float64) {
			for i, at := range hidden {
				loss += (gaps[i] - cells[at]) * (gaps[i] - cells[at])
			}
			return loss
		}}
	}
	return folds
}

func (s scatteredGaps) fill(gaps []float64) *mat.Dense {
	cells := s.whole.RawMatrix().Data
	for i, at := range s.gaps {
		cells[at] = gaps[i]
	}
	return s.whole
}

// refill reads the gaps from the shrunken matrix, A·V·diag(d/(d + t))·Vᵀ.
func (s scatteredGaps) refill(by shrinkage) ([]float64, error) {
	gaps := make([]float64, len(s.gaps))
	if len(by.values) == 0 {
		return gaps, nil
	}
	scores, kept := linalg.Mul(s.whole, by.vectors), make([]float64, len(by.values))
	for k, value := range by.values {
		kept[k] = value / (value + by.penalty)
	}
	linalg.ScaleColumns(scores, kept)
	shrunken, columns := linalg.Mul(scores, by.vectors.T()), s.whole.RawMatrix().Cols
	for i, at := range s.gaps {
		gaps[i] = shrunken.At(at/columns, at%columns)
	}
	return gaps, nil
}

// scale is the size of the penalty's gradient, which a step must be small against.
func (scatteredGaps) scale(s shrinkage, _ []float64) float64 {
	return s.penalty * math.Sqrt(float64(len(s.values)+1))
}
