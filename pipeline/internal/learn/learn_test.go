package learn

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

// sample has normal features, of which the first raises the hazard.
func sample(patients, features int) (survival.Outcomes, *mat.Dense) {
	random := rand.New(rand.NewPCG(3, 4))
	x := mat.NewDense(patients, features, pick.Each(pick.All(patients*features), func(int) float64 { return random.NormFloat64() }))
	var y survival.Outcomes
	for i := range patients {
		y.Time, y.Event, y.Stratum = append(y.Time, random.ExpFloat64()*math.Exp(-x.At(i, 0))), append(y.Event, i%4 > 0), append(y.Stratum, i%3)
	}
	return y, x
}

func TestOnlyACovariateThatCannotBeEstimatedStopsTheFit(t *testing.T) {
	y, x := sample(60, 2)
	x.SetCol(1, mat.Col(nil, 0, x))
	c := &cohort.Cohort{Samples: make([]string, 60)}
	for i, time := range y.Time {
		c.Records = append(c.Records, study.Record{Known: true, Days: time, Event: y.Event[i]})
	}
	settings := Settings{Survival: new(config.Survival), Faultf: new(config.Config).Faultf}
	for kind, stops := range map[model.Kind]bool{model.Clinical: true, model.Component: false} {
		terms := model.Terms{{Kind: model.GeneScore, Name: "score"}, {Kind: kind, Name: "copy"}}
		models, err := fitIntegrated(terms, []Predictors{{Cohort: c, X: x}}, settings)
		full := models.Full
		if stops && (err == nil || !strings.Contains(err.Error(), `"copy" is collinear`)) || !stops && (err != nil || full.Coef[0] <= 0 || full.Coef[1] != 0) {
			t.Errorf("a copy of kind %d gives %v and the error %v", kind, full.Coef, err)
		}
	}
}

func TestThirdsCutBetweenPatients(t *testing.T) {
	if got := Thirds([]float64{6, 1, 5, 2, 4, 3}); !slices.Equal(got[:], []float64{2.5, 4.5}) {
		t.Errorf("got %v", got)
	}
}
