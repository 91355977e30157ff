package survival_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/survival"
)

// Relative tolerances.
const (
	againstR = 1e-6
	exactly  = 1e-10
)

// agree compares numbers, and slices and structs of them, to a relative tolerance.
func agree(t *testing.T, what string, got, want any, tolerance float64) {
	t.Helper()
	g, w := reflect.ValueOf(got), reflect.ValueOf(want)
	switch g.Kind() {
	case reflect.Float64:
		if !(math.Abs(g.Float()-w.Float()) <= tolerance*math.Abs(w.Float())+1e-13) {
			t.Errorf("%s = %.12g, want %.12g", what, got, want)
		}
	case reflect.Slice:
		if g.Len() != w.Len() {
			t.Fatalf("%s has %d entries, want %d", what, g.Len(), w.Len())
		}
		for i := range g.Len() {
			agree(t, what+"["+strconv.Itoa(i)+"]", g.Index(i).Interface(), w.Index(i).Interface(), tolerance)
		}
	case reflect.Struct:
		for i := range g.NumField() {
			agree(t, what+"."+g.Type().Field(i).Name, g.Field(i).Interface(), w.Field(i).Interface(), tolerance)
		}
	default:
		if got != want {
			t.Errorf("%s = %v, want %v", what, got, want)
		}
	}
}

// must is for calls whose failure would be a fault in the test's own data.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// outcomes makes one stratum from times and a string with x for each event.
func outcomes(events string, times ...float64) survival.Outcomes {
	y := survival.Outcomes{Time: times}
	for _, mark := range events {
		y.Event = append(y.Event, mark == 'x')
	}
	return y
}

func columns(values ...[]float64) *mat.Dense {
	x := mat.NewDense(len(values[0]), len(values), nil)
	for j, column := range values {
		x.SetCol(j, column)
	}
	return x
}

func names(p int) []string {
	terms := make([]string, p)
	for j := range terms {
		terms[j] = string(rune('a' + j))
	}
	return terms
}

// simulate draws normal covariates of which the first raises the hazard. Times
// are whole numbers, of the order of ticks.
func simulate(seed uint64, n, p, strata int, ticks float64) (survival.Outcomes, *mat.Dense) {
	random := rand.New(rand.NewPCG(seed, 0))
	x := mat.NewDense(n, p, nil)
	var y survival.Outcomes
	for i := range n {
		for j := range p {
			x.Set(i, j, random.NormFloat64())
		}
		event, censoring := random.ExpFloat64()*math.Exp(-0.5*x.At(i, 0)), 3*random.Float64()
		y.Time = append(y.Time, math.Floor(ticks*min(event, censoring)))
		y.Event = append(y.Event, event <= censoring)
		y.Stratum = append(y.Stratum, random.IntN(strata))
	}
	return y, x
}
