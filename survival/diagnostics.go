package survival

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
)

// RobustSE returns Lin and Wei's sandwich standard errors, the roots of the
// diagonal of V·(Σ uᵢuᵢᵀ)·V, where uᵢ is patient i's score residual. They do not
// assume that the model is right.
func (c *Cox) RobustSE() []float64 {
	if !c.fitted() {
		return nil
	}
	residuals := mat.NewDense(len(c.design.patients), len(c.Coef), nil)
	for _, s := range c.design.strata {
		c.design.scoreResiduals(s, c.optimum.coef, residuals)
	}
	var influence, sandwich mat.Dense
	influence.Mul(residuals, mat.DenseCopyOf(c.variance))
	sandwich.Mul(influence.T(), &influence)
	return c.design.standardErrors(&sandwich)
}

// scoreResiduals sets uᵢ = ∫(xᵢ − x̄)(dNᵢ − wᵢ·dΛ) in the rows of one stratum.
func (d *design) scoreResiduals(s stratum, coef []float64, residuals *mat.Dense) {
	subtract := func(at int, e exposure) {
		x, residual := d.x.RawRowView(at), residuals.RawRowView(at)
		weight := math.Exp(dot(x, coef))
		for j := range residual {
			residual[j] -= weight * (x[j]*e.hazard - e.mean[j])
		}
	}
	var exposures []exposure // latest first
	d.sweep(s, coef, func(m moment, t *contribution) {
		exposures = append(exposures, exposure{t.others.hazard, slices.Clone(t.others.mean)})
		for at := m.firstEvent; at < m.end; at++ {
			floats.AddScaledTo(residuals.RawRowView(at), d.x.RawRowView(at), -1/float64(m.events()), t.expected)
			subtract(at, t.own)
		}
	})
	past := exposure{mean: make([]float64, len(coef))}
	for _, m := range slices.Backward(s.moments) {
		for at := m.firstEvent; at < m.end; at++ {
			subtract(at, past)
		}
		if m.events() > 0 {
			last := len(exposures) - 1
			past.hazard += exposures[last].hazard
			floats.Add(past.mean, exposures[last].mean)
			exposures = exposures[:last]
		}
		for at := m.start; at < m.firstEvent; at++ {
			subtract(at, past)
		}
	}
}

// ProportionalHazards is Grambsch and Therneau's score test of γ = 0 in
// β(t) = β + γ·g(t), for each term and for all together, where g is one less the
// Kaplan-Meier estimate just before t. A small p-value says that a hazard ratio
// changes with time.
func (c *Cox) ProportionalHazards() (perTerm []Test, global Test, err error) {
	if !c.fitted() {
		return nil, Test{}, errors.New("the model does not come from FitCox")
	}
	p := len(c.Coef)
	score, information := c.trendScore()
	test := func(variables []int) (Test, bool) {
		var block []float64
		for _, j := range variables {
			block = append(block, pick.At(information.RawRowView(j), variables)...)
		}
		chiSquare, dependent := quadraticForm(pick.At(score, variables), block)
		return newTest(chiSquare, len(variables)-p), len(dependent) == 0
	}
	all := pick.All(2 * p)
	global, ok := test(all)
	if !ok {
		return nil, Test{}, errors.New("too few distinct event times to test proportional hazards")
	}
	perTerm = make([]Test, p)
	for j := range perTerm {
		perTerm[j], _ = test(append(all[:p:p], p+j)) // part of a regular matrix, so regular
	}
	return perTerm, global, nil
}

// trendScore returns the score and information of (β, γ) at the fitted β and γ = 0.
func (c *Cox) trendScore() ([]float64, *mat.Dense) {
	d, p := c.design, len(c.Coef)
	g := d.timeScale()
	score, linear, square := make([]float64, 2*p), make([]float64, p*p), make([]float64, p*p)
	for _, s := range d.strata {
		d.sweep(s, c.optimum.coef, func(m moment, t *contribution) {
			at := g(m.time)
			floats.AddScaled(score[p:], at, t.score)
			floats.AddScaled(linear, at, t.information)
			floats.AddScaled(square, at*at, t.information)
		})
	}
	for j := range p {
		square[j*p+j] += d.Ridge
	}
	var top, bottom, information mat.Dense
	top.Augment(mat.NewDense(p, p, c.optimum.information), mat.NewDense(p, p, linear))
	bottom.Augment(mat.NewDense(p, p, linear), mat.NewDense(p, p, square))
	information.Stack(&top, &bottom)
	return score, &information
}

// timeScale returns 1 − S(t−) for all strata together, less its mean over the events.
func (line *timeline) timeScale() func(time float64) float64 {
	curve := line.pooledCurve()
	before := append([]float64{1}, curve.Survival...)
	var mean float64
	for k, events := range curve.Events {
		mean += before[k] * (float64(events) / float64(line.events))
	}
	return func(time float64) float64 { return mean - before[countUpTo(curve.Time, time)-1] }
}
