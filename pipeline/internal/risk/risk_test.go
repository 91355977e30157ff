package risk

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

func TestNoJudgedOutcomeReachesItsModel(t *testing.T) {
	for name, sizes := range map[string][]int{"by the others": {60, 50, 40}, "cross-validated": {6, 400}} {
		for _, genes := range []int{8, 240} {
			before := fit(t, simulate(1, genes, 6, sizes...))
			judged := before.Trials[0]
			if judged.CrossValidated != (name == "cross-validated") {
				t.Fatalf("%s: cross-validated is %v", name, judged.CrossValidated)
			}
			d := simulate(1, genes, 6, sizes...)
			y := d.Cohorts[judged.Cohort].Y
			for _, i := range judged.Test {
				y.Time[i] = 1000 - y.Time[i]
				if !judged.CrossValidated { // the folds are dealt by status
					y.Event[i] = !y.Event[i]
				}
			}
			for k, after := range fit(t, d).Trials {
				same, left := slices.Equal(after.Risk, before.Trials[k].Risk), after.Cohort == judged.Cohort && slices.Equal(after.Test, judged.Test)
				if same != left {
					t.Errorf("%s, %d genes, %s model: the changed patients are left out: %v, but the risks are the same: %v", name, genes, after.Model, left, same)
				}
			}
		}
	}
}

func TestAJudgedPatientsTwinTrainsNothing(t *testing.T) {
	risks := func(time float64) []float64 {
		d := simulate(1, 8, 6, 60, 50)
		d.Cohorts[0].Twins, d.Cohorts[1].Twins = make([]string, 60), make([]string, 50)
		d.Cohorts[0].Twins[7], d.Cohorts[1].Twins[3], d.Cohorts[0].Y.Time[7] = "one", "one", time
		trials := fit(t, d).Trials
		return trials[len(trials)-1].Risk
	}
	if !slices.Equal(risks(1), risks(900)) {
		t.Error("the twin's outcome changes the risks")
	}
}

// standardised is the slow and obvious form of a block, with 0 for what a cohort lacks.
func standardised(d Data, b Block) *mat.Dense {
	var rows []float64
	for k, v := range b.Values {
		z := mat.NewDense(len(d.Cohorts[k].Samples), b.Features, nil)
		for j, feature := range v.Columns {
			column := mat.Col(nil, j, whole(v))
			mean, sd := stat.MeanStdDev(column, nil)
			z.SetCol(feature, pick.Each(column, func(x float64) float64 { return min(max((x-mean)/sd, -2), 2) }))
		}
		rows = append(rows, z.RawMatrix().Data...)
	}
	return mat.NewDense(len(rows)/b.Features, b.Features, rows)
}

func TestModelsAreThePlainRidgeFits(t *testing.T) {
	for _, genes := range []int{9, 150} {
		d := simulate(2, genes, 5, 40, 30, 30)
		d.Blocks[0].Values[1] = Values{}
		v := &d.Blocks[0].Values[2]
		v.Columns, v.Spread = v.Columns[3:], v.Spread[3:]
		f := fit(t, d)

		var y survival.Outcomes
		var age []float64
		for k, c := range d.Cohorts {
			y.Time, y.Event, y.Stratum = append(y.Time, c.Y.Time...), append(y.Event, c.Y.Event...), append(y.Stratum, slices.Repeat([]int{k}, len(c.Samples))...)
			age = append(age, mat.Col(nil, 0, c.Covariates)...)
		}
		blended := make([]float64, len(age))
		for g, kind := range []Kind{Genes, Imputed} {
			x, emphasis := standardised(d, d.Blocks[g]), slices.Repeat([]float64{1}, 5)
			if kind == Genes {
				emphasis = pick.Each(pick.All(genes), func(j int) float64 { return float64(1+j%3) / 2 })
			}
			linalg.ScaleColumns(x, emphasis)
			want, err := survival.FitRidge(y, []survival.Features{{X: x}}, survival.RidgeOptions{Covariates: mat.NewDense(len(age), 1, age), Terms: []string{"age"}, Gehan: true})
			if err != nil {
				t.Fatal(err)
			}
			floats.Mul(want.Coef[0], emphasis)
			if got := f.Models[kind]; !floats.EqualApprox(got.Parts[0].Weights, want.Coef[0], 1e-4) || !floats.EqualApprox(got.Covariates, want.Covariates, 1e-4) {
				t.Errorf("%d genes, %s: %v and %v, want %v and %v", genes, kind, got.Covariates, got.Parts[0].Weights[:5], want.Covariates, want.Coef[0][:5])
			}
			floats.AddScaled(blended, float64(2-g)/3, slices.Concat(f.Risks[kind]...))
		}
		if !floats.EqualApprox(slices.Concat(f.Risks[Combined]...), blended, 1e-10) {
			t.Error("combined is not two thirds of genes and one of imputed")
		}
	}
}

