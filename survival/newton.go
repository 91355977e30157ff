package survival

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	maxIterations = 100
	// likelihoodTolerance is the relative change at which R stops. Stopping at
	// the same iterate reproduces its coefficients to rounding.
	likelihoodTolerance = 1e-9
	// At a true maximum the next step changes no log hazard ratio between two
	// patients by riskTolerance. On the way to infinity each step changes one by
	// about 1, even once it gains less than negligibleGain.
	riskTolerance  = 1e-2
	negligibleGain = 1e-9
)

// A stepper halves a Newton step that lowers the likelihood, and shortens it
// ever faster (by 1/3, 1/4, ...) if that is not enough.
type stepper struct {
	failures int
	share    float64 // of the full step to try next
}

func newStepper() stepper { return stepper{share: 1} }

// judge reports whether to move from the objective current to trial, and
// whether that was a full step which left the objective level.
func (s *stepper) judge(current, trial float64) (accept, level bool) {
	level = finite(trial) && math.Abs(trial-current) <= likelihoodTolerance*math.Abs(trial)
	if !level && (!finite(trial) || trial < current) {
		s.failures++
		s.share /= float64(s.failures + 1)
		return false, false
	}
	level = level && s.failures == 0
	*s = newStepper()
	return true, level
}

// checkIdentified names the first term that adds nothing to the earlier ones.
func (d *design) checkIdentified(null point) error {
	if _, dependent := quadraticForm(null.score, null.information); len(dependent) > 0 {
		return &TermError{d.terms[dependent[0]], Collinear}
	}
	return nil
}

// maximise returns the maximum and the inverse of the information there.
func (d *design) maximise(current point) (point, *mat.SymDense, error) {
	p := len(d.terms)
	change := make([]float64, p) // the most that each term's step moves a log hazard ratio
	search, level := newStepper(), false
	for range maxIterations {
		step, variance, ok := current.newtonStep()
		if !ok {
			break
		}
		for j := range change {
			change[j] = math.Abs(step[j]) * d.spread[j]
		}
		settled := floats.Max(change) < riskTolerance
		if settled && level {
			return current, variance, nil
		}
		if !settled && dot(step, current.score) < negligibleGain {
			break
		}
		trial := d.evaluate(floats.AddScaledTo(step, current.coef, search.share, step))
		var accept bool
		if accept, level = search.judge(current.objective, trial.objective); accept {
			current = trial
		}
	}
	return point{}, nil, &TermError{d.terms[floats.MaxIdx(change)], Separating}
}

// newtonStep returns I⁻¹U and I⁻¹, or false if the information I has vanished.
func (at point) newtonStep() (step []float64, variance *mat.SymDense, ok bool) {
	p := len(at.coef)
	var factor mat.Cholesky
	variance = mat.NewSymDense(p, nil)
	if !factor.Factorize(mat.NewSymDense(p, at.information)) || factor.InverseTo(variance) != nil {
		return nil, nil, false
	}
	step = make([]float64, p)
	mat.NewVecDense(p, step).MulVec(variance, mat.NewVecDense(p, at.score))
	return step, variance, true
}
