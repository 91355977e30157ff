package survival

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/integrate/integrate/internal/testenv"
	"github.com/integrate/integrate/io/table"
)

// Events at 1 and 3 are cases, and the patients at 5 and 6 are controls. After the censoring at 2 of one
// in four, the second case weighs 4/3. It beats one control and ties the other: (1·2 + 4/3·1.5)/(7/3·2).
func TestDynamicAUCByHand(t *testing.T) {
	y := Outcomes{Time: []float64{1, 2, 3, 5, 6}, Event: []bool{true, false, true, true, false}}
	risk := []float64{9, 0, 4, 4, 1}
	auc, err := DynamicAUC(y, risk, 4)
	if err != nil || math.Abs(auc.Value-6.0/7) > 1e-14 || auc.Cases != 2 || auc.Controls != 2 {
		t.Fatalf("got %+v and %v", auc, err)
	}
	for rate, want := range map[float64]float64{0: 3.0 / 7, 0.25: 5.0 / 7, 0.5: 1, 1: 1} {
		if got := auc.Sensitivity(rate); math.Abs(got-want) > 1e-14 {
			t.Errorf("the sensitivity at %v is %v, want %v", rate, got, want)
		}
	}
	for horizon, want := range map[float64]error{0.5: ErrNoEvents, 6: ErrHorizon} {
		if _, err := DynamicAUC(y, risk, horizon); !errors.Is(err, want) {
			t.Errorf("at %v the error is %v, want %v", horizon, err, want)
		}
	}
	y.Stratum = []int{0, 0, 0, 1, 1}
	if _, err := DynamicAUC(y, risk, 4); !errors.Is(err, ErrNoPairs) {
		t.Errorf("with cases and controls apart the error is %v", err)
	}
}

// weightedAUC is the definition, for uncensored patients with case weights.
func weightedAUC(y Outcomes, risk, weights []float64, horizon float64) float64 {
	var agreeing, all float64
	for i := range risk {
		for j := range risk {
			if y.Time[i] > horizon || y.Time[j] <= horizon || y.Stratum[i] != y.Stratum[j] {
				continue
			}
			all += weights[i] * weights[j]
			if risk[i] > risk[j] {
				agreeing += weights[i] * weights[j]
			} else if risk[i] == risk[j] {
				agreeing += weights[i] * weights[j] / 2
			}
		}
	}
	return agreeing / all
}

func TestDynamicAUCComparesWithinStrata(t *testing.T) {
	const patients, horizon, step = 60, 4, 1e-6
	random := rand.New(rand.NewPCG(1, 2))
	var y Outcomes
	var risk []float64
	for i := range patients {
		y.Time = append(y.Time, float64(random.IntN(10)))
		y.Event = append(y.Event, true)
		y.Stratum = append(y.Stratum, i%3)
		risk = append(risk, float64(random.IntN(6))-y.Time[i]/2)
	}
	auc, err := DynamicAUC(y, risk, horizon)
	want := weightedAUC(y, risk, slices.Repeat([]float64{1}, patients), horizon)
	if err != nil || math.Abs(auc.Value-want) > 1e-14 {
		t.Fatalf("got %v and %v, want %v", auc.Value, err, want)
	}
	for i, influence := range auc.Influence {
		weights := slices.Repeat([]float64{1}, patients)
		weights[i] += step
		if slope := (weightedAUC(y, risk, weights, horizon) - want) / step; math.Abs(influence-slope) > 1e-7 {
			t.Errorf("patient %d has influence %v, want %v", i, influence, slope)
		}
	}
}

// Expected values are from riskRegression 2022.11.28:
//
//	i <- 1:40; d <- data.frame(time = 1 + (7 * i) %% 11, event = +(i %% 3 > 0))
//	Score(list((5 * i) %% 7 - d$time %/% 3), Hist(time, event) ~ 1, d, times = 6, metrics = "auc")
func TestDynamicAUCMatchesRWithTies(t *testing.T) {
	var y Outcomes
	var risk []float64
	for i := 1; i <= 40; i++ {
		time := 1 + 7*i%11
		y.Time = append(y.Time, float64(time))
		y.Event = append(y.Event, i%3 > 0)
		risk = append(risk, float64(5*i%7-time/3))
	}
	expectAUC(t, y, risk, 6, Estimate{Value: 0.692414657980, SE: 0.090127696768})
}

// The same for age in TCGA's bladder cancers, with times in whole months of 30 days.
func TestDynamicAUCMatchesROnRealData(t *testing.T) {
	clinical, err := table.ReadFile(testenv.Shared(t, "data", "pancancer", "clinical.tsv"), table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var y Outcomes
	var ages []float64
	for i, row := range clinical.Rows {
		number := func(column string) float64 {
			value, _ := clinical.Number(i, slices.Index(clinical.Header, column))
			return value
		}
		if slices.Contains(row, "BLCA") && !math.IsNaN(number("time")+number("event")+number("age")) {
			y.Time = append(y.Time, math.Ceil((number("time")+1)/30))
			y.Event = append(y.Event, number("event") == 1)
			ages = append(ages, number("age"))
		}
	}
	expectAUC(t, y, ages, 37, Estimate{Value: 0.61185184849, SE: 0.03971268021})
}

func expectAUC(t *testing.T, y Outcomes, risk []float64, horizon float64, want Estimate) {
	t.Helper()
	got, err := DynamicAUC(y, risk, horizon)
	if err != nil || math.Abs(got.Value-want.Value) > 1e-9 || math.Abs(got.SE-want.SE) > 1e-9 {
		t.Errorf("got %v with SE %v and the error %v, want %+v", got.Value, got.SE, err, want)
	}
}
