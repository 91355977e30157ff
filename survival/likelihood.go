package survival

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// riskSums holds Σw, Σw·x and the lower triangle of Σw·xxᵀ over a set of
// patients, where w = exp(x·β).
type riskSums struct {
	weight        float64
	first, second []float64
}

func newRiskSums(p int) riskSums {
	return riskSums{first: make([]float64, p), second: make([]float64, p*p)}
}

func (r *riskSums) add(x []float64, weight float64) {
	r.weight += weight
	for j, v := range x {
		r.first[j] += weight * v
		row := r.second[j*len(x):]
		for k, u := range x[:j+1] {
			row[k] += weight * v * u
		}
	}
}

func (r *riskSums) set(to *riskSums) {
	r.weight = to.weight
	copy(r.first, to.first)
	copy(r.second, to.second)
}

// An exposure is the baseline hazard that a patient meets, dΛ, and x̄·dΛ, where
// x̄ is the weighted mean of the risk set.
type exposure struct {
	hazard float64
	mean   []float64
}

func (e *exposure) add(hazard float64, mean []float64) {
	e.hazard += hazard
	for j, v := range mean {
		e.mean[j] += hazard * v
	}
}

// A contribution is what the events at one moment add to the likelihood.
type contribution struct {
	logLik      float64
	score       []float64
	information []float64 // p×p
	expected    []float64 // the sum of x̄ over the events
	// Under Efron's method the patients with events leave the risk set during
	// the moment, and so meet less hazard than the others.
	others, own exposure

	mean []float64 // scratch
}

func newContribution(p int) *contribution {
	vector := func() []float64 { return make([]float64, p) }
	return &contribution{
		score: vector(), information: make([]float64, p*p), expected: vector(),
		others: exposure{mean: vector()}, own: exposure{mean: vector()}, mean: vector(),
	}
}

func (t *contribution) reset() {
	t.logLik, t.others.hazard, t.own.hazard = 0, 0, 0
	for _, values := range [...][]float64{t.score, t.information, t.expected, t.others.mean, t.own.mean} {
		clear(values)
	}
}

// addRiskSet accounts for the denominator of one event. Its risk set lies a
// share departed of the way from all at risk to those who outlive the moment.
func (t *contribution) addRiskSet(all, survivors *riskSums, departed float64) {
	p, stayed := len(t.mean), 1-departed
	weight := stayed*all.weight + departed*survivors.weight
	hazard := 1 / weight
	t.logLik -= math.Log(weight)
	for j := range p {
		t.mean[j] = (stayed*all.first[j] + departed*survivors.first[j]) * hazard
		t.score[j] -= t.mean[j]
		t.expected[j] += t.mean[j]
		for k := range j + 1 {
			second := (stayed*all.second[j*p+k] + departed*survivors.second[j*p+k]) * hazard
			t.information[j*p+k] += second - t.mean[j]*t.mean[k]
			t.information[k*p+j] = t.information[j*p+k]
		}
	}
	t.others.add(hazard, t.mean)
	t.own.add(stayed*hazard, t.mean)
}

// sweep visits each moment of s that has events, latest first. The contribution
// is overwritten after each visit.
func (d *design) sweep(s stratum, coef []float64, visit func(moment, *contribution)) {
	p := len(coef)
	all, survivors, t := newRiskSums(p), newRiskSums(p), newContribution(p)
	for _, m := range s.moments {
		for at := m.start; at < m.firstEvent; at++ {
			x := d.x.RawRowView(at)
			all.add(x, math.Exp(dot(x, coef)))
		}
		if m.events() == 0 {
			continue
		}
		survivors.set(&all)
		t.reset()
		for at := m.firstEvent; at < m.end; at++ {
			x := d.x.RawRowView(at)
			risk := dot(x, coef)
			all.add(x, math.Exp(risk))
			t.logLik += risk
			floats.Add(t.score, x)
		}
		for k := range m.events() {
			t.addRiskSet(&all, &survivors, d.Ties.departed(k, m.events()))
		}
		visit(m, t)
	}
}

// A point is the likelihood at one value of the coefficients. All but logLik
// include the ridge penalty.
type point struct {
	coef              []float64
	logLik, objective float64
	score             []float64
	information       []float64 // p×p
}

func (d *design) evaluate(coef []float64) point {
	p := len(coef)
	at := point{coef: coef, score: make([]float64, p), information: make([]float64, p*p)}
	for _, s := range d.strata {
		d.sweep(s, coef, func(_ moment, t *contribution) {
			at.logLik += t.logLik
			floats.Add(at.score, t.score)
			floats.Add(at.information, t.information)
		})
	}
	at.objective = at.logLik - d.Ridge/2*dot(coef, coef)
	for j := range p {
		at.score[j] -= d.Ridge * coef[j]
		at.information[j*p+j] += d.Ridge
	}
	if !finite(at.objective) || slices.ContainsFunc(at.information, notFinite) {
		at.objective = math.Inf(-1) // exp(x·β) left the range of float64
	}
	return at
}
