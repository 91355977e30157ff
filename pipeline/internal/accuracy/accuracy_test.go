package accuracy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/progress"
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

// compare has the last cohort for the recipient, and the others for donors.
func compare(t *testing.T, store *cache.Store, cohorts ...*cohort.Cohort) *Comparison {
	t.Helper()
	t.Cleanup(store.Close)
	last := len(cohorts) - 1
	design := &plan.Design{Main: "mrna", Cohorts: cohorts, Links: []plan.Link{
		{Inputs: []cohort.Selection{genes}, Targets: mirna, Donors: pick.All(last), Recipients: []int{last}},
	}}
	settings := Settings{Kept: []impute.Method{impute.Ridge{}}, Baselines: []impute.Method{impute.Mean{}}}
	c, err := CompareImputers(design, settings, store, progress.Log{})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestOutOfFoldValuesAreThoseOfCrossValidation(t *testing.T) {
	t.Setenv("INTEGRATE_CACHE", t.TempDir())
	for _, run := range []string{"without the cache", "filling it", "reusing it"} {
		store, err := cache.Open()
		if err != nil {
			t.Fatal(err)
		}
		if run == "without the cache" {
			store = cache.Temporary()
		}
		c := compare(t, store, newCohort("A", "A", 1, false), newCohort("R", "R", 0, false))
		problem, err := c.design.Problem(c.design.Links[0])
		if err != nil {
			t.Fatal(err)
		}
		_, want, _ := impute.CrossValidate(problem, c.Kept, c.Seed)
		got, err := c.OutOfFold(0).Columns(1, 2)
		if err != nil || !mat.Equal(got, want[0].ColView(1)) {
			t.Errorf("%s: the second target differs, with error %v", run, err)
		}
		if r2 := c.OutOfFold(0).R2; len(r2) != 2 || slices.Min(r2) < 0.99 {
			t.Errorf("%s: R² is %v for targets with a ten-thousandth of noise", run, r2)
		}
	}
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
		got := pick.Each(compare(t, cache.Temporary(), c.cohorts...).fits[0].Evaluations, func(found evaluation) string {
			return describe(found.On, found.Evidence, pick.Each(found.Scores, func(m score) float64 { return float64(int(math.Round(m.Accuracy.R2))) })...)
		})
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestLinksCombineByTheirVariance(t *testing.T) {
	link := func(k int, r2, variance float64) linkEvaluation {
		scores := []score{{Judgement: impute.Judgement{Accuracy: impute.Accuracy{R2: r2}}}}
		return linkEvaluation{evaluation: evaluation{Variance: variance, Scores: scores}, link: k}
	}
	c := &Comparison{Settings: Settings{Kept: []impute.Method{impute.Ridge{}}}, design: &plan.Design{Links: make([]plan.Link, 2)}}
	// Of a variance of 1 + 3, the links miss 0.2 + 1.8.
	if got := c.combine(testSet{link(0, 0.8, 1), link(1, 0.4, 3)}, "R", 0); math.Abs(got.R2-0.5) > 1e-12 || !math.IsNaN(got.Spectral) {
		t.Errorf("got %+v", got)
	}
}
