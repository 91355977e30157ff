package cohort

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/pipeline/internal/study"
)

func expect(t *testing.T, got *mat.Dense, err error, want ...float64) {
	t.Helper()
	if err != nil || !mat.EqualApprox(got, mat.NewDense(got.RawMatrix().Rows, got.RawMatrix().Cols, want), 1e-12) {
		t.Errorf("got %v, %v; want %v", mat.Formatted(got), err, want)
	}
}

// three has genes 0 and 2, with means 2 and 20, and holds out miRNA 0.
func three(scale bool) *Cohort {
	c := &Cohort{Samples: []string{"a", "b", "c"}, Records: make([]study.Record, 3), Blocks: []*Block{
		InMemory(Selection{"mrna", []int{0, 2}}, mat.NewDense(3, 2, []float64{1, 10, 2, math.NaN(), 3, 30}), scale),
		InMemory(Selection{"mirna", []int{0}}, mat.NewDense(3, 1, []float64{7, 8, 9}), scale),
	}}
	c.Blocks[1].HeldOut = true
	return c
}

func TestCentringSkipsGapsAndFillsThem(t *testing.T) {
	values, err := three(false).Blocks[0].Values()
	expect(t, values, err, -1, -10, 0, 0, 1, 10)
	b := three(true).Blocks[0]
	values, err = b.Values()
	expect(t, values, err, -1, -math.Sqrt(0.5), 0, 0, 1, math.Sqrt(0.5))
	if back := b.Centre.Undo(1, values.At(2, 1)); b.Gaps != 1 || math.Abs(back-30) > 1e-12 {
		t.Errorf("%d gaps, and 30 comes back as %g", b.Gaps, back)
	}
}

func TestTakeShowsNothingThatIsHeldOut(t *testing.T) {
	taken, err := three(false).Take(Selection{"mirna", []int{0}}, Selection{"mrna", []int{1, 2}})
	expect(t, taken, err, 0, 0, -10, 0, 0, 0, 0, 0, 10)
}

func TestARedrawIsCentredAnewAndAFewAreNot(t *testing.T) {
	gene := Selection{"mrna", []int{0}}
	drawn, _ := three(false).Redraw([]int{0, 0, 2})
	taken, err := drawn.Take(gene)
	expect(t, taken, err, -2.0/3, -2.0/3, 4.0/3)
	taken, err = three(false).Few(2).Take(gene)
	expect(t, taken, err, -1, 0)
}

func TestFeaturesAreSplitByWhoMeasuredThem(t *testing.T) {
	other := &Cohort{Blocks: []*Block{{Selection: Selection{"mrna", []int{2, 3}}}}}
	var got []string
	for _, part := range (Cohorts{three(false), other}).ByMeasured(Selection{"mrna", []int{0, 1, 2, 3}}) {
		got = append(got, fmt.Sprint(part.Columns, len(part.Cohorts)))
	}
	if !slices.Equal(got, []string{"[2] 2", "[0] 1", "[3] 1"}) {
		t.Errorf("got %v", got)
	}
}

func TestOutliersAreFarOrShifted(t *testing.T) {
	random, values := rand.New(rand.NewPCG(1, 2)), mat.NewDense(500, 50, nil)
	values.Apply(func(i, _ int, _ float64) float64 {
		return random.NormFloat64()*map[bool]float64{true: 8, false: 1}[i == 3] + map[int]float64{7: 2}[i]
	}, values)
	usual, far := outliers(values, Usual{})
	if _, alone := outliers(mat.NewDense(1, 50, values.RawRowView(7)), usual); !slices.Equal(far, []int{3, 7}) || len(alone) != 1 {
		t.Errorf("found %v, and alone %v", far, alone)
	}
}
