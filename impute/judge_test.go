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
	"github.com/integrate/integrate/internal/pick"
)

// opaque hides a method's type, so that cross-validation takes no short cut with it.
type opaque struct{ Method }

func figuresOf(a Accuracy) []float64 {
	return []float64{a.R2, a.Frobenius, a.Spectral, a.Left[0], a.Left[1], a.Right[0], a.Right[1]}
}

func checkNear(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !floats.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-7 || math.IsNaN(a) && math.IsNaN(b) }) {
		t.Errorf("%s: got %v, want %v", what, got[:min(len(got), 7)], want[:min(len(want), 7)])
	}
}

// The shapes take the anchors' and the targets' rotations, and the scoring in panels, in turn.
func TestJudgeEqualsTheLongWay(t *testing.T) {
	for _, shape := range [][2]int{{8, 5}, {50, 5}, {150, 140}, {20, 2*panelWidth + 7}} {
		for _, cohorts := range [][]int{nil, {28}, {11, 17}, {1, 6, 21}} {
			if testing.Short() && shape[1] > panelWidth && len(cohorts) != 1 {
				continue
			}
			p := lowRankPlusNoise(1, [4]int{40, shape[0] + shape[1], 28, shape[0]}, 3, 0.5).centredProblem(cohorts...)
			methods := []Method{Mean{}, KNN{K: 3}, Ridge{}, SMC{C: 4}}
			measured, imputed, failures := CrossValidate(p, pick.Each(methods, func(m Method) Method { return opaque{m} }), 2)
			for m, got := range p.Judge(2, methods...) {
				if err := errors.Join(got.Err, failures[m]); err != nil {
					t.Fatal(err)
				}
				r2, correlation := ScoreFeatures(measured, imputed[m])
				checkNear(t, methods[m].Name(), figuresOf(got.Accuracy), figuresOf(must(Score(measured, imputed[m]))[0]))
				checkNear(t, methods[m].Name()+" by feature", slices.Concat(got.R2, got.Correlation), slices.Concat(r2, correlation))
			}
		}
	}
}

func TestSMCIsTheSameBytesAfterJudging(t *testing.T) {
	a := lowRankPlusNoise(1, [4]int{170, 410, 60, 400}, 3, 0.5)
	fresh, judged := a.centredProblem(60), a.problem(t)
	judged.donorCohorts = fresh.donorCohorts
	judged.Judge(1, SMC{})
	checkClose(t, "smc", imputeWith(SMC{}, judged, a.a21()), imputeWith(SMC{}, fresh, a.a21()), 0)
}

// Only the scaling, which folds and subsets share with the whole, sets the two apart.
func TestAutoInFoldsAndSubsetsIsNearlyAFreshFit(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, anchors := range []int{20, 150} {
		for _, cohorts := range [][]int{nil, {40, 60}} {
			a := lowRankPlusNoise(1, [4]int{110, anchors + 10, 100, anchors}, 3, 1)
			if cohorts == nil {
				each(a.whole, func(_, j int, value float64) float64 { return value + float64(j%3) })
			}
			p := a.centredProblem(cohorts...)
			_, imputed, _ := CrossValidate(p, []Method{Auto{}, opaque{Auto{}}}, 1)
			checkClose(t, "folds", imputed[0], imputed[1], 0.04)

			subset := must(p.Subset(pick.Evenly(100, 63), nil))
			fresh := must(NewProblem(subset.Blocks()))
			checkClose(t, "a subset", must(must(Auto{}.Fit(subset)).Predict(a.a21())), must(must(Auto{}.Fit(fresh)).Predict(a.a21())), 0.06)
			checkNear(t, "a subset's R²", []float64{math.Round(10 * (subset.Judge(1, Auto{})[0].Accuracy.R2 - fresh.Judge(1, Auto{})[0].Accuracy.R2))}, []float64{0})
		}
	}
}

