package impute

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
)

// A gapPattern is a matrix with gaps, as soft-impute sees it.
type gapPattern interface {
	// fill returns the matrix with the given values in its gaps. It may reuse its memory.
	fill(gaps []float64) *mat.Dense
	// refill returns better values for the gaps, given the matrix last filled and its shrinkage.
	refill(s shrinkage) ([]float64, error)
	// scale is the size against which a change in the gaps is judged.
	scale(s shrinkage, gaps []float64) float64
}

// A shrinkage is the singular values of a matrix that exceed a penalty, less
// that penalty, with their right singular vectors.
type shrinkage struct {
	penalty float64
	values  []float64
	vectors *mat.Dense // columns × rank; nil at rank 0
}

// softImpute minimises ½‖Z − A‖² + t‖Z‖* over the observed cells of A
// (Mazumder, Hastie and Tibshirani, 2010). Each solve starts from the last.
type softImpute struct {
	pattern gapPattern
	gaps    []float64
	shrinkage
	settled bool // whether the last solve met its tolerance

	basis  *mat.Dense // spans the leading right singular vectors and a few more
	random *rand.Rand
}

func newSoftImpute(pattern gapPattern, gaps int, seed uint64) *softImpute {
	return &softImpute{pattern: pattern, gaps: make([]float64, gaps), random: rand.New(rand.NewPCG(seed, 1))}
}

const (
	tuningTolerance = 1e-3
	finalTolerance  = 1e-5
	iterationLimit  = 1000
)

// solve alternates shrinking and refilling, with Nesterov's momentum, which is
// dropped whenever it points uphill.
func (s *softImpute) solve(penalty, tolerance float64) error {
	ahead, step, run := append([]float64(nil), s.gaps...), make([]float64, len(s.gaps)), 0.0
	for range iterationLimit {
		before := floats.Sum(s.values) + float64(len(s.values))*(s.penalty-penalty)
		complete, err := s.shrink(s.pattern.fill(ahead), penalty)
		if err != nil {
			return err
		}
		next, err := s.pattern.refill(s.shrinkage)
		if err != nil {
			return err
		}
		floats.SubTo(step, next, ahead)
		floats.SubTo(ahead, next, s.gaps)
		s.gaps = next
		norm := floats.Sum(s.values)
		s.settled = complete && math.Abs(norm-before) <= tolerance*(norm+penalty) &&
			floats.Norm(step, 2) <= tolerance*s.pattern.scale(s.shrinkage, next)
		if s.settled {
			break
		}
		if run++; floats.Dot(step, ahead) < 0 {
			run = 1
		}
		floats.AddScaledTo(ahead, next, (run-1)/(run+2), ahead)
	}
	return nil
}

// shrink takes one step of subspace iteration from the last basis, in place of
// a full SVD, and reports whether the basis reached below the penalty.
func (s *softImpute) shrink(filled *mat.Dense, penalty float64) (complete bool, err error) {
	rows, columns := filled.Dims()
	most, rank := min(rows, columns), len(s.values)
	size := rank + max(10, rank/4)
	if s.basis != nil && rank == s.basis.RawMatrix().Cols {
		size = 2 * rank
	}
	var values []float64
	if 2*size > most { // the solution fills so much of the space that a subspace saves nothing
		values, s.basis, err = rightVectors(filled)
	} else {
		span, _ := linalg.QR(linalg.Mul(filled, s.resized(columns, size)))
		values, s.basis, err = rightVectors(linalg.Mul(span.T(), filled))
	}
	if err != nil {
		return false, err
	}
	s.shrinkage = shrinkage{penalty: penalty}
	for _, value := range values {
		if value > penalty*(1+flat) {
			s.values = append(s.values, value-penalty)
		}
	}
	if rank = len(s.values); rank > 0 {
		s.vectors = linalg.Columns(s.basis, 0, rank)
	}
	return rank < len(values) || rank == most, nil
}

// resized returns the leading columns of the basis, with random ones where it has too few.
func (s *softImpute) resized(rows, columns int) *mat.Dense {
	basis, kept := mat.NewDense(rows, columns, nil), 0
	if s.basis != nil {
		_, kept = basis.Copy(s.basis)
	}
	for i := range rows {
		for j := kept; j < columns; j++ {
			basis.Set(i, j, s.random.NormFloat64())
		}
	}
	return basis
}

// rightVectors returns the singular values and right singular vectors of a.
// A Gram matrix is accurate enough: only values above the penalty are used.
func rightVectors(a *mat.Dense) (values []float64, vectors *mat.Dense, err error) {
	rows, columns := a.Dims()
	var narrow mat.Matrix = a
	if rows < columns {
		narrow = a.T()
	}
	if values, vectors, err = linalg.Eigen(linalg.Gram(narrow)); err != nil {
		return nil, nil, err
	}
	floor := max(1e-16*values[0], math.SmallestNonzeroFloat64)
	for k, square := range values {
		values[k] = math.Sqrt(max(square, floor))
	}
	if rows < columns {
		vectors = linalg.Mul(narrow, vectors)
		linalg.DivideColumns(vectors, values)
	}
	return values, vectors, nil
}

var errShrunkToZero = errors.New("NNM found no rank: no penalty predicts held-out values better than zero does; use method mean, or check the data")

const nuclearGridSize = 11

// nuclearPenalties is the paper's grid: eleven points from the largest
// singular value of the observed cells down to a thousandth of it.
func nuclearPenalties(largest float64) []float64 {
	grid := make([]float64, nuclearGridSize)
	for k := range grid {
		grid[k] = largest * math.Pow(10, -0.3*float64(k))
	}
	return grid
}

// A tuningFold is a problem with some observed cells hidden, and the squared error on them.
type tuningFold struct {
	*softImpute
	loss func(gaps []float64) float64
}

// tune returns the grid down to the penalty with the least error over the
// folds. It stops once the error has risen at two penalties in a row, because
// the smallest penalties cost the most.
func tune(folds []tuningFold, grid []float64) ([]float64, error) {
	var totals []float64
	for k, penalty := range grid {
		losses := make([]float64, len(folds))
		err := parallel.Try(len(folds), func(f int) (err error) {
			if k > 0 { // the first penalty leaves nothing of the whole matrix
				err = folds[f].solve(penalty, tuningTolerance)
			}
			losses[f] = folds[f].loss(folds[f].gaps)
			return err
		})
		if err != nil {
			return nil, err
		}
		if totals = append(totals, floats.Sum(losses)); k > 2 && totals[k] > totals[k-1] && totals[k-1] > totals[k-2] {
			break
		}
	}
	if best := floats.MinIdx(totals); best > 0 {
		return grid[:best+1], nil
	}
	return nil, errShrunkToZero
}

// descend solves at each penalty after the first, and closely at the last.
func (s *softImpute) descend(grid []float64) error {
	for _, penalty := range grid[1 : len(grid)-1] {
		if err := s.solve(penalty, 10*tuningTolerance); err != nil {
			return err
		}
	}
	if err := s.solve(grid[len(grid)-1], finalTolerance); err != nil || len(s.values) > 0 {
		return err
	}
	return errShrunkToZero
}
