package risk

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

func TestNoJudgedOutcomeReachesItsModel(t *testing.T) {
	for how, sizes := range map[string][]int{CrossStudy: {60, 50, 40}, CrossValidated: {6, 400}} {
		for _, genes := range []int{8, 240} {
			d := simulate(1, genes, 6, sizes...)
			before := d.fit(t)
			judged := before.Of(Genes).Trials[0]
			if judged.Fit != how {
				t.Fatalf("the fit is %s, want %s", judged.Fit, how)
			}
			y := d.cohorts[judged.Cohort].Y
			for _, row := range judged.Test {
				i := row - judged.first
				y.Time[i] = 1000 - y.Time[i]
				if how == CrossStudy { // folds are stratified by status
					y.Event[i] = !y.Event[i]
				}
			}
			for _, fits := range d.fit(t).All {
				for k, after := range fits.Trials {
					same := slices.Equal(after.Risks, before.Of(fits.Kind).Trials[k].Risks)
					if leftOut := slices.Equal(after.Test, judged.Test); same != leftOut {
						t.Errorf("%s, %d genes, %s model: the changed patients are left out: %v, but the risks are the same: %v",
							how, genes, fits.Kind, leftOut, same)
					}
				}
			}
		}
	}
}

func TestAJudgedPatientsTwinTrainsNothing(t *testing.T) {
	risks := func(time float64) []float64 {
		d := simulate(1, 8, 6, 60, 50)
		d.cohorts[0].Twins, d.cohorts[1].Twins = make([]string, 60), make([]string, 50)
		d.cohorts[0].Twins[7], d.cohorts[1].Twins[3] = "one", "one"
		d.cohorts[0].Y.Time[7] = time
		return pick.Flat(d.fit(t).All, func(fits *Fits) []float64 { return fits.Trials[0].Risks })
	}
	if !slices.Equal(risks(1), risks(900)) {
		t.Error("the twin's outcome changes the risks")
	}
}

func TestFoldsKeepTwinsTogetherAndHaveEachPatientOnce(t *testing.T) {
	d := simulate(1, 8, 6, 30, 30)
	for k := range d.cohorts {
		d.cohorts[k].Twins = pick.Each(pick.All(30), func(i int) string { return strconv.Itoa((i + 30*k) * 7 % 30) })
	}
	p := d.pool()
	folds := p.Folds(p.Patients(), FoldCount, 0)
	for _, fold := range folds {
		if len(fold) != 12 || len(pick.Distinct(pick.At(p.twins, fold))) != 6 {
			t.Errorf("a fold has the twins %v", pick.At(p.twins, fold))
		}
	}
	if !slices.Equal(pick.Union(folds...), p.Patients()) {
		t.Errorf("the folds are %v", folds)
	}
}

// standardised is the slow and obvious form of a block, with 0 for what a cohort lacks.
func (d data) standardised(b Block) *mat.Dense {
	var rows []float64
	for k, v := range b.Values {
		z := mat.NewDense(len(d.cohorts[k].Samples), b.Features, nil)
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
		f := d.fit(t)

		age := pick.Flat(d.cohorts, func(c Cohort) []float64 { return mat.Col(nil, 0, c.Covariates) })
		options := survival.RidgeOptions{Covariates: mat.NewDense(len(age), 1, age), Terms: []string{"age"}, Gehan: true}
		blended := make([]float64, len(age))
		for g, kind := range []Kind{Genes, Imputed} {
			x, priorSDs := d.standardised(d.Blocks[g]), slices.Repeat([]float64{1}, 5)
			if kind == Genes {
				priorSDs = pick.Each(pick.All(genes), func(j int) float64 { return float64(1+j%3) / 2 })
			}
			linalg.ScaleColumns(x, priorSDs)
			want, err := survival.FitRidge(d.pool().Y, []survival.Features{{X: x}}, options)
			if err != nil {
				t.Fatal(err)
			}
			floats.Mul(want.Coef[0], priorSDs)
			got := f.Of(kind).Final
			if !floats.EqualApprox(got.Parts[0].Weights, want.Coef[0], 1e-4) || !floats.EqualApprox(got.Covariates, want.Covariates, 1e-4) {
				t.Errorf("%d genes, %s: %v and %v, want %v and %v",
					genes, kind, got.Covariates, got.Parts[0].Weights[:5], want.Covariates, want.Coef[0][:5])
			}
			floats.AddScaled(blended, float64(2-g)/3, f.Of(kind).Risks)
		}
		if !floats.EqualApprox(f.Of(Combined).Risks, blended, 1e-10) {
			t.Error("combined is not two thirds of genes and one of imputed")
		}
		if f.Of(Signature) != nil {
			t.Error("there is a signature, though one cohort has no gene")
		}
	}
}

