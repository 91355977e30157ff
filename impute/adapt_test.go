package impute

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// otherPlatform is a problem with one direct effect, and its recipients with another scale and a batch effect.
func otherPlatform() (p *Problem, cohort *mat.Dense) {
	a, random := twoStudies(1), rand.New(rand.NewPCG(3, 3))
	linalg.Columns(a.whole, 200, 201).Copy(linalg.Copy(linalg.Columns(a.whole, 7, 8)))
	linalg.MulAdd(a.a21(), 3, normalMatrix(random, 80, 1), normalMatrix(random, 1, 200))
	multiply(a.a21(), 7)
	return a.centredProblem(120), centredColumns(a.a21())
}

// The formula is that of docs/model.md.
func TestAdaptedStateIsEnoughToPredictFrom(t *testing.T) {
	p, cohort := otherPlatform()
	adapted := must(must(Auto{}.Fit(p)).Adapt(cohort))
	saved, z := adapted.State().Matrices, mat.DenseCopyOf(cohort)
	each(z, func(_, j int, x float64) float64 {
		s := mat.Col(nil, j, saved["scaling"])
		return min(max(x*s[0]+s[1], s[2]), s[3])
	})
	var foreign, weights, want mat.Dense
	foreign.Product(z, saved["directions"], mat.NewDiagDense(leadingDirections, saved["damping"].RawRowView(0)), saved["directions"].T())
	z.Sub(z, &foreign)
	weights.Mul(saved["left"], saved["right"])
	for i := range saved["direct"].RawMatrix().Rows {
		row := saved["direct"].RawRowView(i)
		weights.RawRowView(int(row[0]) - 1)[int(row[1])-1] += row[2]
	}
	want.Mul(z, &weights)
	checkClose(t, "the formula", must(adapted.Predict(cohort)), &want, 1e-12)
}

func TestAdaptedModelsShareRestoreAndServeOnePatient(t *testing.T) {
	p, cohort := otherPlatform()
	base := must(Auto{}.Fit(p))
	before := must(base.Predict(cohort))
	adapted := must(base.Adapt(cohort))
	want := must(adapted.Predict(cohort))
	checkClose(t, "the base, afterwards", must(base.Predict(cohort)), before, 0)
	checkClose(t, "restored", must(must(Restore(adapted.State())).Predict(cohort)), want, 0)
	checkClose(t, "restored, then adapted", must(must(must(Restore(base.State())).Adapt(cohort)).Predict(cohort)), want, 0)
	checkClose(t, "adapted twice", must(must(adapted.Adapt(cohort)).Predict(cohort)), want, 0)
	checkClose(t, "one patient", must(adapted.Predict(linalg.Rows(cohort, 33, 34))), linalg.Rows(want, 33, 34), 0)
	for name, shared := range base.State().Matrices {
		if same := adapted.State().Matrices[name] == shared; same == (name == "scaling") {
			t.Errorf("%s is shared: %v", name, same)
		}
	}
	if ridge := must(Ridge{}.Fit(p)); must(ridge.Adapt(cohort)) != ridge {
		t.Error("ridge was adapted")
	}
	judged := p.Judge(1, Auto{})[0]
	r2, widths := adapted.Uncertainty(judged)
	if !(r2[1] < judged.R2[1] && widths[1] > judged.HalfWidth90[1]) {
		t.Errorf("another platform has R² %v ± %v, and the donors %v ± %v", r2[1], widths[1], judged.R2[1], judged.HalfWidth90[1])
	}
}

func TestUncentredAutoFollowsAShiftButNotAnotherScale(t *testing.T) {
	a := twoStudies(1)
	each(a.whole, func(_, j int, value float64) float64 { return value + 50 + float64(j) })
	model, total := must(Auto{}.Fit(a.problem(t))), sumOfSquares(centredColumns(a.a22()))
	if must(model.Adapt(a.a21())) != model {
		t.Error("a cohort like the donors changed the model")
	}
	for _, factor := range []float64{1, 10} {
		multiply(a.a21(), factor)
		if r2 := 1 - squaredDistance(must(must(model.Adapt(a.a21())).Predict(a.a21())), a.a22())/total; !(r2 > 0.4) {
			t.Errorf("times %g: R² about the means is %.3f", factor, r2)
		}
	}
}

func TestPanelsAndProductsEqualThePrediction(t *testing.T) {
	a := hostGenes()
	weights := normalMatrix(rand.New(rand.NewPCG(1, 1)), 10, 2)
	for _, method := range []Method{Mean{}, KNN{}, Ridge{}, Auto{}} {
		model := must(method.Fit(a.problem(t)))
		imputed, want := must(model.Impute(a.a21())), must(model.Predict(a.a21()))
		checkClose(t, method.Name()+" in a panel", imputed.Columns(3, 8), linalg.Columns(want, 3, 8), 0)
		checkClose(t, method.Name()+" times weights", imputed.Times(weights), linalg.Mul(want, weights), 1e-12)
	}
}
