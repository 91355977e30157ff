package survival_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/testenv"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/survival"
)

// The expected values come from coxph with ridge(), by testdata/ridge.R.
func TestRidgeAgainstR(t *testing.T) {
	var cases []struct {
		Name string
		survival.Outcomes
		Z, Penalty, Covariates []float64
		X, Coef                [][]float64
		Breslow, Gehan         bool
	}
	if err := json.Unmarshal(must(os.ReadFile("testdata/ridge.json")), &cases); err != nil || len(cases) == 0 {
		t.Fatal("no cases: ", err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			n := len(c.Time)
			opt := survival.RidgeOptions{Covariates: mat.NewDense(n, 2, c.Z), Terms: names(2), Gehan: c.Gehan}
			if c.Breslow {
				opt.Ties = survival.Breslow
			}
			var groups, grams []survival.Features
			for g, values := range c.X {
				x := mat.NewDense(n, len(values)/n, values)
				groups = append(groups, survival.Features{X: x, Penalty: c.Penalty[g]})
				grams = append(grams, survival.Features{Gram: linalg.Gram(x.T()), Penalty: c.Penalty[g]})
			}
			fit := must(survival.FitRidge(c.Outcomes, groups, opt))
			agree(t, "γ", fit.Covariates, c.Covariates, againstR)
			agree(t, "β", fit.Coef, c.Coef, againstR)

			// An offset of a covariate only takes that much from its coefficient.
			shifted := opt
			shifted.Offset = mat.Col(nil, 1, opt.Covariates)
			floats.Scale(c.Covariates[1]/2, shifted.Offset)
			fit = must(survival.FitRidge(c.Outcomes, groups, shifted))
			agree(t, "γ with an offset", fit.Covariates, []float64{c.Covariates[0], c.Covariates[1] / 2}, againstR)
			agree(t, "β with an offset", fit.Coef, c.Coef, againstR)

			fit = must(survival.FitRidge(c.Outcomes, grams, opt))
			agree(t, "γ by Gram matrices", fit.Covariates, c.Covariates, againstR)
			for g, group := range groups {
				coef := linalg.Mul(mat.NewDense(1, n, fit.Residuals), group.X).RawRowView(0)
				floats.Scale(1/group.Penalty, coef)
				agree(t, "Xᵀr/λ", coef, c.Coef[g], againstR)
			}
		})
	}
}

// laplace is the log marginal likelihood with the exact curvature, from FitCox, for x of unit variance.
func laplace(y survival.Outcomes, x *mat.Dense, penalty float64) float64 {
	p := x.RawMatrix().Cols
	cox := must(survival.FitCox(y, x, names(p), survival.CoxOptions{Ridge: penalty}))
	value := cox.LogLik - penalty/2*floats.Dot(cox.Coef, cox.Coef)
	for _, se := range cox.SE { // the features are independent, so the determinant is nearly the diagonal's
		value += math.Log(se * math.Sqrt(penalty))
	}
	return value
}

func standardise(x *mat.Dense) *mat.Dense {
	for j := range x.RawMatrix().Cols {
		column := mat.Col(nil, j, x)
		mean, sd := stat.MeanStdDev(column, nil)
		floats.AddConst(-mean, column)
		floats.Scale(1/max(sd, 1e-9), column)
		x.SetCol(j, column)
	}
	return x
}

func TestChosenPenaltyMaximisesTheMarginalLikelihood(t *testing.T) {
	y, x := simulate(3, 600, 20, 2, 50)
	standardise(x)
	chosen := must(survival.FitRidge(y, []survival.Features{{X: x}}, survival.RidgeOptions{})).Penalty[0]
	for _, factor := range []float64{0.7, 1.4} {
		if there, here := laplace(y, x, factor*chosen), laplace(y, x, chosen); there > here {
			t.Errorf("the marginal likelihood is %g at the chosen %g, but %g at %g times that", here, chosen, there, factor)
		}
	}
	byGram := must(survival.FitRidge(y, []survival.Features{{Gram: linalg.Gram(x.T())}}, survival.RidgeOptions{}))
	agree(t, "the penalty by a Gram matrix", byGram.Penalty[0], chosen, 1e-2)
}

func TestAGroupOfNoiseIsPenalisedMore(t *testing.T) {
	y, x := simulate(4, 2000, 40, 1, 50)
	groups := []survival.Features{{X: linalg.Columns(x, 20, 40)}, {X: linalg.Columns(x, 0, 20)}, {X: mat.NewDense(2000, 1, nil)}}
	fit := must(survival.FitRidge(y, groups, survival.RidgeOptions{}))
	if fit.Penalty[0] < 10*fit.Penalty[1] || math.Abs(fit.Coef[1][0]-0.5) > 0.1 || fit.Coef[2][0] != 0 {
		t.Errorf("penalties %v; the true 0.5 is fitted as %g, and a constant has %g", fit.Penalty, fit.Coef[1][0], fit.Coef[2][0])
	}
}

func TestRidgeOnSomeRowsEqualsRidgeOnTheirCopy(t *testing.T) {
	for _, features := range []int{10, 90} {
		all, x := simulate(5, 80, features, 3, 10)
		rows := pick.Evenly(80, 55)
		slices.Reverse(rows)
		y := survival.Outcomes{Time: pick.At(all.Time, rows), Event: pick.At(all.Event, rows), Stratum: pick.At(all.Stratum, rows)}
		fit := func(x *mat.Dense, rows []int) survival.Ridge {
			opt := survival.RidgeOptions{Covariates: linalg.Columns(x, 0, 1), Terms: names(1), Rows: rows}
			return *must(survival.FitRidge(y, []survival.Features{{X: linalg.Columns(x, 1, features)}}, opt))
		}
		agree(t, "fit", fit(x, rows), fit(linalg.TakeRows(x, rows), nil), exactly)
	}
}

func TestFitHazardEqualsTheBaseline(t *testing.T) {
	y, x := simulate(6, 90, 2, 1, 5)
	cox := must(survival.FitCox(y, x, names(2), survival.CoxOptions{}))
	agree(t, "hazard", must(survival.FitHazard(y, cox.Risk(x), survival.Efron)), cox.Baseline(0), exactly)
}

// testdata/time_ridge.R times cv.glmnet on the same data.
func BenchmarkFitRidge(b *testing.B) {
	for _, set := range []string{"ovarian", "adrenal"} {
		b.Run(set, func(b *testing.B) {
			genes, _, err := matrix.ReadFile(testenv.Shared(b, "data", set, "TCGA", "mrna.tsv.gz"), matrix.Options{})
			if err != nil {
				b.Fatal(err)
			}
			table := must(clinical.ReadFile(testenv.Shared(b, "data", set, "TCGA", "clinical.tsv"), clinical.Options{Unit: "days"}))
			x := mat.NewDense(len(genes.Columns), len(genes.Rows), genes.Transpose().Values)
			if mat.Max(x) > 50 {
				x.Apply(func(_, _ int, v float64) float64 { return math.Log2(v + 1) }, x)
			}
			x = standardise(linalg.TakeRows(x, pick.Each(table.IDs, func(id string) int { return slices.Index(genes.Columns, id) })))
			for b.Loop() {
				must(survival.FitRidge(survival.Outcomes{Time: table.Days, Event: table.Event}, []survival.Features{{X: x}}, survival.RidgeOptions{}))
			}
		})
	}
}
