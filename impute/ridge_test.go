package impute

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// lowRankPlusNoise takes its size as p1, p2, m1 and m2.
func lowRankPlusNoise(seed uint64, size [4]int, rank int, noise float64) splitMatrix {
	random := rand.New(rand.NewPCG(seed, 2))
	whole := normalMatrix(random, size[0], size[1])
	whole.Scale(noise, whole)
	linalg.MulAdd(whole, 1, normalMatrix(random, size[0], rank), normalMatrix(random, rank, size[1]))
	return splitMatrix{whole, size[2], size[3]}
}

// centredProblem centres each cohort of donors in place.
func (a splitMatrix) centredProblem(cohorts ...int) *Problem {
	first := 0
	for _, size := range cohorts {
		rows := linalg.Rows(a.whole, first, first+size)
		rows.Copy(centredColumns(rows))
		first += size
	}
	return must(NewProblem(Blocks{A11: a.a11(), A12: a.a12(), A21: InMemory(a.a21()), DonorCohorts: cohorts}))
}

func checkClose(t *testing.T, what string, got, want mat.Matrix, tolerance float64) {
	t.Helper()
	if gap := relativeGap(got, want); !(gap <= tolerance) {
		t.Errorf("%s: relative error %.3g exceeds %g", what, gap, tolerance)
	}
}

// solveRidge penalises the coefficients of x's first columns and not the rest.
func solveRidge(x, y *mat.Dense, penalised int, penalty float64) *mat.Dense {
	var gram, products, coefficients mat.Dense
	gram.Mul(x.T(), x)
	products.Mul(x.T(), y)
	for j := range penalised {
		gram.Set(j, j, gram.At(j, j)+penalty)
	}
	if err := coefficients.Solve(&gram, &products); err != nil {
		panic(err)
	}
	return &coefficients
}

// refittedLoss leaves out each donor in turn and fits again, with an intercept per cohort.
func refittedLoss(p *Problem, penalty float64) (loss float64) {
	x, first := mat.NewDense(p.donors, p.anchors+len(p.donorCohorts), nil), 0
	x.Copy(p.a11)
	for c, size := range p.donorCohorts {
		for i := range size {
			x.Set(first+i, p.anchors+c, 1)
		}
		first += size
	}
	for i := range p.donors {
		rest := mat.DenseCopyOf(x)
		clear(rest.RawRowView(i))
		predicted := linalg.Mul(linalg.Rows(x, i, i+1), solveRidge(rest, p.a12, p.anchors, penalty))
		loss += squaredDistance(predicted, linalg.Rows(p.a12, i, i+1))
	}
	return loss
}

func TestRidgeMatchesRefittingWithoutEachDonor(t *testing.T) {
	for _, anchors := range []int{6, 17, 30} {
		for _, cohorts := range [][]int{nil, {18}, {7, 11}} {
			a := lowRankPlusNoise(uint64(anchors), [4]int{25, anchors + 5, 18, anchors}, 3, 1)
			p := a.centredProblem(cohorts...)
			s := must(p.regression())
			projected, outside := s.project(p.a12)
			unit := sumOfSquares(p.a11) / float64(min(p.donors, anchors))
			grid := floats.LogSpan(make([]float64, 25), unit*1e-5, unit*1e3)
			loo, losses := newLeaveOneOut(p, s, projected, outside, grid), make([]float64, len(grid))
			for k, penalty := range grid {
				losses[k] = refittedLoss(p, penalty)
				_, squares := loo.residuals(k)
				if loss := loo.loss(k, squares); !(math.Abs(loss/losses[k]-1) < 1e-7) {
					t.Errorf("%d anchors, cohorts %v, penalty %g: loss %v, by refitting %v", anchors, cohorts, penalty, loss, losses[k])
				}
			}
			want := linalg.Mul(a.a21(), solveRidge(p.a11, p.a12, anchors, grid[floats.MinIdx(losses)]))
			checkClose(t, "ridge", imputeWith(Ridge{}, p, a.a21()), want, 1e-8)
		}
	}
}

