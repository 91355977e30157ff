package survival_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

const (
	factorCount = 10
	targetCount = 40
)

// A population has genes that reveal some factors, and targets that each follow a mixture of them.
type population struct {
	factorRisk []float64 // log hazard ratios of the first factors
	targetRisk []float64 // and of the first targets
	// blur is the standard deviation of the error with which the genes reveal a factor.
	blur float64
	// A platform multiplies the predictions by gain, and adds offset.
	gain, offset float64
}

// loadings is factors × targets. The factors explain from 10% to 80% of a target's variance, which is 1.
var loadings = func() *mat.Dense {
	random := rand.New(rand.NewPCG(1, 1))
	l := mat.NewDense(factorCount, targetCount, nil)
	column := make([]float64, factorCount)
	for j := range targetCount {
		for k := range column {
			column[k] = random.NormFloat64()
		}
		floats.Scale(math.Sqrt(0.8-0.7*float64(j)/targetCount)/floats.Norm(column, 2), column)
		l.SetCol(j, column)
	}
	return l
}()

func (p population) draw(random *rand.Rand, n int) (y survival.Outcomes, measured, predicted *mat.Dense) {
	factors, seen := mat.NewDense(n, factorCount, nil), mat.NewDense(n, factorCount, nil)
	factors.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, factors)
	seen.Apply(func(_, _ int, v float64) float64 { return v + p.blur*random.NormFloat64() }, factors)
	measured, predicted = linalg.Mul(factors, loadings), linalg.Mul(seen, loadings)
	measured.Apply(func(_, j int, v float64) float64 {
		return v + math.Sqrt(0.2+0.7*float64(j)/targetCount)*random.NormFloat64()
	}, measured)
	predicted.Apply(func(_, _ int, v float64) float64 { return p.gain*v + p.offset }, predicted)
	for i := range n {
		risk := floats.Dot(p.factorRisk, factors.RawRowView(i)[:len(p.factorRisk)]) +
			floats.Dot(p.targetRisk, measured.RawRowView(i)[:len(p.targetRisk)])
		event, censoring := random.ExpFloat64()*math.Exp(-risk), 1.5*random.ExpFloat64()
		y.Time = append(y.Time, min(event, censoring))
		y.Event = append(y.Event, event < censoring)
	}
	return y, measured, predicted
}

func fitAll(y survival.Outcomes, x *mat.Dense, predicted ...*mat.Dense) []survival.FeatureFit {
	return must(must(survival.NewFeatureCox(y, nil, survival.Efron)).Fit(x, predicted...))
}

func recipientOf(fits []survival.FeatureFit) survival.Recipient {
	estimates := pick.Each(fits, func(f survival.FeatureFit) survival.Estimate { return f.Estimate })
	return survival.Recipient{Estimates: estimates}
}

// Run with -v for the figures in docs/associations.md.
func TestCorrectedIntervalsCover(t *testing.T) {
	throughTargets := population{targetRisk: []float64{0.4, -0.3}, blur: 0.3, gain: 1}
	throughGenes := population{factorRisk: []float64{0.4, -0.3, 0.2}, blur: 0.3, gain: 1}
	useless := population{factorRisk: throughGenes.factorRisk, blur: 1000, gain: 1}
	shifted := population{factorRisk: throughGenes.factorRisk, blur: 1.2, gain: 0.4, offset: 3}
	another := population{factorRisk: []float64{0, 0.3, 0.2, 0.4}, blur: 0.3, gain: 1}
	harmless := population{blur: 0.3, gain: 1}
	opposite := population{factorRisk: []float64{-0.4, 0.3, -0.2}, blur: 0.3, gain: 1}
	for _, c := range []struct {
		name       string
		donors     population
		recipients []population
		mostError  float64 // as a share of the donors' own
	}{
		{"risk through the targets", throughTargets, []population{throughTargets}, 0.8},
		{"risk through the genes", throughGenes, []population{throughGenes}, 0.8},
		{"no risk", harmless, []population{harmless}, 0.8},
		{"a useless imputer", useless, []population{useless}, 1.02},
		{"a shifted platform", throughGenes, []population{shifted}, 1},
		{"another effect", throughGenes, []population{another}, 1.02},
		{"no effect", throughGenes, []population{harmless}, 1.02},
		{"the opposite effect", throughGenes, []population{opposite}, 1.02},
		{"four that share another effect", throughGenes, slices.Repeat([]population{another}, 4), 1.02},
		{"one alike and one not", throughGenes, []population{throughGenes, opposite}, 0.85},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := judge(t, c.donors, c.recipients)
			t.Logf("coverage %.3f, and %.3f of the strongest effects; squared error %.2f of the donors'",
				got.coverage, got.strongestCoverage, got.errorRatio)
			if got.coverage < 0.93 || got.coverage > 0.97 || got.errorRatio > c.mostError {
				t.Errorf("want a coverage of 0.93 to 0.97, and an error of at most %g", c.mostError)
			}
		})
	}
}

type judgement struct{ coverage, strongestCoverage, errorRatio float64 }

// judge draws 200 donors and 500 recipients many times. The truth is the ordinary Cox coefficient, with nothing
// pulled in, of 50,000 patients like the donors.
func judge(t *testing.T, donors population, others []population) (j judgement) {
	const replicates, strongest = 200, targetCount / 10
	random := rand.New(rand.NewPCG(2, 2))
	y, x, _ := donors.draw(random, 50_000)
	truth := must(survival.Screen(y, x, survival.Efron))
	order := pick.All(targetCount)
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(truth[b].Coef), math.Abs(truth[a].Coef)) })
	alone := 0.0
	for range replicates {
		fits := fitAll(donors.draw(random, 200))
		var recipients []survival.Recipient
		for _, p := range others {
			y, _, predicted := p.draw(random, 500/len(others))
			recipients = append(recipients, recipientOf(fitAll(y, predicted)))
		}
		found, _, err := survival.Correct(fits, recipients...)
		if err != nil {
			t.Fatal(err)
		}
		for place, target := range order {
			miss := found[target].Value - truth[target].Coef
			j.errorRatio += miss * miss
			alone += squareOf(fits[target].Value - truth[target].Coef)
			if math.Abs(miss) > 1.96*found[target].SE {
				continue
			}
			j.coverage += 1.0 / (replicates * targetCount)
			if place < strongest {
				j.strongestCoverage += 1.0 / (replicates * strongest)
			}
		}
	}
	j.errorRatio /= alone
	return j
}

func squareOf(x float64) float64 { return x * x }
