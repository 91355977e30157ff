package survival_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// slowFit follows the doc comment of FeatureCox, for one stratum with no ties. It also gives the score residuals.
func slowFit(y survival.Outcomes, x []float64) (survival.Estimate, []float64) {
	mean, sd := stat.MeanStdDev(x, nil)
	x = pick.Each(x, func(v float64) float64 { return min(max((v-mean)/sd, -2), 2) })
	sd = stat.StdDev(x, nil)
	x = pick.Each(x, func(v float64) float64 { return v / sd })
	fit := must(survival.FitCox(y, columns(x), names(1), survival.CoxOptions{}))
	residuals := make([]float64, len(x))
	for event := range x {
		if !y.Event[event] {
			continue
		}
		atRisk := pick.Where(pick.All(len(x)), func(i int) bool { return y.Time[i] >= y.Time[event] })
		weights := pick.Each(atRisk, func(i int) float64 { return math.Exp(fit.Coef[0] * x[i]) })
		total := pick.Sum(weights, func(w float64) float64 { return w })
		expected := stat.Mean(pick.At(x, atRisk), weights)
		residuals[event] += x[event] - expected
		for k, i := range atRisk {
			residuals[i] -= weights[k] / total * (x[i] - expected)
		}
	}
	return survival.Estimate{Value: fit.Coef[0], SE: fit.SE[0]}, residuals
}

// slowTau2 follows the doc comment of Correct. It finds the non-negative regression by trying every kind of solution.
func slowTau2(g, h []survival.Estimate, rho []float64, leeway float64) []float64 {
	var sizes, excesses, weights, lone []float64
	for j := range g {
		d, v := h[j].Value-g[j].Value, g[j].SE*g[j].SE+h[j].SE*h[j].SE
		m := must(survival.PoolFixed([]survival.Estimate{g[j], h[j]})).Value
		sizes = append(sizes, m*m)
		excesses = append(excesses, d*d-leeway*v)
		weights = append(weights, rho[j]*rho[j]/(v*v))
		lone = append(lone, d*d/4-leeway*v)
	}
	alpha, kappa := stat.LinearRegression(sizes, excesses, weights, false)
	_, throughZero := stat.LinearRegression(sizes, excesses, weights, true)
	var best [2]float64
	least := math.Inf(1)
	for _, line := range [][2]float64{{0, 0}, {alpha, kappa}, {0, throughZero}, {stat.Mean(excesses, weights), 0}} {
		loss := 0.0
		for j, size := range sizes {
			loss += weights[j] * squareOf(excesses[j]-line[0]-line[1]*size)
		}
		if line[0] >= 0 && line[1] >= 0 && loss < least {
			best, least = line, loss
		}
	}
	return pick.Each(pick.All(len(g)), func(j int) float64 { return max(best[0]+best[1]*sizes[j], lone[j]) })
}

// slowCorrect takes each recipient's estimates, and returns the corrected ones.
func slowCorrect(
	b, g []survival.Estimate, rho []float64, recipients [][]survival.Estimate, leeway float64,
) []survival.Estimate {
	var own [][]float64
	for _, h := range recipients {
		own = append(own, slowTau2(g, h, rho, leeway))
	}
	pooled, tau2 := make([]survival.Estimate, len(b)), make([]float64, len(b))
	for j := range b {
		var widened []survival.Estimate
		for k, h := range recipients {
			widened = append(widened, survival.Estimate{Value: h[j].Value, SE: math.Sqrt(h[j].SE*h[j].SE + own[k][j])})
		}
		pool := must(survival.PoolFixed(widened))
		pooled[j] = pool.Estimate
		for k, weight := range pool.Weights {
			tau2[j] += weight * weight * own[k][j]
		}
	}
	var corrected []survival.Estimate
	for j, shared := range slowTau2(g, pooled, rho, leeway) {
		covariance := rho[j] * b[j].SE * g[j].SE
		w := covariance / (g[j].SE*g[j].SE + pooled[j].SE*pooled[j].SE + shared)
		corrected = append(corrected, survival.Estimate{
			Value: b[j].Value + w*(pooled[j].Value-g[j].Value),
			SE:    math.Sqrt(b[j].SE*b[j].SE - w*covariance + w*w*(tau2[j]+shared)),
		})
	}
	return corrected
}

func TestCorrectAgreesWithTheOracle(t *testing.T) {
	const features = 12
	alike := population{factorRisk: []float64{0.5, -0.4}, blur: 0.3, gain: 1}
	kinds := []population{alike, {blur: 0.3, gain: 1}, {factorRisk: []float64{0, 0, 0.6}, blur: 0.5, gain: 2}}
	for seed := range 12 {
		random := rand.New(rand.NewPCG(uint64(seed), 3))
		sameStudy, leeway := false, 1.0
		if seed%4 == 0 {
			sameStudy, leeway = true, 1.5
		}
		y, measured, predicted := alike.draw(random, 100)
		fits := fitAll(y, measured, predicted)[:features]
		var b, g []survival.Estimate
		var rho []float64
		for j := range features {
			own, residuals := slowFit(y, mat.Col(nil, j, measured))
			control, controlResiduals := slowFit(y, mat.Col(nil, j, predicted))
			b = append(b, own)
			g = append(g, control)
			rho = append(rho, stat.Correlation(residuals, controlResiduals, nil))
		}
		var recipients []survival.Recipient
		var h [][]survival.Estimate
		for k := range 1 + seed%3 {
			y, _, predicted := kinds[(k+seed/3)%3].draw(random, 150)
			recipients = append(recipients, recipientOf(fitAll(y, predicted)[:features]))
			recipients[k].SameStudy = sameStudy
			h = append(h, recipients[k].Estimates)
		}
		found, _, err := survival.Correct(fits, recipients...)
		if err != nil {
			t.Fatal(err)
		}
		for j, want := range slowCorrect(b, g, rho, h, leeway) {
			agree(t, "the difference in standard errors", 1+(found[j].Value-want.Value)/want.SE, 1.0, againstR)
			agree(t, "SE", found[j].SE, want.SE, againstR)
			all := append(pick.Each(h, func(own []survival.Estimate) survival.Estimate { return own[j] }), g[j])
			agree(t, "100 + I²", 100+found[j].I2, 100+must(survival.PoolFixed(all)).I2, againstR)
		}
	}
}

// One Newton step from the pooled estimate comes close to a stratum's own.
func TestStrataAreNearTheirOwnFits(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	var y survival.Outcomes
	var x []float64
	var own []survival.Estimate
	for k, effect := range []float64{0.1, 0.5} {
		part, measured, _ := population{targetRisk: []float64{effect}}.draw(random, 400)
		estimate, _ := slowFit(part, mat.Col(nil, 0, measured))
		own = append(own, estimate)
		x = append(x, mat.Col(nil, 0, measured)...)
		y.Time = append(y.Time, part.Time...)
		y.Event = append(y.Event, part.Event...)
		y.Stratum = append(y.Stratum, pick.Each(part.Time, func(float64) int { return 2 * k })...)
	}
	fits := fitAll(y, columns(x))
	strata := fits[0].Strata
	agree(t, "strata 0 and 2", []survival.Estimate{strata[0], strata[2]}, own, 0.06)
	if !math.IsNaN(strata[1].Value) {
		t.Errorf("a label without patients has the estimate %v", strata[1])
	}
	found, _, _ := survival.Correct(fits)
	agree(t, "I²", found[0].I2, must(survival.PoolFixed(own)).I2, 0.02)
}
