package survival_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/survival"
)

// The expected values come from coxph and its dfbeta residuals, by testdata/features.R.
func TestFeatureCoxMatchesR(t *testing.T) {
	var stored struct {
		survival.Outcomes
		Covariates, Measured, Predicted []float64
		Cases                           []struct {
			Covariates int
			Breslow    bool
			Features   []struct {
				survival.Estimate
				P, Correlation float64
				Predicted      survival.Estimate
			}
		}
	}
	if err := json.Unmarshal(must(os.ReadFile("testdata/features.json")), &stored); err != nil {
		t.Fatal(err)
	}
	n := len(stored.Time)
	for _, c := range stored.Cases {
		t.Run(fmt.Sprintf("%d covariates, Breslow %v", c.Covariates, c.Breslow), func(t *testing.T) {
			var covariates *mat.Dense
			if c.Covariates > 0 {
				covariates = mat.DenseCopyOf(mat.NewDense(n, 3, stored.Covariates).Slice(0, n, 0, c.Covariates))
			}
			ties := survival.Efron
			if c.Breslow {
				ties = survival.Breslow
			}
			cox := must(survival.NewFeatureCox(stored.Outcomes, covariates, ties))
			fits := must(cox.Fit(mat.NewDense(n, 3, stored.Measured), mat.NewDense(n, 3, stored.Predicted)))
			for j, want := range c.Features {
				agree(t, "estimate", fits[j].Estimate, want.Estimate, againstR)
				agree(t, "P", fits[j].P, want.P, againstR)

				// A recipient as precise as the donors, and half a standard error off,
				// has τ² = 0 and w = ρ·se(b)/2se(g).
				g := want.Predicted
				h := survival.Estimate{Value: g.Value + g.SE/2, SE: g.SE}
				found, _, err := survival.Correct(fits[j:j+1], survival.Recipient{Estimates: []survival.Estimate{h}})
				if err != nil {
					t.Fatal(err)
				}
				agree(t, "Predicted", found[0].Predicted, g, againstR)
				agree(t, "corrected", found[0].Estimate, survival.Estimate{
					Value: want.Value + want.Correlation*want.SE/4,
					SE:    want.SE * math.Sqrt(1-want.Correlation*want.Correlation/2),
				}, againstR)
			}
		})
	}
}

func TestFeaturesWithoutAnEstimate(t *testing.T) {
	const n = 120
	y, normal := simulate(5, n, 2, 1, 1e6)
	censored := func(i int) float64 {
		if y.Event[i] {
			return 0
		}
		return 1
	}
	for k, c := range []struct {
		reason string
		value  func(i int) float64
	}{
		{"constant", func(int) float64 { return 7 }},
		{"constant", func(i int) float64 { return 1e6 + 1e-9*float64(i%2) }},
		{"varies in too few", func(i int) float64 { return float64(i / (n - 2)) }}, // two carriers
		{"varies in too few", func(i int) float64 { return normal.At(i, 1) + 1e6*float64(i/(n-1)) }},
		{"collinear", func(i int) float64 { return 3 * float64(i%2) }},
		{"separates", func(i int) float64 { return -y.Time[i] }},
		{"separates", censored},
		{"separates", func(i int) float64 { return float64(i%2) - float64(rank(y.Time, i))/n }}, // given the covariate
	} {
		x, covariate := mat.NewDense(n, 1, nil), mat.NewDense(n, 1, nil)
		for i := range n {
			x.Set(i, 0, c.value(i))
			covariate.Set(i, 0, float64(i%2))
		}
		fits := must(must(survival.NewFeatureCox(y, covariate, survival.Efron)).Fit(x, x))
		sure := survival.Recipient{Estimates: []survival.Estimate{{Value: 1, SE: 0.01}}}
		found, _, err := survival.Correct(fits, sure)
		if err != nil {
			t.Fatal(err)
		}
		if !strings.HasPrefix(fits[0].Reason, c.reason) || !math.IsNaN(fits[0].P) || !math.IsNaN(found[0].P) {
			t.Errorf("case %d: got %+v, corrected to %+v; want the reason %q", k+1, fits[0], found, c.reason)
		}
	}
}

func rank(values []float64, i int) int {
	return slices.Index(slices.Sorted(slices.Values(values)), values[i])
}

func TestFeatureCoxRefusals(t *testing.T) {
	y, x := simulate(6, 40, 8, 1, 100)
	few := outcomes("xxxxxxxxx.", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10)
	gap := mat.DenseCopyOf(x)
	gap.Set(3, 1, math.NaN())
	cox := must(survival.NewFeatureCox(y, nil, survival.Efron))
	fits := must(cox.Fit(x))
	correcting := func(r survival.Recipient) error {
		_, _, err := survival.Correct(fits, r)
		return err
	}
	for want, err := range map[string]error{
		"too few events: 9 of the 10": errorOf(survival.NewFeatureCox(few, nil, survival.Efron)),
		"of the 45 needed":            errorOf(survival.NewFeatureCox(y, x, survival.Efron)),
		"patient 4: covariate 2":      errorOf(survival.NewFeatureCox(y, gap, survival.Efron)),
		"patient 4: feature 2":        errorOf(cox.Fit(x, gap)),
		"40×1 (expected 40×8)":        errorOf(cox.Fit(x, mat.NewDense(40, 1, nil))),
		"no covariates":               errorOf(cox.Fit(nil)),
		"0 estimates but 8 features":  correcting(survival.Recipient{}),
		"with 0 matrices":             correcting(recipientOf(fits)),
		"standard error 0":            correcting(survival.Recipient{Estimates: make([]survival.Estimate, 8)}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

// A skewed feature in few patients is where Wald's test alone fails.
func TestSkewedNoiseGivesNoSmallP(t *testing.T) {
	const patients, features, level = 60, 20_000, 0.001
	y, _ := simulate(7, patients, 1, 1, 1e6)
	random := rand.New(rand.NewPCG(7, 7))
	x := mat.NewDense(patients, features, nil)
	x.Apply(func(_, _ int, _ float64) float64 { return math.Exp(2 * random.NormFloat64()) }, x)
	var tested, small float64
	for _, fit := range fitAll(y, x) {
		if fit.Reason == "" {
			tested++
		}
		if fit.P < level {
			small++
		}
	}
	if expected := level * tested; tested < features/4 || small > expected+3*math.Sqrt(expected) {
		t.Errorf("%.0f of %.0f tests have p < %g", small, tested, level)
	}
}

func TestFeatureCoxIsTheSameOnAnyNumberOfThreads(t *testing.T) {
	y, x := simulate(8, 60, 300, 2, 20)
	original := mat.DenseCopyOf(x)
	cox := must(survival.NewFeatureCox(y, columns(mat.Col(nil, 0, x)), survival.Efron))
	others := x.Slice(0, 60, 1, 300).(*mat.Dense)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := must(cox.Fit(others, others))
	runtime.GOMAXPROCS(5)
	if !reflect.DeepEqual(one, must(cox.Fit(others, others))) || !mat.Equal(x, original) {
		t.Error("five threads differ from one, or the values were changed")
	}
}

func BenchmarkFeatureCox(b *testing.B) {
	y, x := simulate(9, 1400, 1000, 4, 1000)
	for _, count := range []int{0, 5} {
		var covariates *mat.Dense
		if count > 0 {
			_, covariates = simulate(10, 1400, count, 1, 1)
		}
		cox := must(survival.NewFeatureCox(y, covariates, survival.Efron))
		b.Run(fmt.Sprint(count, " covariates"), func(b *testing.B) {
			for b.Loop() {
				must(cox.Fit(x))
			}
		})
	}
}