func TestRidgesBoundsNeverExceedItsLosses(t *testing.T) {
	for _, size := range [][4]int{{45, 14, 40, 10}, {45, 50, 40, 10}, {25, 45, 20, 40}, {25, 90, 20, 40}} {
		for _, noise := range []float64{0, 1e-6, 1} {
			a := lowRankPlusNoise(1, size, 3, noise)
			a.whole.Set(2, 1, 1e3) // a donor of extreme leverage
			p := a.centredProblem(1, size[2]-1)
			s := must(p.regression())
			projected, outside := s.project(p.a12)
			loo := newLeaveOneOut(p, s, projected, outside, s.penalties())
			middle := slices.Index(loo.grid, s.unit)
			residuals, squares := loo.residuals(middle)
			for g, bound := range loo.lowerBounds(middle, residuals, squares) {
				_, squares := loo.residuals(g)
				if loss := loo.loss(g, squares); !(bound <= loss) || g == middle && bound < 0.999*loss {
					t.Errorf("size %v, noise %g, penalty %g: bound %g, loss %g", size, noise, loo.grid[g], bound, loss)
				}
			}
		}
	}
}

func TestRidgeAndAutoRecoverNoiselessData(t *testing.T) {
	for _, size := range [][4]int{{60, 20, 40, 10}, {40, 90, 20, 80}, {30, 8, 20, 4}} {
		a := lowRankPlusNoise(1, size, 4, 0)
		for _, method := range []Method{Ridge{}, Auto{}} {
			model := must(method.Fit(a.problem(t)))
			checkClose(t, model.Explanation, must(model.Predict(a.a21())), a.a22(), 1e-8)
			if model.Rank != 4 {
				t.Errorf("%s: rank %d, want 4", model.Explanation, model.Rank)
			}
		}
	}
}

func TestRidgeKeepsItsDigitsWhenSingularValuesFallFast(t *testing.T) {
	for _, size := range [][4]int{{80, 70, 30, 50}, {80, 50, 60, 30}} {
		whole := matrixWithValues(rand.New(rand.NewPCG(1, 1)), size[0], size[1], func(j int) float64 { return math.Pow(0.2, float64(j)) })
		a := splitMatrix{whole, size[2], size[3]}
		checkClose(t, "ridge", imputeWith(Ridge{}, a.problem(t), a.a21()), a.a22(), 1e-7)
	}
}

func TestMeanAndKNNByHand(t *testing.T) {
	a := splitMatrix{mat.NewDense(6, 2, []float64{0, 10, 2, 20, 4, 60, 9, 70, 2, 0, 8, 0}), 4, 1}
	for method, want := range map[Method][]float64{
		Mean{}:    {40, 40},
		KNN{K: 1}: {20, 70},
		KNN{K: 2}: {15, 65}, // 0 and 4 are equally near to 2, so the first counts
		KNN{}:     {40, 40},
	} {
		if got := imputeWith(method, a.problem(t), a.a21()).RawMatrix().Data; !slices.Equal(got, want) {
			t.Errorf("%#v gives %v, want %v", method, got, want)
		}
	}
	if _, err := (KNN{K: -1}).Fit(a.problem(t)); err == nil {
		t.Error("a negative k was accepted")
	}
	noisy := lowRankPlusNoise(1, [4]int{9, 5, 7, 2}, 1, 1)
	if largest := linalg.MaxAbs(imputeWith(Mean{}, noisy.centredProblem(7), noisy.a21())); largest != 0 {
		t.Errorf("the mean of centred donors is %g", largest)
	}
}

func squaredDistance(a, b *mat.Dense) float64 {
	var difference mat.Dense
	difference.Sub(a, b)
	return sumOfSquares(&difference)
}
