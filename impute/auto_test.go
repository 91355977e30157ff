package impute

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

var everyEstimator = []Method{Mean{}, KNN{K: 3}, Ridge{}, NNM{Seed: 1}, Auto{Seed: 1}}

// hostGenes makes target j twice anchor 7j, plus noise: R² is 0.94 at best.
func hostGenes() splitMatrix {
	a := splitMatrix{normalMatrix(rand.New(rand.NewPCG(1, 3)), 70, 210), 40, 200}
	for i := range 70 {
		for j := range 10 {
			a.whole.Set(i, 200+j, 2*a.whole.At(i, 7*j)+a.whole.At(i, 200+j)/2)
		}
	}
	return a
}

func TestAutoFindsDirectEffectsThatRidgeLoses(t *testing.T) {
	a := hostGenes()
	p := a.centredProblem(40)
	model := must(Auto{}.Fit(p))
	scores := must(Score(a.a22(), must(model.Predict(a.a21())), imputeWith(Ridge{}, p, a.a21())))
	if scores[0].R2 < 0.88 || scores[1].R2 > 0.3 || !strings.Contains(model.Explanation, "10 of the 10 targets follow a single anchor") {
		t.Fatalf("R² is %.3f, and %.3f for ridge. %s", scores[0].R2, scores[1].R2, model.Explanation)
	}
}

func TestAutoStandardisesAnchorsOfUnequalScale(t *testing.T) {
	a := lowRankPlusNoise(1, [4]int{90, 70, 40, 60}, 3, 1)
	loud := linalg.Columns(a.whole, 0, 30)
	loud.Scale(1e4, normalMatrix(rand.New(rand.NewPCG(2, 2)), 90, 30))
	p := a.centredProblem(40)
	if auto, ridge := heldOutR2(Auto{}, p, a), heldOutR2(Ridge{}, p, a); auto < 0.3 || ridge > 0.05 {
		t.Errorf("R² is %.3f, and %.3f for ridge", auto, ridge)
	}
}

// heldOutR2 centres the recipients, as a cohort of their own.
func heldOutR2(method Method, p *Problem, a splitMatrix) float64 {
	return Holdout{Anchors: centredColumns(a.a21()), Measured: centredColumns(a.a22())}.Judge(must(method.Fit(p)))[0].Accuracy.R2
}

func TestAutoChoosesWithoutTheRecipients(t *testing.T) {
	a := lowRankPlusNoise(1, [4]int{60, 30, 30, 20}, 3, 1)
	before := must(Auto{}.Fit(a.problem(t))).Explanation
	linalg.ScaleColumns(a.a21(), floats.Span(make([]float64, a.m2), 1, 9))
	if after := must(Auto{}.Fit(a.problem(t))).Explanation; after != before {
		t.Errorf("%s\nbecame\n%s", before, after)
	}
}

func TestEstimatorsIgnoreScaleAndThreadsAndSurviveSaving(t *testing.T) {
	a := hostGenes()
	for _, method := range everyEstimator {
		model := must(method.Fit(a.problem(t)))
		want := must(model.Predict(a.a21()))
		checkClose(t, method.Name()+" restored", must(must(Restore(model.State())).Predict(a.a21())), want, 0)

		threads := runtime.GOMAXPROCS(1)
		checkClose(t, method.Name()+" on one thread", imputeWith(method, a.problem(t), a.a21()), want, 0)
		runtime.GOMAXPROCS(threads)

		for _, factor := range []float64{1e-100, 1e100} {
			scaled := splitMatrix{&mat.Dense{}, a.m1, a.m2}
			scaled.whole.Scale(factor, a.whole)
			got := imputeWith(method, scaled.problem(t), scaled.a21())
			got.Scale(1/factor, got)
			checkClose(t, fmt.Sprint(method.Name(), " scaled by ", factor), got, want, 1e-4)
		}
	}
}

func TestRestoreRefusesDamagedEstimators(t *testing.T) {
	p := hostGenes().problem(t)
	for _, method := range []Method{Mean{}, KNN{}, Auto{}} {
		good := must(method.Fit(p)).State()
		for name := range good.Matrices {
			for _, damage := range []*mat.Dense{nil, mat.NewDense(2, 3, nil)} {
				bad := good
				bad.Matrices = maps.Clone(good.Matrices)
				if bad.Matrices[name] = damage; damage == nil {
					delete(bad.Matrices, name)
				}
				optional := damage == nil && good.Kind == autoKind && (name == "direct" || name == "means")
				if _, err := Restore(bad); err == nil && !optional {
					t.Errorf("%s was restored with a damaged %s", method.Name(), name)
				}
			}
		}
		for name := range good.Numbers {
			bad := good
			bad.Numbers = maps.Clone(good.Numbers)
			bad.Numbers[name] = -2.5
			if _, err := Restore(bad); err == nil {
				t.Errorf("%s was restored with a damaged %s", method.Name(), name)
			}
		}
	}
}

// Constant columns, repeated donors and tiny cohorts must give finite values,
// and ridge and auto may refuse only when no anchor varies.
func TestEstimatorsOnDegenerateDonors(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, cohorts := range [][]int{{1}, {2}, {3}, {4}, {1, 1}, {1, 2}, {1, 1, 3}, {2, 2, 2}, {1, 11}} {
		donors := 0
		for _, size := range cohorts {
			donors += size
		}
		for _, anchors := range []int{2, 4, 40} {
			a := lowRankPlusNoise(1, [4]int{donors + 3, anchors + 3, donors, anchors}, 2, 0.5)
			for i := range donors {
				a.whole.Set(i, 0, 0.1)
				a.whole.Set(i, anchors, 0.7)
			}
			if donors > 4 {
				a.whole.SetRow(donors-1, a.whole.RawRowView(donors-2))
			}
			checkFiniteOrRefused(t, a, a.problem(t))
			checkFiniteOrRefused(t, a, a.centredProblem(cohorts...))
		}
	}
}

func checkFiniteOrRefused(t *testing.T, a splitMatrix, p *Problem) {
	t.Helper()
	where := fmt.Sprintf("%d donors in cohorts %v, %d anchors", p.donors, p.donorCohorts, p.anchors)
	_, imputed, failures := CrossValidate(p, everyEstimator, 1)
	for m, method := range everyEstimator {
		if failures[m] == nil && !(linalg.MaxAbs(imputed[m]) < 1e3) {
			t.Errorf("%s: %s cross-validates to %g", where, method.Name(), linalg.MaxAbs(imputed[m]))
		}
		model, err := method.Fit(p)
		if err != nil {
			if method.Name() != "nnm" && p.donors > len(p.donorCohorts) {
				t.Errorf("%s: %s: %v", where, method.Name(), err)
			}
		} else if largest := linalg.MaxAbs(must(model.Predict(a.a21()))); math.IsNaN(largest) || largest > 1e3 {
			t.Errorf("%s: %s predicts %g", where, method.Name(), largest)
		}
	}
}
