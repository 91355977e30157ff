package impute

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// NNM is penalised nuclear norm minimisation, the paper's point of comparison:
//
//	Â = argmin ½ Σ (Z − A)² + t·‖Z‖*, summed over the observed cells.
//
// As in the paper's supplement, t is chosen from eleven points spanning three
// decades, by hiding the targets of each fifth of the donors in turn.
//
// With Â = U·D·Vᵀ and B = V·D^½ split into anchors B1 and targets B2, the
// solution satisfies Â22 = A21·B1·(B1ᵀB1 + tI)⁻¹·B2ᵀ. The model is that linear
// map, so it serves samples that arrive later.
type NNM struct {
	Seed uint64 // of the folds
}

// Name returns "nnm".
func (NNM) Name() string { return "nnm" }

// Fit returns the fitted model, or an error if the best penalty shrinks everything to zero.
func (n NNM) Fit(p *Problem) (*Model, error) {
	if p.donors < 2 {
		return nil, errors.New("NNM chooses its penalty by cross-validation, which takes at least 2 donors")
	}
	c, err := compress(p)
	if err != nil {
		return nil, err
	}
	whole := newBlockSolver(c.anchors, c.targets, n.Seed)
	grid, err := tune(c.folds(drawFolds(p, n.Seed, nil), n.Seed), nuclearPenalties(linalg.SpectralNorm(whole.pattern.fill(whole.gaps))))
	if err != nil {
		return nil, err
	}
	if err := whole.descend(grid); err != nil {
		return nil, err
	}
	left, right, err := c.expand(whole.shrinkage)
	if err != nil {
		return nil, err
	}
	explanation := whole.explain(grid, "the donors") + "; samples are imputed by ridge regression on its factors, which for the recipients is the solution itself."
	return newLinearModel(n.Name(), min(len(whole.values), p.anchors, p.targets), explanation, left, right), nil
}

// explain describes the solution at the last penalty of grid, without a full stop.
func (s *softImpute) explain(grid []float64, heldOut string) string {
	text := fmt.Sprintf("The penalty %.4g (point %d of %d, from the largest) has the least cross-validated error over %s and gives a solution of rank %d",
		s.penalty, len(grid), nuclearGridSize, heldOut, len(s.values))
	if !s.settled {
		text += fmt.Sprintf(", which had not converged after %d iterations", iterationLimit)
	}
	return text
}

// compressed is a problem rotated to its smallest size. Rotating the
// recipients, the anchors or the targets changes neither norm in NNM.
type compressed struct {
	anchors *mat.Dense // the donors, then the recipients
	targets *mat.Dense // the donors
	// The bases take the columns back to features. Each is nil if unrotated.
	anchorBasis, targetBasis *mat.Dense
}

func compress(p *Problem) (c compressed, err error) {
	recipients, err := p.recipientFactor()
	if err != nil {
		return c, err
	}
	var stacked mat.Dense
	stacked.Stack(p.a11, recipients)
	if c.anchors, c.anchorBasis, err = narrowed(&stacked); err != nil {
		return c, err
	}
	c.targets, c.targetBasis, err = narrowed(p.a12)
	return c, err
}

// narrowed returns a = coordinates·basisᵀ with no more columns than rows.
func narrowed(a *mat.Dense) (coordinates, basis *mat.Dense, err error) {
	if rows, columns := a.Dims(); columns <= rows {
		return a, nil, nil
	}
	coordinates, values, basis, err := linalg.SVD(a)
	if err == nil {
		linalg.ScaleColumns(coordinates, values)
	}
	return coordinates, basis, err
}

// expand returns the factors of the map from the original anchors to the original targets.
func (c compressed) expand(s shrinkage) (left, right *mat.Dense, err error) {
	if left, right, err = s.foldIn(c.anchors.RawMatrix().Cols); err != nil {
		return nil, nil, err
	}
	if c.anchorBasis != nil {
		left = linalg.Mul(c.anchorBasis, left)
	}
	if c.targetBasis != nil {
		right = linalg.Mul(right, c.targetBasis.T())
	}
	return left, right, nil
}

// folds moves each fold's held-out donors to the head of the recipients.
func (c compressed) folds(folds []fold, seed uint64) []tuningFold {
	tuning := make([]tuningFold, len(folds))
	for f, fold := range folds {
		training, held := slices.Concat(fold.training...), slices.Concat(fold.held...)
		anchors, truth := linalg.Copy(c.anchors), linalg.TakeRows(c.targets, held).RawMatrix().Data
		anchors.Copy(linalg.TakeRows(c.anchors, slices.Concat(training, held)))
		tuning[f] = tuningFold{
			softImpute: newBlockSolver(anchors, linalg.TakeRows(c.targets, training), seed),
			loss:       func(gaps []float64) float64 { return math.Pow(floats.Distance(gaps[:len(truth)], truth, 2), 2) },
		}
	}
	return tuning
}

// blockGaps is a matrix that lacks its lower right block.
type blockGaps struct {
	whole    *mat.Dense
	a21, a22 *mat.Dense // views of whole
}

// newBlockSolver takes the anchors of all samples and the targets of the first ones.
func newBlockSolver(anchors, targets *mat.Dense, seed uint64) *softImpute {
	p1, m2 := anchors.Dims()
	m1, width := targets.Dims()
	whole := mat.NewDense(p1, m2+width, nil)
	whole.Copy(anchors)
	linalg.Columns(whole, m2, m2+width).Copy(targets)
	pattern := blockGaps{whole, linalg.Block(whole, m1, p1, 0, m2), linalg.Block(whole, m1, p1, m2, m2+width)}
	return newSoftImpute(pattern, (p1-m1)*width, seed)
}

func (b blockGaps) fill(gaps []float64) *mat.Dense {
	rows, columns := b.a22.Dims()
	b.a22.Copy(mat.NewDense(rows, columns, gaps))
	return b.whole
}

// refill solves for the recipients exactly, given the right factors. Plain
// soft-impute would creep there, in steps the size of the penalty.
func (b blockGaps) refill(s shrinkage) ([]float64, error) {
	rows, columns := b.a22.Dims()
	gaps := make([]float64, rows*columns)
	if len(s.values) == 0 {
		return gaps, nil
	}
	left, right, err := s.foldIn(b.a21.RawMatrix().Cols)
	if err == nil {
		linalg.MulAdd(mat.NewDense(rows, columns, gaps), 1, b.a21, linalg.Mul(left, right))
	}
	return gaps, err
}

func (blockGaps) scale(s shrinkage, gaps []float64) float64 { return floats.Norm(gaps, 2) + s.penalty }

// foldIn returns B1 and (B1ᵀB1 + tI)⁻¹·B2ᵀ.
func (s shrinkage) foldIn(anchors int) (left, right *mat.Dense, err error) {
	b, roots := linalg.Copy(s.vectors), make([]float64, len(s.values))
	for k, value := range s.values {
		roots[k] = math.Sqrt(value)
	}
	linalg.ScaleColumns(b, roots)
	left, right = linalg.Rows(b, 0, anchors), linalg.Copy(linalg.Rows(b, anchors, b.RawMatrix().Rows).T())
	gram := linalg.Gram(left)
	for k := range roots {
		gram.Set(k, k, gram.At(k, k)+s.penalty)
	}
	upper, ok := linalg.Cholesky(gram)
	if !ok {
		return nil, nil, errors.New("NNM's penalty is too small for the scale of the data")
	}
	linalg.SolveUpperTransposed(upper, right)
	linalg.SolveUpper(upper, right)
	return left, right, nil
}
