package assess

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// patients come in cohorts of these sizes, and all have an event. Their score and their one component both raise the hazard.
func patients(sizes ...int) *risk.Pool {
	random := rand.New(rand.NewPCG(1, 2))
	var cohorts []risk.Cohort
	for k, size := range sizes {
		c := risk.Cohort{Name: strconv.Itoa(k), Patients: pick.All(size), Judged: true, Terms: mat.NewDense(size, 2, nil)}
		for i := range size {
			score, component := random.NormFloat64(), random.NormFloat64()
			c.Terms.SetRow(i, []float64{score, component})
			c.Samples = append(c.Samples, strconv.Itoa(i))
			c.Y.Time = append(c.Y.Time, random.ExpFloat64()*math.Exp(-score/2-component))
			c.Y.Event = append(c.Y.Event, true)
		}
		cohorts = append(cohorts, c)
	}
	return risk.NewPool(cohorts, risk.Settings{Terms: risk.PaperTerms{Names: []string{"score", "PC1"}, Base: 1}})
}

func TestTooFewEventsToTrainMeansCrossValidation(t *testing.T) {
	for want, designs := range map[string][][]int{results.CrossValidated: {{100}, {200, 15}}, results.CrossStudy: {{200, 20}, {30, 15}}} {
		for _, sizes := range designs {
			found := Discriminate(patients(sizes...), Settings{})
			if lead, _ := found.PooledHarrell(want); found.OutOfSample != want || lead.Gain.Value <= 0 {
				t.Errorf("cohorts of %v lead with %s and gain %v, want %s and a gain", sizes, found.OutOfSample, lead.Gain.Value, want)
			}
		}
	}
	a := &analysis{pool: patients(25, 8)}
	if a.warnOfThinTraining(a.paperTrials()); !strings.Contains(strings.Join(a.found.Warnings, " "), "cohort 0 has only 8 events") {
		t.Errorf("the warnings are %q", a.found.Warnings)
	}
}

func TestThePapersGainsArePooledByInverseVariance(t *testing.T) {
	rows := pick.Where(Discriminate(patients(60, 40, 30), Settings{}).Concordance, func(c results.Concordance) bool {
		return c.Fit == results.CrossStudy && c.Statistic == results.Harrell
	})
	var sum, weight float64
	for _, c := range rows[:3] {
		sum, weight = sum+c.Gain.Value/(c.SE*c.SE), weight+1/(c.SE*c.SE)
	}
	if pooled := rows[3].Gain; math.Abs(pooled.Value-sum/weight) > 1e-12 || math.Abs(pooled.SE-math.Sqrt(2/weight)) > 1e-12 {
		t.Errorf("got %+v, want %v with SE %v", pooled, sum/weight, math.Sqrt(2/weight))
	}
}
