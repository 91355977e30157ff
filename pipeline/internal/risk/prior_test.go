package risk

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

func priorFrom(t *testing.T, genes int, shuffled bool) *Prior {
	others := simulate(9, genes, 1, 200, 200, 200, 200)
	var references []Reference
	for k, c := range others.cohorts {
		rows := pick.All(200)
		if shuffled {
			rows = rand.New(rand.NewPCG(1, uint64(k))).Perm(200)
		}
		values := func() (*mat.Dense, error) { return linalg.TakeRows(whole(others.Blocks[0].Values[k]), rows), nil }
		references = append(references, Reference{Study: strconv.Itoa(k), Y: c.Y, Values: values})
	}
	prior, err := LearnPrior(references, survival.Efron)
	if err != nil {
		t.Fatal(err)
	}
	return prior
}

func TestReferencesHelpUnlessTheyAreNoise(t *testing.T) {
	for _, genes := range []int{8, 60} {
		d := simulate(1, genes, 3, 14, 90)
		d.cohorts[1].Judged = true
		d.Blocks[0].Prior = priorFrom(t, genes, false)
		f := d.fit(t)
		signal := func(kind Kind) float64 { // the share of the squared weight that is on the common factor
			weights := f.Of(kind).Final.Parts[0].Weights
			return math.Pow(floats.Sum(weights[:genes/4]), 2) / float64(genes/4) / floats.Dot(weights, weights)
		}
		if signal(Genes) <= signal(Unborrowed) {
			t.Errorf("%d genes: %v of the weight is right, and without references %v", genes, signal(Genes), signal(Unborrowed))
		}
		m := f.Of(Genes).Final
		want := Cox{Coef: m.Parts[0].Weights}.Risks(linalg.Rows(d.standardised(d.Blocks[0]), 14, 104))
		floats.AddScaled(want, m.Covariates[0], mat.Col(nil, 0, d.cohorts[1].Covariates))
		if !floats.EqualApprox(f.Of(Genes).Risks[14:], want, 1e-10) {
			t.Errorf("%d genes: the weights do not give the risks", genes)
		}
		d.Blocks[0].Prior = nil
		if !slices.Equal(d.fit(t).Of(Genes).Risks, f.Of(Unborrowed).Risks) {
			t.Errorf("%d genes: unborrowed is not the genes model without references", genes)
		}
	}
}

func TestShuffledReferencesLeaveTheWeightsAsTheyWere(t *testing.T) {
	noise := priorFrom(t, 60, true)
	if floats.Norm(noise.Mean, 2) != 0 {
		t.Errorf("they give the mean %v", noise.Mean[:3])
	}
	d := simulate(1, 60, 3, 14, 90)
	d.cohorts[1].Judged = true
	d.Blocks[0].Prior = noise
	f := d.fit(t)
	with, without := f.Of(Genes).Final.Parts[0].Weights, f.Of(Unborrowed).Final.Parts[0].Weights
	if change := floats.Distance(with, without, 2) / floats.Norm(without, 2); change > 0.05 {
		t.Errorf("the weights change by %.2f of their length", change)
	}
}