func TestPlainWeightsGiveTheRisks(t *testing.T) {
	d := simulate(3, 90, 7, 40, 30)
	f := fit(t, d)
	m, c := f.Models[Combined], d.Cohorts[1]
	all := floats.ScaleTo(make([]float64, 30), m.Covariates[0], mat.Col(nil, 0, c.Covariates))
	first := all[0]
	for g, part := range m.Parts {
		v := d.Blocks[g].Values[1]
		anew, _ := part.Risk(30, v, nil)
		alone, _ := part.Risk(1, valuesOf(linalg.Rows(whole(v), 0, 1)), &part.Scales[1])
		floats.Add(all, anew)
		first += alone[0]
	}
	if want := f.Risks[Combined][1]; !floats.EqualApprox(all, want, 1e-10) || math.Abs(first-want[0]) > 1e-10 {
		t.Errorf("the cohort anew has %v and its first patient alone %v, want %v", all[:3], first, want[:3])
	}
}

func TestScoreboard(t *testing.T) {
	d := simulate(4, 40, 5, 150, 200, 60)
	f := fit(t, d)
	b := Judge(d.Cohorts, f.Trials)
	if !slices.Equal(b.Models, []Kind{Clinical, Genes, Imputed, Combined}) || !slices.Equal(b.Cohorts, []int{1, 2}) {
		t.Fatalf("models %v in cohorts %v", b.Models, b.Cohorts)
	}
	var each, events []float64
	for _, trial := range pick.Where(f.Trials, func(t Trial) bool { return t.Model == Genes }) {
		c, _ := survival.Concord(d.Cohorts[trial.Cohort].Y, trial.Risk, survival.Weighting{})
		each, events = append(each, c.C), append(events, float64(d.Cohorts[trial.Cohort].Events()))
	}
	if got, want := b.C(Genes, 1, 2).Value, stat.Mean(each, events); math.Abs(got-want) > 1e-12 {
		t.Errorf("pooled C is %v, want %v", got, want)
	}
	if gain := b.Gain(Genes, Clinical, 1, 2); gain.Value < 2*gain.SE {
		t.Errorf("the genes gain only %v over age", gain)
	}
	d.Informative = false
	if gain := Judge(d.Cohorts, fit(t, d).Trials).Gain(Combined, Genes, 1, 2); gain != (survival.Estimate{}) {
		t.Errorf("an imputation that says nothing gains %v", gain)
	}
}

func TestAwkwardCovariatesAreFitted(t *testing.T) {
	plain, d := simulate(5, 12, 5, 50, 50, 50), simulate(5, 12, 5, 50, 50, 50)
	for k, c := range d.Cohorts {
		x := mat.NewDense(50, 3, nil) // age, its double, and in the last cohort a perfect predictor
		for i := range 50 {
			x.SetRow(i, []float64{c.Covariates.At(i, 0), 2 * c.Covariates.At(i, 0), -c.Y.Time[i] * float64(k/2)})
			if k == 0 { // donors with no covariates count as all alike
				x.SetRow(i, []float64{math.NaN(), math.NaN(), math.NaN()})
				plain.Cohorts[0].Covariates.Set(i, 0, 60)
			}
		}
		d.Cohorts[k].Covariates = x
	}
	f := fit(t, d)
	if got, want := Judge(d.Cohorts, f.Trials).C(Combined, 2), Judge(plain.Cohorts, fit(t, plain).Trials).C(Combined, 2); got != want {
		t.Errorf("C is %v, but %v with age alone", got, want)
	}
	if coef := f.Models[Genes].Covariates; coef[2] <= 0 {
		t.Errorf("the perfect predictor is not fitted: %v", coef)
	}
}

func TestTooManyPatientsForMemoryAreStillAllJudged(t *testing.T) {
	defer func(cells int) { mostCells = cells }(mostCells)
	mostCells = 80 * 80
	for genes, want := range map[int]int{40: 160, 100: 80} {
		d := simulate(6, genes, 5, 150, 150)
		f := fit(t, d)
		if c := Judge(d.Cohorts, f.Trials).C(Genes, 1); f.Trained != want || len(f.Trials[0].Test) != 150 || c.Value < 0.6 {
			t.Errorf("%d genes: %d patients train and %d are judged, with C %v", genes, f.Trained, len(f.Trials[0].Test), c)
		}
	}
}
