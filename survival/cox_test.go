package survival_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/survival"
)

func TestCoxByHand(t *testing.T) {
	// With r = exp(β) the likelihood is r/(2r+1) · 1/(r+1), whose maximum has 2r² = 1.
	y, x := outcomes("xxx", 1, 2, 3), columns([]float64{1, 0, 1})
	r := math.Sqrt(0.5)
	fit := must(survival.FitCox(y, x, names(1), survival.CoxOptions{}))
	agree(t, "Coef", fit.Coef[0], math.Log(r), 1e-8)
	agree(t, "SE", fit.SE[0], 1/math.Sqrt(2*r/(2*r+1)/(2*r+1)+r/(r+1)/(r+1)), 1e-8)
	agree(t, "NullLogLik", fit.NullLogLik, -math.Log(6), exactly)
	agree(t, "Risk", fit.Risk(x), []float64{math.Log(r), 0, math.Log(r)}, 1e-8)

	hazard := fit.Baseline(0)
	agree(t, "survival before any event", hazard.Survival(0, 0.5), 1.0, exactly)
	agree(t, "survival at 2", hazard.Survival(0, 2), math.Exp(-1/(2*r+1)-1/(r+1)), 1e-8)
	agree(t, "End", hazard.End, 3.0, exactly)
	agree(t, "an absent stratum", fit.Baseline(1), survival.Hazard{}, exactly)
}

func TestTiedEventsByHand(t *testing.T) {
	// Two of three die together. Breslow has r/(r+2)², with its maximum at r = 2;
	// Efron has r/((r+2)(r+3)/2), with its maximum at r = √6.
	y, x := outcomes("xx.", 1, 1, 2), columns([]float64{1, 0, 0})
	for ties, r := range map[survival.Ties]float64{survival.Breslow: 2, survival.Efron: math.Sqrt(6)} {
		fit := must(survival.FitCox(y, x, names(1), survival.CoxOptions{Ties: ties}))
		agree(t, "FitCox", fit.Coef[0], math.Log(r), 1e-8)
		agree(t, "Screen", must(survival.Screen(y, x, ties))[0].Coef, math.Log(r), 1e-8)
	}
}

func TestCoxIgnoresUnitsAndOrder(t *testing.T) {
	y, x := simulate(1, 150, 3, 2, 10)
	want := must(survival.FitCox(y, x, names(3), survival.CoxOptions{}))
	units := []float64{1e-30, 1e30, -1}
	var shuffled survival.Outcomes
	moved := mat.NewDense(150, 3, nil)
	for to, from := range rand.New(rand.NewPCG(1, 1)).Perm(150) {
		shuffled.Time = append(shuffled.Time, y.Time[from]/365.25)
		shuffled.Event = append(shuffled.Event, y.Event[from])
		shuffled.Stratum = append(shuffled.Stratum, 5-y.Stratum[from])
		for j, unit := range units {
			moved.Set(to, j, unit*(x.At(from, j)+1e4*float64(1+y.Stratum[from])))
		}
	}
	got := must(survival.FitCox(shuffled, moved, names(3), survival.CoxOptions{}))
	agree(t, "Coef", floats.MulTo(make([]float64, 3), got.Coef, units), want.Coef, 1e-8)
	agree(t, "Wald", got.Wald(), want.Wald(), 1e-8)
}

