package impute

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// Each fold must equal a holdout made from the raw values, also where the anchors are rotated.
func TestCrossValidationEqualsRealHoldouts(t *testing.T) {
	methods := []Method{KNN{K: 3}, Ridge{}, SMC{C: 4}, SMC{Threshold: Column, C: 4}}
	for _, anchors := range []int{10, 120} {
		a := lowRankPlusNoise(1, [4]int{40, anchors + 6, 27, anchors}, 3, 0.5)
		raw, p := mat.DenseCopyOf(a.whole), a.centredProblem(12, 15)
		measured, imputed, failures := CrossValidate(p, methods, 5)
		if err := errors.Join(failures...); err != nil {
			t.Fatal(err)
		}
		prepare := func(cohorts [][]int) (x, y *mat.Dense) {
			var both mat.Dense
			both.Stack(centredColumns(linalg.TakeRows(raw, cohorts[0])), centredColumns(linalg.TakeRows(raw, cohorts[1])))
			return linalg.Columns(&both, 0, anchors), linalg.Columns(&both, anchors, anchors+6)
		}
		for _, fold := range drawFolds(p, 5, nil) {
			a11, a12 := prepare(fold.training)
			a21, a22 := prepare(fold.held)
			cohorts, held := []int{len(fold.training[0]), len(fold.training[1])}, slices.Concat(fold.held...)
			holdout := must(NewProblem(Blocks{A11: a11, A12: a12, A21: InMemory(a21, a.a21()), DonorCohorts: cohorts}))
			checkClose(t, "measured", linalg.TakeRows(measured, held), a22, 1e-12)
			for m, method := range methods {
				checkClose(t, method.Name(), linalg.TakeRows(imputed[m], held), imputeWith(method, holdout, a21), 1e-8)
			}
		}
	}
}

func TestCrossValidationFindsNothingInNoise(t *testing.T) {
	a := splitMatrix{normalMatrix(rand.New(rand.NewPCG(1, 1)), 16, 700), 15, 400}
	methods := []Method{Mean{}, Ridge{}, KNN{}, Auto{}}
	measured, imputed, _ := CrossValidate(a.centredProblem(15), methods, 1)
	for m, score := range must(Score(measured, imputed...)) {
		if !(score.R2 < 0.005) {
			t.Errorf("%s has R² %.3f on pure noise", methods[m].Name(), score.R2)
		}
	}
}

// choosy is ridge, but fails unless it has the given number of donors.
type choosy struct {
	Ridge
	donors  int
	failure error
}

func (c choosy) Fit(p *Problem) (*Model, error) {
	if p.donors != c.donors {
		return nil, c.failure
	}
	return c.Ridge.Fit(p)
}

func TestCrossValidationFailures(t *testing.T) {
	// Eleven donors train one fold on 8 and four on 9.
	p, broken := lowRankPlusNoise(1, [4]int{14, 6, 11, 4}, 2, 0.1).centredProblem(11), errors.New("broken")
	_, imputed, failures := CrossValidate(p, []Method{
		choosy{donors: 9, failure: &NoRankError{}}, choosy{failure: &NoRankError{}}, choosy{donors: 9, failure: broken},
	}, 1)
	if failures[0] != nil || floats.Count(func(squares float64) bool { return squares == 0 }, rowSquares(imputed[0])) != 3 {
		t.Errorf("one fold without a rank should be filled with the mean: %v", failures[0])
	}
	if noRank := (*NoRankError)(nil); !errors.As(failures[1], &noRank) || !errors.Is(failures[2], broken) || imputed[1] != nil || imputed[2] != nil {
		t.Errorf("got %v", failures)
	}
	_, _, failures = CrossValidate(lowRankPlusNoise(1, [4]int{4, 3, 2, 2}, 1, 1).problem(t), []Method{Mean{}}, 1)
	if failures[0] == nil || !strings.Contains(failures[0].Error(), "2 donors are too few") {
		t.Errorf("got %v", failures[0])
	}
}

func TestSampleRecipientsIsEvenAcrossBatches(t *testing.T) {
	column := func(values ...float64) *mat.Dense { return mat.NewDense(len(values), 1, values) }
	p := must(NewProblem(Blocks{A11: column(1), A12: column(1), A21: InMemory(column(0, 1, 2, 3), column(4), column(5, 6, 7, 8))}))
	checkClose(t, "the sample", must(p.sampleRecipients(3)), column(0, 3, 6), 0)
}

func checkFigures(t *testing.T, got, want []float64) {
	t.Helper()
	same := func(a, b float64) bool { return math.Abs(a-b) < 1e-12 || math.IsNaN(a) && math.IsNaN(b) }
	if !floats.EqualFunc(got, want, same) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestScoreByHand(t *testing.T) {
	// The singular values are 4 and 3, with unit vectors; distinct ones correlate at −1/2.
	diagonal := func(a, b float64) *mat.Dense { return mat.NewDense(3, 3, []float64{a, 0, 0, 0, b, 0, 0, 0, 0}) }
	none := math.NaN()
	wants := [][]float64{
		{1, 0, 0, 1, 1, 1, 1},
		{0.6, math.Sqrt(0.4), 0.75, 0.5, 0.5, 0.5, 0.5},
		{0.64, 0.6, 0.75, 1, none, 1, none},
		{0, 1, 1, none, none, none, none},
	}
	for i, s := range must(Score(diagonal(4, 3), diagonal(4, 3), diagonal(1, 2), diagonal(4, 0), diagonal(0, 0))) {
		checkFigures(t, []float64{s.R2, s.Frobenius, s.Spectral, s.Left[0], s.Left[1], s.Right[0], s.Right[1]}, wants[i])
	}
	s := must(Score(diagonal(0, 0), diagonal(1, 2)))[0]
	checkFigures(t, []float64{s.R2, s.Frobenius, s.Spectral}, []float64{none, none, none})
	for _, bad := range []*mat.Dense{nil, mat.NewDense(2, 3, nil), diagonal(none, 1)} {
		if _, err := Score(diagonal(4, 3), bad); err == nil {
			t.Errorf("%v was scored", bad)
		}
	}
}

func TestScoreFeaturesByHand(t *testing.T) {
	measured := mat.NewDense(3, 3, []float64{-2, -1, 1e-17, 0, 0, 1e-17, 2, 1, 1e-17})
	r2, correlation := ScoreFeatures(measured, mat.NewDense(3, 3, []float64{-1, 0, 1, 1, 0, 2, 0, 0, 3}))
	checkFigures(t, r2, []float64{0.25, 0, math.NaN()})
	checkFigures(t, correlation, []float64{0.5, math.NaN(), math.NaN()})
}
