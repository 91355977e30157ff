package survival_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/survival"
)

func TestConcordanceByHand(t *testing.T) {
	// Patient 1 beats 2 and 3 and ties with 4. Patient 2 beats 3, who is censored
	// at the same time, and loses to 4.
	y, risk := outcomes("xx.x", 1, 2, 2, 3), []float64{5, 2, 1, 5}
	got := must(survival.Concord(y, risk, survival.Weighting{}))
	agree(t, "C and pairs", []float64{got.C, got.Concordant, got.Discordant, got.Tied}, []float64{0.7, 3, 1, 1}, exactly)
	agree(t, "Influence", got.Influence, []float64{0.08, -0.02, 0.12, -0.18}, exactly)

	floats.Scale(3, risk)
	same := must(survival.Concord(y, risk, survival.Weighting{}))
	if gain := survival.Gain(got, same); gain != (survival.Estimate{}) {
		t.Errorf("the same ranking gains %+v", gain)
	}
}

// uncensoredBefore is G(time−) in one stratum, for whole-number times.
func uncensoredBefore(y survival.Outcomes, stratum int, time float64) float64 {
	g := 1.0
	for tick := 0.0; tick < time; tick++ {
		var lost, later float64
		for i := range y.Time {
			switch {
			case y.Stratum[i] != stratum:
			case y.Time[i] > tick:
				later++
			case y.Time[i] == tick && !y.Event[i]:
				lost++
			}
		}
		g *= later / (later + lost)
	}
	return g
}

// allPairs is the definition of C, in quadratic time.
func allPairs(y survival.Outcomes, risk []float64, w survival.Weighting) survival.Concordance {
	var c survival.Concordance
	credit, weight := make([]float64, len(risk)), make([]float64, len(risk))
	for i := range risk {
		if !y.Event[i] || w.Uno && y.Time[i] > w.Tau {
			continue
		}
		pair := 1.0
		if w.Uno {
			pair = math.Pow(uncensoredBefore(y, y.Stratum[i], y.Time[i]), -2)
		}
		for j := range risk {
			if y.Stratum[j] != y.Stratum[i] || y.Time[j] < y.Time[i] || y.Time[j] == y.Time[i] && y.Event[j] {
				continue
			}
			count, score := &c.Tied, 0.5
			if risk[i] > risk[j] {
				count, score = &c.Concordant, 1
			} else if risk[i] < risk[j] {
				count, score = &c.Discordant, 0
			}
			*count += pair
			credit[i], credit[j] = credit[i]+pair*score, credit[j]+pair*score
			weight[i], weight[j] = weight[i]+pair, weight[j]+pair
		}
	}
	total := c.Concordant + c.Discordant + c.Tied
	c.C = (c.Concordant + c.Tied/2) / total
	for i := range risk {
		c.Influence = append(c.Influence, (credit[i]-c.C*weight[i])/total)
	}
	c.SE = floats.Norm(c.Influence, 2)
	return c
}

func TestConcordanceEqualsTheCountOfAllPairs(t *testing.T) {
	for seed := range uint64(300) {
		ticks := float64(2 + seed%30)
		y, x := simulate(seed, 1+int(seed%70), 1, 1+int(seed%4), ticks)
		x.Apply(func(_, _ int, v float64) float64 { return math.Round(v * float64(seed%9)) }, x)
		risk := mat.Col(nil, 0, x)
		for _, w := range []survival.Weighting{{}, {Uno: true, Tau: ticks}} {
			want := allPairs(y, risk, w)
			got, err := survival.Concord(y, risk, w)
			if math.IsNaN(want.C) != errors.Is(err, survival.ErrNoPairs) {
				t.Fatalf("seed %d, %+v: error %v where C is %v", seed, w, err, want.C)
			}
			if !math.IsNaN(want.C) {
				agree(t, fmt.Sprintf("seed %d, %+v: Concord", seed, w), got, want, exactly)
			}
		}
	}
}

func BenchmarkConcordMillion(b *testing.B) {
	y, x := simulate(1, 1_000_000, 1, 1, 1e6)
	risk := mat.Col(nil, 0, x)
	for b.Loop() {
		must(survival.Concord(y, risk, survival.Weighting{Uno: true}))
	}
}