func TestSubsetIsCentredAgain(t *testing.T) {
	a := lowRankPlusNoise(1, [4]int{14, 6, 10, 4}, 2, 1)
	p := a.centredProblem(3, 2, 5)
	got := must(p.Subset([]int{0, 2, 5, 6, 9}, nil)).Blocks()
	var want mat.Dense
	want.Stack(centredColumns(linalg.TakeRows(a.a12(), []int{0, 2})), centredColumns(linalg.TakeRows(a.a12(), []int{5, 6, 9})))
	if checkClose(t, "the targets", got.A12, &want, 1e-14); !slices.Equal(got.DonorCohorts, []int{2, 3}) {
		t.Errorf("the cohorts are %v", got.DonorCohorts)
	}
	for _, rows := range [][]int{nil, {2, 2}, {3, 1}, {-1}, {10}} {
		if _, err := p.Subset(rows, nil); err == nil {
			t.Errorf("rows %v were taken", rows)
		}
	}
}

func TestOnePatientsRowsDoNotPredictEachOther(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	twice := slices.Concat(pick.All(30), pick.All(30))
	a := splitMatrix{linalg.TakeRows(normalMatrix(random, 31, 220), append(twice, 30)), 60, 200}
	linalg.MulAdd(a.whole, 0.01, normalMatrix(random, 61, 50), normalMatrix(random, 50, 220))
	blocks := a.centredProblem(60).Blocks()
	if r2 := must(NewProblem(blocks)).Judge(1, Ridge{})[0].Accuracy.R2; !(r2 > 0.5) {
		t.Fatalf("without labels the copies give R² of only %.3f", r2)
	}
	blocks.SamePatient = pick.Each(twice, func(row int) int { return row + 1 })
	p := must(NewProblem(blocks))
	for _, j := range p.Judge(1, Ridge{}, Auto{}) {
		if !(j.Accuracy.R2 < 0.02) {
			t.Errorf("noise has R² %.3f", j.Accuracy.R2)
		}
	}
	if model := must(Auto{}.Fit(p)); model.Rank != 0 {
		t.Error(model.Explanation)
	}
}

func TestHoldoutOfSomeTargets(t *testing.T) {
	a := lowRankPlusNoise(1, [4]int{40, 16, 25, 10}, 2, 0.5)
	model := must(Ridge{}.Fit(a.problem(t)))
	some := []int{4, 0, 5}
	holdout := Holdout{a.a21(), linalg.TakeColumns(a.a22(), some), some}
	want := must(Score(holdout.Measured, linalg.TakeColumns(must(model.Predict(a.a21())), some)))[0]
	checkNear(t, "three targets", figuresOf(holdout.Judge(model)[0].Accuracy), figuresOf(want))
	for want, targets := range map[string][]int{"say which": nil, "names 1": {1}, "not among": {1, 2, 6}} {
		holdout.Targets = targets
		if err := holdout.Judge(model)[0].Err; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestIntervalsHoldNineTenths(t *testing.T) {
	a := lowRankPlusNoise(1, [4]int{600, 100, 100, 60}, 3, 1)
	p, anchors, measured := a.centredProblem(100), centredColumns(a.a21()), centredColumns(a.a22())
	for _, method := range []Method{Auto{}, KNN{}} {
		model := must(must(method.Fit(p)).Adapt(anchors))
		_, widths := model.Uncertainty(p.Judge(1, method)[0])
		inside, imputed := 0.0, must(model.Predict(anchors))
		each(imputed, func(i, j int, value float64) float64 {
			if math.Abs(value-measured.At(i, j)) <= widths[j] {
				inside += 1.0 / (500 * 40)
			}
			return value
		})
		if inside < 0.88 || inside > 0.92 {
			t.Errorf("%s: the intervals hold %.3f", method.Name(), inside)
		}
	}
}

func TestModelFromAFunction(t *testing.T) {
	x := mat.NewDense(2, 1, []float64{1, 2})
	predicting := func(values *mat.Dense) *Model {
		return NewModel("own", 1, 1, func(*mat.Dense) (*mat.Dense, error) { return values, nil })
	}
	checkClose(t, "the prediction", must(predicting(x).Predict(x)), x, 0)
	for _, bad := range []*mat.Dense{nil, mat.NewDense(1, 1, nil), mat.NewDense(2, 1, []float64{1, math.NaN()})} {
		if _, err := predicting(bad).Predict(x); err == nil {
			t.Errorf("%v was passed on", bad)
		}
	}
	if _, err := Restore(predicting(x).State()); err == nil || !strings.Contains(err.Error(), "cannot be saved") {
		t.Errorf("got %v", err)
	}
}