func TestCoxNamesTheTermAtFault(t *testing.T) {
	y, x := simulate(2, 200, 2, 2, 1000)
	a, b := mat.Col(nil, 0, x), mat.Col(nil, 1, x)
	indicator := func(holds bool) float64 { return map[bool]float64{true: 1}[holds] }
	for name, c := range map[string]struct {
		value   func(i int) float64
		problem survival.Problem
	}{
		"zero":                      {func(int) float64 { return 0 }, survival.Constant},
		"constant but for rounding": {func(i int) float64 { return 0.1 + a[i] - a[i] }, survival.Constant},
		"constant in each stratum":  {func(i int) float64 { return 0.3 * float64(y.Stratum[i]) }, survival.Constant},
		"a copy":                    {func(i int) float64 { return a[i] }, survival.Collinear},
		"a combination":             {func(i int) float64 { return 1e6*a[i] - 3e5*b[i] + float64(y.Stratum[i]) }, survival.Collinear},
		"a group with no events":    {func(i int) float64 { return indicator(!y.Event[i] && i%3 == 0) }, survival.Separating},
		"the event itself":          {func(i int) float64 { return indicator(y.Event[i]) }, survival.Separating},
		"a group that dies first":   {func(i int) float64 { return indicator(y.Time[i] < 100) }, survival.Separating},
		"the time itself":           {func(i int) float64 { return y.Time[i] }, survival.Separating},
	} {
		t.Run(name, func(t *testing.T) {
			third := make([]float64, len(a))
			for i := range third {
				third[i] = c.value(i)
			}
			_, err := survival.FitCox(y, columns(a, b, third), names(3), survival.CoxOptions{})
			if fault, ok := errors.AsType[*survival.TermError](err); !ok || *fault != (survival.TermError{Term: "c", Problem: c.problem}) {
				t.Errorf("error %v, want problem %d in term c", err, c.problem)
			}
			_, err = survival.FitCox(y, columns(a, b, third), names(3), survival.CoxOptions{Ridge: 1})
			if (err != nil) != (c.problem == survival.Constant) {
				t.Errorf("with a ridge penalty, which mends all but a constant: error %v", err)
			}
		})
	}
}

// The screen decides separation exactly, from the order of the values, and FitCox
// from the path of its iterations. Small samples of skewed values give both
// every chance to disagree, and need step halving.
func TestScreenAgreesWithFitCox(t *testing.T) {
	defined, undefined := 0, 0
	for seed := range uint64(150) {
		y, x := simulate(seed, 8+int(seed%40), 20, 1+int(seed%3), float64(3+seed))
		x.Apply(func(_, j int, v float64) float64 { return math.Pow(max(0, v-float64(j)/10), float64(1+j%2)) }, x)
		ties := survival.Ties(seed % 2)
		for j, got := range must(survival.Screen(y, x, ties)) {
			fit, err := survival.FitCox(y, columns(mat.Col(nil, j, x)), names(1), survival.CoxOptions{Ties: ties})
			switch {
			case (err != nil) != math.IsNaN(got.SE):
				t.Errorf("seed %d, feature %d: Screen gave %+v and FitCox the error %v", seed, j, got, err)
			case err != nil:
				undefined++
				agree(t, "an undefined Coef and P", []float64{got.Coef, got.P}, []float64{0, 1}, exactly)
			default:
				defined++
				agree(t, "Coef in standard errors", 1+(got.Coef-fit.Coef[0])/got.SE, 1.0, againstR)
				agree(t, "P", got.P, fit.Wald().P, againstR)
			}
		}
	}
	if defined < 500 || undefined < 500 {
		t.Errorf("%d defined and %d undefined fits: too few of one kind to test it", defined, undefined)
	}
}

func TestScreenIsTheSameOnAnyNumberOfThreads(t *testing.T) {
	y, x := simulate(3, 30, 2100, 2, 20)
	original := mat.DenseCopyOf(x)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := must(survival.Screen(y, x, survival.Efron))
	runtime.GOMAXPROCS(5)
	if !slices.Equal(one, must(survival.Screen(y, x, survival.Efron))) {
		t.Error("five threads differ from one")
	}
	view := x.Slice(0, 30, 2050, 2100).(*mat.Dense)
	if !slices.Equal(one[2050:], must(survival.Screen(y, view, survival.Efron))) {
		t.Error("a view of the last columns differs from the whole")
	}
	if !mat.Equal(x, original) {
		t.Error("Screen changed its input")
	}
}

func BenchmarkScreen(b *testing.B) {
	const patients, features = 500, 20_000
	y, x := simulate(1, patients, features, 1, 1000)
	for b.Loop() {
		must(survival.Screen(y, x, survival.Efron))
	}
	b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*features), "µs/feature")
}

func BenchmarkCoxMillion(b *testing.B) {
	y, x := simulate(1, 1_000_000, 5, 20, 1e6)
	for b.Loop() {
		must(survival.FitCox(y, x, names(5), survival.CoxOptions{}))
	}
}
