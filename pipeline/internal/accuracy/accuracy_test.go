package accuracy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

var (
	genes = cohort.Selection{Assay: "mrna", Columns: pick.All(4)}
	mirna = cohort.Selection{Assay: "mirna", Columns: pick.All(2)}
)

// newCohort has 60 samples. Unless the sign is 0, each miRNA is that sign times one gene, plus a little noise.
func newCohort(name, study string, sign float64, heldOut bool) *cohort.Cohort {
	random := rand.New(rand.NewPCG(uint64(name[0]), 1))
	x, y := mat.NewDense(60, 4, nil), mat.NewDense(60, 2, nil)
	x.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, x)
	y.Apply(func(i, j int, _ float64) float64 { return sign*x.At(i, j) + random.NormFloat64()/100 }, y)
	c := &cohort.Cohort{Name: name, Study: study, Samples: make([]string, 60), Blocks: []*cohort.Block{cohort.InMemory(genes, x, false)}}
	if sign != 0 {
		c.Blocks = append(c.Blocks, cohort.InMemory(mirna, y, false))
		c.Blocks[1].HeldOut = heldOut
	}
	return c
}

// tryLink has the last cohort for the recipient, and the others for donors.
func tryLink(t *testing.T, cohorts ...*cohort.Cohort) *trial {
	t.Helper()
	last := len(cohorts) - 1
	design := &plan.Design{Main: "mrna", Cohorts: cohorts, Links: []plan.Link{
		{Inputs: []cohort.Selection{genes}, Targets: mirna, Donors: pick.All(last), Recipients: []int{last}},
	}}
	c := &Contest{Settings: Settings{Kept: []impute.Method{impute.Ridge{}}, Baselines: []impute.Method{impute.Mean{}}}, design: design}
	found, err := c.try(0, func() {})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestEachKindOfEvidence(t *testing.T) {
	describe := func(on string, evidence results.Evidence, r2 ...float64) string {
		return fmt.Sprint(on, " ", evidence, r2)
	}
	donors := newCohort("A", "A", 1, false)
	for name, c := range map[string]struct {
		cohorts []*cohort.Cohort
		want    []string // with each method's R², rounded
	}{
		"no holdout": {
			[]*cohort.Cohort{donors, newCohort("R", "R", 0, false)},
			[]string{describe(results.CrossValidation, results.AmongDonors, 1, 0)},
		},
		"the donors' own holdout, and only the chosen method's intervals": {
			[]*cohort.Cohort{donors, newCohort("H", "A", 1, true)},
			[]string{describe("H", results.SameStudy, 1, 0), describe(results.CrossValidation, results.AmongDonors, 1)},
		},
		// Predicting −y misses by 2y, and 1 − 2² is −3.
		"a contrary study that teaches nothing": {
			[]*cohort.Cohort{donors, newCohort("H", "H", -1, true)},
			[]string{describe("H", results.OtherStudy, -3, 0), describe(results.CrossValidation, results.AmongDonors, 1, 0)},
		},
		"two contrary donor studies": {
			[]*cohort.Cohort{donors, newCohort("B", "B", -1, false), newCohort("R", "R", 0, false)},
			[]string{describe("A", results.LeftOutStudy, -3, 0), describe("B", results.LeftOutStudy, -3, 0), describe(results.CrossValidation, results.AmongDonors, 0, 0)},
		},
	} {
		got := pick.Each(tryLink(t, c.cohorts...).Tests, func(found test) string {
			return describe(found.On, found.Evidence, pick.Each(found.Marks, func(m mark) float64 { return float64(int(math.Round(m.Accuracy.R2))) })...)
		})
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestLinksCombineByTheirVariance(t *testing.T) {
	link := func(k int, r2, variance float64) linkTest {
		return linkTest{test{Variance: variance, Marks: []mark{{Judgement: impute.Judgement{Accuracy: impute.Accuracy{R2: r2}}}}}, k}
	}
	c := &Contest{Settings: Settings{Kept: []impute.Method{impute.Ridge{}}}, design: &plan.Design{Links: make([]plan.Link, 2)}}
	// Of a variance of 1 + 3, the links miss 0.2 + 1.8.
	if got := c.combine([]linkTest{link(0, 0.8, 1), link(1, 0.4, 3)}, "R", 0); math.Abs(got.R2-0.5) > 1e-12 || !math.IsNaN(got.Spectral) {
		t.Errorf("got %+v", got)
	}
}
