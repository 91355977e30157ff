package complete

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/io/matrix"
)

// fillBlock fills the missing block, and remarks on how far to trust it.
func fillBlock(m *matrix.Matrix, p pattern, method impute.Method, seed uint64) (model *impute.Model, remarks []string, err error) {
	a21 := take(m, block{p.missing.rows, p.observed.columns})
	blocks := impute.Blocks{A11: take(m, p.observed), A12: take(m, block{p.observed.rows, p.missing.columns}), A21: impute.InMemory(a21)}
	// Ridge has an intercept only on centred blocks. The paper's methods have none, and the others their own.
	intercept := make([]float64, len(p.missing.columns))
	if _, isRidge := method.(impute.Ridge); isRidge {
		blocks.DonorCohorts = []int{len(p.observed.rows)}
		linalg.AddToRows(a21, -1, centre(blocks.A11))
		intercept = centre(blocks.A12)
	}
	problem, err := impute.NewProblem(blocks)
	if err != nil {
		return nil, nil, err
	}
	if model, err = method.Fit(problem); err != nil {
		return nil, nil, err
	}
	adapted, err := model.Adapt(a21)
	if err != nil {
		return nil, nil, err
	}
	a22, err := adapted.Predict(a21)
	if err != nil {
		return nil, nil, err
	}
	linalg.AddToRows(a22, 1, intercept)
	fillGaps(m, p.missing, a22)
	remarks = accuracy(problem, method, seed)
	if adapted != model {
		remarks = append(remarks, "The incomplete rows are on another scale than the complete ones, so they were brought to that scale, and the filled values are on it.")
	}
	return model, remarks, nil
}

// accuracy cross-validates the methods that have an intercept, against the column means.
func accuracy(problem *impute.Problem, method impute.Method, seed uint64) []string {
	switch method.(type) {
	case impute.SMC, impute.NNM, impute.Mean:
		return nil
	}
	judged := problem.Judge(seed, method, impute.Mean{})
	loss := judged[0].Accuracy.Frobenius / judged[1].Accuracy.Frobenius
	r2 := 1 - loss*loss
	if math.IsNaN(r2) || math.IsInf(r2, 0) {
		return []string{"The complete rows are too few, or vary too little, to say how accurate this is."}
	}
	return []string{fmt.Sprintf("In five-fold cross-validation among the complete rows R² is %.3f, where 0 is as good as the column means.", r2)}
}

// centre subtracts each column's mean, and returns the means.
func centre(a *mat.Dense) []float64 {
	means := linalg.ColumnMeans(a)
	linalg.AddToRows(a, -1, means)
	return means
}
