package impute

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

func TestSMCBelowItsCeilingMatchesTheLiteralLoop(t *testing.T) {
	forEachSMCCase(t, 4, func(t *testing.T, a splitMatrix, method SMC) {
		if method.Threshold != Row {
			return
		}
		literal := newLiteralSMC(a, Row, method.C)
		model, err := method.fitBelowCeiling(a.problem(t))
		if want := literal.rank(); want > 0 {
			if err != nil {
				t.Fatal(err)
			}
			estimate := func() mat.Matrix { return literal.estimate(want) }
			checkSameOutcome(t, "below the ceiling", model.Rank, must(model.Predict(a.a21())), want, estimate)
			return
		}
		if _, wantErr := method.Fit(a.problem(t)); !foundNoRank(err) || err.Error() != wantErr.Error() {
			t.Errorf("got %v, want %v", err, wantErr)
		}
	})
}

// threeStudies has enough anchors for Lanczos. A wild gene varies 10,000 times more in one donor of the last study.
func threeStudies(noise float64, wildGenes int) *Problem {
	a := lowRankPlusNoise(3, [4]int{610, 368, 600, 360}, 30, noise)
	linalg.ScaleColumns(a.whole, pick.Each(pick.All(368), func(j int) float64 { return math.Pow(float64(1+j%360), -0.7) }))
	for j := range wildGenes {
		a.whole.Set(580+j, j, 1e4/float64(1+j))
	}
	return a.centredProblem(210, 200, 190)
}

func TestALeftOutStudyIsJudgedAsANewProblemWouldBe(t *testing.T) {
	methods := []Method{SMC{}, Ridge{}, KNN{}, Mean{}}
	for name, p := range map[string]*Problem{
		"noisy": threeStudies(1, 0), "noiseless": threeStudies(0, 0), "wild": threeStudies(1, 10),
	} {
		for c, rows := range p.cohortRows() {
			others := pick.Without(pick.All(p.donors), rows)
			h := Holdout{Anchors: linalg.TakeRows(p.a11, rows), Measured: linalg.TakeRows(p.a12, rows)}
			fresh := must(NewProblem(Blocks{
				A11: linalg.TakeRows(p.a11, others), A12: linalg.TakeRows(p.a12, others), A21: InMemory(h.Anchors),
				DonorCohorts: slices.Delete(slices.Clone(p.donorCohorts), c, c+1),
			}))
			for m, got := range p.JudgeLeftOut(rows, methods...) {
				what := fmt.Sprint(name, ", study ", c, ", ", methods[m].Name())
				model, err := methods[m].Fit(fresh)
				if err != nil || got.Err != nil {
					checkSameNoRank(t, what, got.Err, err)
					continue
				}
				checkNear(t, what, got.R2, h.Judge(model)[0].R2)
			}
		}
	}
}

func checkSameNoRank(t *testing.T, what string, gotErr, wantErr error) {
	t.Helper()
	got, gotNoRank := errors.AsType[*NoRankError](gotErr)
	want, wantNoRank := errors.AsType[*NoRankError](wantErr)
	if !gotNoRank || !wantNoRank || got.Error() != want.Error() {
		t.Errorf("%s: got %v, want %v", what, gotErr, wantErr)
	}
}

func TestLeftOutRowsMustBeSomeOfTheDonors(t *testing.T) {
	p := lowRankPlusNoise(1, [4]int{14, 6, 10, 4}, 2, 1).centredProblem(5, 5)
	for _, rows := range [][]int{nil, {2, 2}, {3, 1}, {-1}, {10}, pick.All(10), pick.All(4), pick.All(6)} {
		if p.JudgeLeftOut(rows, Mean{})[0].Err == nil {
			t.Errorf("rows %v were taken", rows)
		}
	}
}

// Rows 3 and 4 are one patient's, and so are 10 and 25.
func TestSubtractedSumsGiveThePartsOwnDecomposition(t *testing.T) {
	blocks := lowRankPlusNoise(1, [4]int{45, 9, 40, 6}, 2, 1).centredProblem(20, 20).Blocks()
	blocks.SamePatient = make([]int, 40)
	for row, patient := range map[int]int{3: 1, 4: 1, 10: 2, 25: 2} {
		blocks.SamePatient[row] = patient
	}
	p := must(NewProblem(blocks))
	whole := must(p.autoFit())
	random := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		cohorts := pick.Each(p.cohortRows(), func(rows []int) []int {
			return pick.Where(rows, func(int) bool { return random.Float64() < 0.75 })
		})
		part := must(whole.refit(cohorts))
		rows, _ := part.weighting.apply(whole.donors.regressors)
		checkNear(t, fmt.Sprint(cohorts), part.squares, squared(gonumValues(rows)))
	}
}

// Without noise the best penalty is tiny, so that a Gram matrix alone would blur the smallest directions.
func TestPartsKeepTheirDigitsWhenSingularValuesFallFast(t *testing.T) {
	for _, ratio := range []float64{0.7, 0.65, 0.55, 0.3} {
		falling := func(j int) float64 { return math.Pow(ratio, float64(j)) * float64(min(1, max(0, 20-j))) }
		a := splitMatrix{matrixWithValues(rand.New(rand.NewPCG(1, 1)), 90, 26, falling), 80, 20}
		p := a.centredProblem(30, 50)
		if got := p.JudgeLeftOut(between(0, 30), Ridge{})[0]; !(got.Accuracy.Frobenius < 1e-7) {
			t.Errorf("ratio %g: ridge misses by %g: %v", ratio, got.Accuracy.Frobenius, got.Err)
		}
		u := must(decompose(plainDonors(p, robustDonors(p)), equalWeights(p.cohortRows(), nil))).u()
		rank := u.RawMatrix().Cols
		checkClose(t, "auto's UᵀU", linalg.Gram(u), identity(rank, rank), 1e-10)
	}
}
