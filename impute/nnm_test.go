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

// shrunken returns a with every singular value reduced by the penalty, by a full SVD.
func shrunken(a *mat.Dense, penalty float64) *mat.Dense {
	u, values, v, err := linalg.SVD(a)
	if err != nil {
		panic(err)
	}
	for k, value := range values {
		values[k] = max(value-penalty, 0)
	}
	linalg.ScaleColumns(u, values)
	return linalg.Mul(u, v.T())
}

func fillGaps(gappy, from *mat.Dense) *mat.Dense {
	var filled mat.Dense
	filled.Apply(func(i, j int, value float64) float64 {
		if math.IsNaN(value) {
			return from.At(i, j)
		}
		return value
	}, gappy)
	return &filled
}

// plainSoftImpute is the algorithm as Mazumder, Hastie and Tibshirani give it,
// at each penalty in turn. It returns the filled matrices.
func plainSoftImpute(gappy *mat.Dense, grid []float64, tolerance float64) (path []*mat.Dense) {
	rows, columns := gappy.Dims()
	filled := fillGaps(gappy, mat.NewDense(rows, columns, nil))
	for _, penalty := range grid {
		for settled := false; !settled; {
			next := fillGaps(gappy, shrunken(filled, penalty))
			filled, settled = next, relativeGap(next, filled) < tolerance
		}
		path = append(path, filled)
	}
	return path
}

func (a splitMatrix) withBlockMissing() *mat.Dense {
	gappy := splitMatrix{mat.DenseCopyOf(a.whole), a.m1, a.m2}
	block := gappy.a22()
	block.Scale(math.NaN(), block)
	return gappy.whole
}

func observedGrid(gappy *mat.Dense) []float64 {
	rows, columns := gappy.Dims()
	largest := gonumValues(fillGaps(gappy, mat.NewDense(rows, columns, nil)))[0]
	return floats.LogSpan(make([]float64, 11), largest, largest/1000)
}

func TestNNMAtAPenaltyMatchesPlainSoftImpute(t *testing.T) {
	for _, size := range [][4]int{{70, 60, 35, 30}, {14, 40, 8, 25}, {50, 30, 6, 5}} {
		a := lowRankPlusNoise(1, size, 3, 0.3)
		gappy := a.withBlockMissing()
		grid := observedGrid(gappy)[:5]
		want := splitMatrix{plainSoftImpute(gappy, grid[4:], 1e-8)[0], a.m1, a.m2}.a22()

		c := must(compress(a.problem(t)))
		solver, scattered := newBlockSolver(c.anchors, c.targets, 1), newScatteredGaps(gappy)
		general := newSoftImpute(scattered, len(scattered.gaps), 1)
		if err := errors.Join(solver.descend(grid), general.descend(grid)); err != nil {
			t.Fatal(err)
		}
		left, right, err := c.expand(solver.shrinkage)
		if err != nil {
			t.Fatal(err)
		}
		checkClose(t, "the block's linear map", linalg.Mul(linalg.Mul(a.a21(), left), right), want, 2e-4)
		checkClose(t, "the general solver", splitMatrix{scattered.fill(general.gaps), a.m1, a.m2}.a22(), want, 2e-4)
	}
}

func TestNNMFollowsTheSupplementsCrossValidation(t *testing.T) {
	a := lowRankPlusNoise(2, [4]int{26, 18, 20, 12}, 2, 1)
	p, gappy := a.problem(t), a.withBlockMissing()
	grid := observedGrid(gappy)
	losses := make([]float64, len(grid))
	for _, fold := range drawFolds(p, 3, nil) {
		hidden := mat.DenseCopyOf(gappy)
		for _, donor := range fold.held[0] {
			floats.AddConst(math.NaN(), hidden.RawRowView(donor)[a.m2:])
		}
		for k, filled := range plainSoftImpute(hidden, grid, 1e-5) {
			losses[k] += squaredDistance(linalg.Rows(filled, 0, a.m1), linalg.Rows(a.whole, 0, a.m1))
		}
	}
	best := floats.MinIdx(losses)
	want := splitMatrix{plainSoftImpute(gappy, grid[best:best+1], 1e-9)[0], a.m1, a.m2}.a22()
	checkClose(t, "NNM", imputeWith(NNM{Seed: 3}, p, a.a21()), want, 2e-4)
}

// Remark 1 of the paper: the fill is min(1, sqrt(m1·m2/((p1 − m1)(p2 − m2)))).
func TestNNMFallsShortOnAllOnes(t *testing.T) {
	for _, size := range [][4]int{{40, 50, 10, 10}, {30, 20, 5, 12}, {20, 20, 15, 15}} {
		p1, p2, m1, m2 := size[0], size[1], size[2], size[3]
		a := splitMatrix{mat.NewDense(p1, p2, slices.Repeat([]float64{1}, p1*p2)), m1, m2}
		var want mat.Dense
		want.Scale(min(1, math.Sqrt(float64(m1*m2)/float64((p1-m1)*(p2-m2)))), a.a22())
		checkClose(t, "the fill", imputeWith(NNM{}, a.problem(t), a.a21()), &want, 0.005)
	}
}

func TestCompleteScatteredRecoversLowRank(t *testing.T) {
	truth, random := lowRankPlusNoise(4, [4]int{50, 40}, 2, 0).whole, rand.New(rand.NewPCG(4, 4))
	gappy := mat.DenseCopyOf(truth)
	for range 600 {
		gappy.Set(random.IntN(50), random.IntN(40), math.NaN())
	}
	filled, model, err := CompleteScattered(gappy, NNM{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	checkClose(t, "the completed matrix", filled, truth, 0.005)
	checkClose(t, "the observed cells", filled, fillGaps(gappy, filled), 0)
	if model.Rank != 2 || !math.IsNaN(mat.Sum(gappy)) {
		t.Errorf("the rank is %d, or the input was overwritten", model.Rank)
	}
}

func TestCompleteScatteredByMean(t *testing.T) {
	gap := math.NaN()
	filled, _, err := CompleteScattered(mat.NewDense(3, 2, []float64{1, gap, gap, 4, 5, 8}), Mean{})
	if err != nil {
		t.Fatal(err)
	}
	checkClose(t, "the means", filled, mat.NewDense(3, 2, []float64{1, 6, 3, 4, 5, 8}), 1e-15)
}

func TestCompleteScatteredRefusals(t *testing.T) {
	gap := math.NaN()
	for _, test := range []struct {
		cells  []float64
		method Method
		want   string
	}{
		{[]float64{1, gap, gap, 2}, Ridge{}, "use method nnm"},
		{[]float64{1, gap, 2, gap}, Mean{}, "column 2 has no observed value"},
		{[]float64{1, 2, gap, gap}, NNM{}, "row 2 has no observed value"},
		{[]float64{1, math.Inf(1), gap, 2}, NNM{}, "row 1, column 2 is +Inf"},
		{[]float64{0, 0, gap, 0}, NNM{}, "no rank"},
	} {
		if _, _, err := CompleteScattered(mat.NewDense(2, 2, test.cells), test.method); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%v: got %v, want %q", test.cells, err, test.want)
		}
	}
}
