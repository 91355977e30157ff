package learn

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/model"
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

func TestTheShortlistHasEveryGeneOfTheScore(t *testing.T) {
	y, x := sample(200, 2*shortestList)
	all, err := survival.Screen(y, x, survival.Efron)
	short, shortErr := screenShortlist(y, x, survival.Efron)
	if err != nil || shortErr != nil {
		t.Fatal(err, shortErr)
	}
	for j, want := range all {
		if want.P < scoreP && short[j] != want {
			t.Errorf("feature %d is %+v, want %+v", j, short[j], want)
		}
	}
	if fitted := len(pick.Where(short, func(m survival.Marginal) bool { return m.P < 1 })); fitted == 0 || fitted > len(all)/10 {
		t.Errorf("%d of %d features are fitted", fitted, len(all))
	}
}

func TestOnlyACovariateThatCannotBeEstimatedStopsTheFit(t *testing.T) {
	y, x := sample(60, 2)
	x.SetCol(1, mat.Col(nil, 0, x))
	for kind, stops := range map[model.Kind]bool{model.Clinical: true, model.Component: false} {
		p := Patients{IDs: make([]string, 60), Y: y, X: x, Terms: model.Terms{{Kind: model.GeneScore, Name: "score"}, {Kind: kind, Name: "copy"}}}
		_, full, err := fitIntegrated(p, survival.CoxOptions{})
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
