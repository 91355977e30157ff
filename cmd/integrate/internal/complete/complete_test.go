package complete

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/io/matrix"
)

// rankTwo gives a 60 × 40 matrix with the chosen gaps, and its true values.
func rankTwo(missing func(i, j int, chance float64) bool) (*matrix.Matrix, []float64) {
	random := rand.New(rand.NewPCG(3, 4))
	m := new(matrix.Matrix)
	var truth []float64
	for j := range 40 {
		m.Columns = append(m.Columns, fmt.Sprint("c", j))
	}
	for i := range 60 {
		m.Rows = append(m.Rows, fmt.Sprint("r", i))
		a, b := random.NormFloat64(), random.NormFloat64()
		for j := range m.Columns {
			value := a*math.Sin(float64(j)) + b*math.Cos(2.3*float64(j))
			if truth = append(truth, value); missing(i, j, random.Float64()) {
				value = math.NaN()
			}
			m.Values = append(m.Values, value)
		}
	}
	return m, truth
}

func interleaved(i, j int, _ float64) bool { return i%3 == 1 && j%4 == 0 }

func TestFillRecoversLowRank(t *testing.T) {
	for name, c := range map[string]struct {
		missing   func(i, j int, chance float64) bool
		method    impute.Method
		tolerance float64
	}{
		"a block in any order":            {interleaved, impute.SMC{}, 1e-9},
		"one cell":                        {func(i, j int, _ float64) bool { return i == 5 && j == 7 }, impute.SMC{Rank: 2}, 1e-9},
		"gaps beside the block":           {func(i, j int, chance float64) bool { return interleaved(i, j, 0) || chance < 0.05 }, impute.SMC{Rank: 2}, 1e-9},
		"a row seen only above the block": {func(i, j int, _ float64) bool { return interleaved(i, j, 0) || i == 0 && j%4 > 0 }, impute.SMC{Rank: 2}, 0.05},
		"no block":                        {func(_, _ int, chance float64) bool { return chance < 0.2 }, impute.NNM{}, 0.05},
	} {
		m, truth := rankTwo(c.missing)
		given := slices.Clone(m.Values)
		if _, err := Fill(m, c.method, 1); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if worst := floats.Distance(m.Values, truth, math.Inf(1)); !(worst <= c.tolerance) || floats.HasNaN(m.Values) {
			t.Errorf("%s: off by %g", name, worst)
		}
		for i, value := range given {
			if !math.IsNaN(value) && value != m.Values[i] {
				t.Fatalf("%s: an observed value changed", name)
			}
		}
	}
}

func TestOtherPatternsAreExplained(t *testing.T) {
	for want, missing := range map[string]func(i, j int, chance float64) bool{
		"are scattered":         func(_, _ int, chance float64) bool { return chance < 0.1 },
		"a second of 10 × 8":    func(i, j int, _ float64) bool { return i >= 40 && j >= 30 || i < 10 && j < 8 },
		`row "r9" has no value`: func(i, _ int, _ float64) bool { return i == 9 },
	} {
		m, _ := rankTwo(missing)
		if _, err := Fill(m, impute.SMC{}, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestInterceptAndR2AboutTheMeans(t *testing.T) {
	for _, method := range []impute.Method{impute.Ridge{}, impute.Auto{}} {
		m, truth := rankTwo(interleaved)
		for at := range truth {
			if at%4 == 0 { // only the columns of the block have a mean
				m.Values[at], truth[at] = m.Values[at]+100, truth[at]+100
			}
		}
		outcome, err := Fill(m, method, 1)
		if worst := floats.Distance(m.Values, truth, math.Inf(1)); err != nil || !(worst < 1e-6) || !strings.Contains(fmt.Sprint(outcome.Notes), "R² is 1.000") {
			t.Errorf("%s: off by %g: %v, %v", method.Name(), worst, outcome.Notes, err)
		}

		random := rand.New(rand.NewPCG(1, 2))
		m, _ = rankTwo(interleaved)
		for at, value := range m.Values {
			m.Values[at] = 0*value + 10 + random.NormFloat64() // a gap stays one
		}
		outcome, _ = Fill(m, method, 1)
		_, printed, _ := strings.Cut(fmt.Sprint(outcome.Notes), "R² is ")
		var r2 float64
		if _, err := fmt.Sscanf(printed, "%f", &r2); err != nil || r2 > 0.03 {
			t.Errorf("%s on noise: %v", method.Name(), outcome.Notes)
		}
	}
}
