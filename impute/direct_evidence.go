package impute

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// evidence weighs penalties by their marginal likelihood, with b and the noise
// normal. Unlike leave-one-out it costs next to nothing per target.
type evidence struct {
	*regression
	grid      []float64
	projected *mat.Dense // Uᵀ·A12
	outside   []float64  // each target's sum of squares outside U
	dimension float64    // the donors, less one for each mean removed
}

func newEvidence(s *regression) evidence {
	e := evidence{regression: s, grid: s.penalties(), dimension: float64(len(s.squares) + s.spare())}
	var outside *mat.Dense
	if e.projected, outside = s.project(s.p.a12); outside != nil {
		e.outside = columnSquares(outside)
	} else {
		e.outside = make([]float64, s.p.targets)
	}
	return e
}

// onGrid returns a row of values for each penalty.
func (e evidence) onGrid(values func(penalty float64) []float64) *mat.Dense {
	table := mat.NewDense(len(e.grid), len(e.squares), nil)
	for g, penalty := range e.grid {
		table.SetRow(g, values(penalty))
	}
	return table
}

// residuals returns yᵀ·λ(XXᵀ + λI)⁻¹·y for each penalty (row) and target y.
func (e evidence) residuals() *mat.Dense {
	var squares mat.Dense
	squares.MulElem(e.projected, e.projected)
	residuals := linalg.Mul(e.onGrid(e.unfitted), &squares)
	for g := range e.grid {
		floats.Add(residuals.RawRowView(g), e.outside)
	}
	return residuals
}

// logLikelihoods returns those of each target (row) at each penalty, and those
// of all the targets pooled as if they were one.
func (e evidence) logLikelihoods(residuals *mat.Dense) (byTarget *mat.Dense, pooled []float64) {
	byTarget, pooled = mat.NewDense(e.p.targets, len(e.grid), nil), make([]float64, len(e.grid))
	for g, penalty := range e.grid {
		logDeterminant := 0.0
		for _, square := range e.squares {
			logDeterminant += math.Log1p(square / penalty)
		}
		given := func(residual float64) float64 {
			return -(e.dimension*math.Log(max(residual, 1e-300)) + logDeterminant) / 2
		}
		for target, residual := range residuals.RawRowView(g) {
			byTarget.Set(target, g, given(residual))
		}
		pooled[g] = given(floats.Sum(residuals.RawRowView(g)))
	}
	return byTarget, pooled
}

// inversesByTarget returns 1/(d² + λ), rank × targets, averaged over λ with
// weights from the geometric mean of the target's likelihood and the pooled one.
func (e evidence) inversesByTarget() *mat.Dense {
	weights, pooled := e.logLikelihoods(e.residuals())
	for target := range e.p.targets {
		row := weights.RawRowView(target)
		floats.Add(row, pooled)
		floats.Scale(0.5, row)
		toProbabilities(row)
	}
	return linalg.Mul(e.onGrid(e.inverses).T(), weights.T())
}

// toProbabilities turns log weights into weights that sum to 1.
func toProbabilities(logs []float64) {
	largest := floats.Max(logs)
	for i, value := range logs {
		if logs[i] = 0; value-largest > -50 { // tiny weights would be slow subnormals in products
			logs[i] = math.Exp(value - largest)
		}
	}
	floats.Scale(1/floats.Sum(logs), logs)
}
