package diagnose

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/pipeline/internal/results"
)

func TestShiftByHand(t *testing.T) {
	// The donors' spreads are 1, 2 and 0; the cohort's are 3 and 6 in the two that vary.
	donors := mat.NewDense(3, 3, []float64{-1, -2, 0, 0, 0, 0, 1, 2, 0})
	got := shiftOf(mat.NewDense(3, 3, []float64{-3, 6, 0, 0, 0, 0, 3, -6, 0}), extentOf(donors))
	if math.Abs(got.Spread-3) > 1e-12 || math.Abs(got.Outside-4.0/9) > 1e-12 {
		t.Errorf("got %+v", got)
	}
}

func TestWarningsSuitTheMethod(t *testing.T) {
	for _, c := range []struct {
		method          string
		outside, spread float64
		want            string
	}{
		{"ridge", 0.01, 1.2, ""},
		{"ridge", 0.01, 0.3, "its imputed values scale with that"},
		{"smc", 0.2, 1.8, "extrapolated"},
		{"auto", 0.2, 1.8, ""},
		{"auto", 0.5, 4, "auto brings them to the donors' scale"},
	} {
		got := strings.Join(warnOfShifts("mirna", c.method, []results.Shift{{Cohort: "B", Outside: c.outside, Expected: 0.01, Spread: c.spread}}), "\n")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" || c.method == "auto" && strings.Contains(got, "scale: true") {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestLeadingPlaneByHand(t *testing.T) {
	// About their mean of (5, 5) the points are ±4 along one axis and ±3 along the other.
	got, err := leadingPlane(mat.NewDense(4, 2, []float64{9, 5, 1, 5, 5, 8, 5, 2}), []string{"A", "A", "B", "B"})
	if err != nil || math.Abs(got.Explained[0]-0.64) > 1e-12 || math.Abs(math.Abs(got.Points[0].X)-4) > 1e-12 || math.Abs(math.Abs(got.Points[2].Y)-3) > 1e-12 {
		t.Errorf("got %+v, %v", got, err)
	}
}
