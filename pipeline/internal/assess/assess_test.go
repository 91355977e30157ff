package assess

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// patients come in cohorts of these sizes, and all have an event. Their score and their one component both raise the hazard.
func patients(sizes ...int) learn.Patients {
	random := rand.New(rand.NewPCG(1, 2))
	p := learn.Patients{Terms: model.Terms{{Kind: model.GeneScore, Name: "score"}, {Kind: model.Component, Name: "PC1"}}}
	var x []float64
	for cohort, size := range sizes {
		p.Cohorts = append(p.Cohorts, strconv.Itoa(cohort))
		for i := range size {
			score, component := random.NormFloat64(), random.NormFloat64()
			x, p.IDs, p.Twins = append(x, score, component), append(p.IDs, strconv.Itoa(i)), append(p.Twins, "")
			p.Y.Time, p.Y.Event, p.Y.Stratum = append(p.Y.Time, random.ExpFloat64()*math.Exp(-score/2-component)), append(p.Y.Event, true), append(p.Y.Stratum, cohort)
		}
	}
	p.X = mat.NewDense(len(p.IDs), 2, x)
	return p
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
	a := newAnalysis(patients(25, 8), Settings{})
	if a.warnOfThinTraining(a.trials()); !strings.Contains(strings.Join(a.warnings, " "), "cohort 0 has only 8 events") {
		t.Errorf("the warnings are %q", a.warnings)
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

func TestFoldsKeepTwinsTogetherAndJudgeEachPatientOnce(t *testing.T) {
	p := patients(30, 30)
	for row := range p.Twins {
		p.Twins[row] = strconv.Itoa(row * 7 % 30)
	}
	a := newAnalysis(p, Settings{})
	var judged []int
	err := a.eachFold(a.everyone(), 0, func(fold int, test []int, _, full risk.Cox) {
		if judged = append(judged, test...); 2*len(pick.Distinct(pick.At(p.Twins, test))) != len(test) || full.Fitted.N != 60-len(test) {
			t.Errorf("fold %d has the twins %v, and its model %d patients", fold, pick.At(p.Twins, test), full.Fitted.N)
		}
	})
	if slices.Sort(judged); err != nil || !slices.Equal(judged, a.everyone()) {
		t.Errorf("judged %v: %v", judged, err)
	}
}