func TestPlainWeightsGiveTheRisks(t *testing.T) {
	d := simulate(3, 90, 7, 40, 30)
	for _, fits := range d.fit(t).All {
		m, c := fits.Final, d.cohorts[1]
		all := floats.ScaleTo(make([]float64, 30), m.Covariates[0], mat.Col(nil, 0, c.Covariates))
		first := all[0]
		for _, part := range m.Parts {
			block, _ := pick.First(d.Blocks, func(b Block) bool { return b.Assay == part.Assay })
			anew, _ := part.Risk(30, block.Values[1], nil)
			alone, _ := part.Risk(1, valuesOf(linalg.Rows(whole(block.Values[1]), 0, 1)), &part.Scales[1])
			floats.Add(all, anew)
			first += alone[0]
		}
		if want := fits.Risks[40:]; !floats.EqualApprox(all, want, 1e-10) || math.Abs(first-want[0]) > 1e-10 {
			t.Errorf("%s: the cohort anew has %v and its first patient alone %v, want %v", m.Kind, all[:3], first, want[:3])
		}
	}
}

func TestScoreboard(t *testing.T) {
	d := simulate(4, 40, 5, 150, 200, 60)
	p, f, b := d.pool(), d.fit(t), d.board(t)
	if !slices.Equal(b.Models, []Kind{Clinical, Genes, Imputed, Combined, Signature}) || !slices.Equal(b.Cohorts, []int{1, 2}) {
		t.Fatalf("models %v in cohorts %v", b.Models, b.Cohorts)
	}
	var want, variance float64
	all, judged := float64(p.Events(p.Patients())), float64(p.Events(p.JudgedPatients()))
	for _, trial := range f.Of(Genes).Trials {
		c, _ := survival.Concord(d.cohorts[trial.Cohort].Y, trial.Risks, survival.Weighting{})
		own := float64(p.Events(trial.Test))
		want += own / judged * c.C
		se := own / judged * c.SE
		variance += se * se * (1 + (judged-own)/(all-own))
	}
	if got := b.Estimate(Genes, 1, 2); math.Abs(got.Value-want) > 1e-12 || math.Abs(got.SE-math.Sqrt(variance)) > 1e-12 {
		t.Errorf("pooled C is %+v, want %v with SE %v", got, want, math.Sqrt(variance))
	}
	if gain := b.Gain(Genes, Clinical, 1, 2); gain.Value < 2*gain.SE {
		t.Errorf("the genes gain only %v over age", gain)
	}
	d.Informative = false
	if gain := d.board(t).Gain(Combined, Genes, 1, 2); gain != (survival.Estimate{}) {
		t.Errorf("an imputation that says nothing gains %v", gain)
	}
}

func TestAwkwardCovariatesAreFitted(t *testing.T) {
	plain, d := simulate(5, 12, 5, 50, 50, 50), simulate(5, 12, 5, 50, 50, 50)
	for k, c := range d.cohorts {
		x := mat.NewDense(50, 3, nil) // age, its double, and in the last cohort a perfect predictor
		for i := range 50 {
			x.SetRow(i, []float64{c.Covariates.At(i, 0), 2 * c.Covariates.At(i, 0), -c.Y.Time[i] * float64(k/2)})
			if k == 0 { // donors with no covariates count as all alike
				x.SetRow(i, []float64{math.NaN(), math.NaN(), math.NaN()})
				plain.cohorts[0].Covariates.Set(i, 0, 60)
			}
		}
		d.cohorts[k].Covariates = x
	}
	if got, want := d.board(t).Estimate(Combined, 2), plain.board(t).Estimate(Combined, 2); got != want {
		t.Errorf("C is %v, but %v with age alone", got, want)
	}
	if coef := d.fit(t).Of(Genes).Final.Covariates; coef[2] <= 0 {
		t.Errorf("the perfect predictor is not fitted: %v", coef)
	}
}

func TestTooManyPatientsForMemoryAreStillAllJudged(t *testing.T) {
	defer func(cells int) { mostCells = cells }(mostCells)
	mostCells = 80 * 80
	for genes, want := range map[int]int{40: 160, 100: 80} {
		d := simulate(6, genes, 5, 150, 150)
		f := d.fit(t)
		judged, c := len(f.Of(Genes).Trials[0].Test), d.board(t).Estimate(Genes, 1)
		if f.Trained != want || judged != 150 || c.Value < 0.6 {
			t.Errorf("%d genes: %d patients train and %d are judged, with C %v", genes, f.Trained, judged, c)
		}
	}
}

func TestAPublishedSignatureIsNeverReversed(t *testing.T) {
	d := simulate(7, 8, 5, 150, 150)
	good := pick.Flat(d.Blocks[0].Values, func(v Values) []float64 { return mat.Col(nil, 0, whole(v)) })
	d.Published = []Published{{Name: "good", Scores: good}, {Name: "reversed", Scores: scaled(-1, good)}}
	b := d.board(t)
	if gain := b.Gain("good", Clinical, 1); gain.Value < 0.03 || b.Gain("reversed", Clinical, 1).Value != 0 {
		t.Errorf("over age the signature gains %v, and its reverse %v", gain, b.Gain("reversed", Clinical, 1))
	}
	for k := range d.cohorts {
		d.cohorts[k].Covariates = nil
	}
	want, _ := survival.Concord(d.cohorts[1].Y, good[150:], survival.Weighting{})
	if got := d.board(t).Estimate("reversed", 1); math.Abs(got.Value-(1-want.C)) > 1e-12 || math.Abs(got.SE-want.SE) > 1e-12 {
		t.Errorf("alone the reverse has %+v, want 1 - %v with SE %v", got, want.C, want.SE)
	}
}
