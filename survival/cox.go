package survival

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Ties selects the partial likelihood's treatment of events at the same time.
type Ties int

// Efron's approximation is the more accurate, and the default here as in R.
const (
	Efron Ties = iota
	Breslow
)

// departed returns the share of d tied events that has left the risk set when
// the kth of them, counting from 0, occurs.
func (t Ties) departed(k, d int) float64 {
	if t == Breslow {
		return 0
	}
	return float64(k) / float64(d)
}

// CoxOptions configures FitCox. The zero value is R's default.
type CoxOptions struct {
	Ties Ties
	// Ridge is θ in the penalty θ/2·Σβ² on the covariates scaled to unit
	// variance, as in R's ridge(theta = θ, scale = TRUE).
	Ridge float64
}

// Problem is the reason that a coefficient cannot be estimated.
type Problem int

// The problems that a TermError reports.
const (
	Constant   Problem = iota // the same for all patients at risk in each stratum
	Collinear                 // a linear combination of earlier terms
	Separating                // the likelihood rises for ever as the coefficient grows
)

// TermError names a covariate whose coefficient cannot be estimated.
type TermError struct {
	Term    string
	Problem Problem
}

func (e *TermError) Error() string {
	switch e.Problem {
	case Constant:
		return fmt.Sprintf("%q is constant among the patients who are compared", e.Term)
	case Collinear:
		return fmt.Sprintf("%q is collinear with the terms before it", e.Term)
	default:
		return fmt.Sprintf("%q separates the patients with events from the others, so its hazard ratio is 0 or infinite", e.Term)
	}
}

// Cox is a fitted proportional-hazards model, λ(t | x) = λₛ(t)·exp(x·β), with a
// baseline hazard λₛ for each stratum. Only FitCox makes a usable one.
type Cox struct {
	Terms      []string
	Coef, SE   []float64 // log hazard ratios and their model-based standard errors
	LogLik     float64   // the log partial likelihood at Coef, without any penalty
	NullLogLik float64   // the same at β = 0
	N, Events  int

	// The rest is on the scale of the standardised covariates.
	design   *design
	optimum  point
	variance *mat.SymDense
}

// FitCox maximises the partial likelihood of the n×p covariates x, whose columns
// terms names, by Newton's method with step halving. It returns ErrNoEvents or a
// *TermError where there is no unique finite maximum. With a ridge penalty,
// collinear and separating terms have one.
func FitCox(y Outcomes, x *mat.Dense, terms []string, opt CoxOptions) (*Cox, error) {
	if !finite(opt.Ridge) || opt.Ridge < 0 {
		return nil, fmt.Errorf("the ridge penalty is %v (expected a finite number, 0 or more)", opt.Ridge)
	}
	line, err := modelTimeline(y, x, opt.Ties)
	if err != nil {
		return nil, err
	}
	d, err := newDesign(line, x, slices.Clone(terms), opt)
	if err != nil {
		return nil, err
	}
	null := d.evaluate(make([]float64, len(terms)))
	if err := d.checkIdentified(null); err != nil {
		return nil, err
	}
	optimum, variance, err := d.maximise(null)
	if err != nil {
		return nil, err
	}
	return &Cox{
		Terms: slices.Clone(terms),
		Coef:  floats.DivTo(make([]float64, len(terms)), optimum.coef, d.scale),
		SE:    d.standardErrors(variance),

		LogLik: optimum.logLik, NullLogLik: null.logLik,
		N: len(y.Time), Events: line.events,
		design: d, optimum: optimum, variance: variance,
	}, nil
}

// modelTimeline checks what FitCox and Screen both need.
func modelTimeline(y Outcomes, x *mat.Dense, ties Ties) (*timeline, error) {
	line, err := newTimeline(y)
	switch {
	case err != nil:
		return nil, err
	case ties != Efron && ties != Breslow:
		return nil, fmt.Errorf("unknown method for ties: %d", ties)
	case x == nil || x.IsEmpty():
		return nil, errors.New("there are no covariates")
	case x.RawMatrix().Rows != len(y.Time):
		return nil, fmt.Errorf("%d times but %d rows of covariates", len(y.Time), x.RawMatrix().Rows)
	case line.events == 0:
		return nil, ErrNoEvents
	}
	return line, nil
}

// Wald tests that all coefficients are zero by βᵀV⁻¹β.
func (c *Cox) Wald() Test {
	p := len(c.Coef)
	coef := mat.NewVecDense(p, c.optimum.coef)
	return newTest(mat.Inner(coef, mat.NewSymDense(p, c.optimum.information), coef), p)
}

// LikelihoodRatio tests that all coefficients are zero.
func (c *Cox) LikelihoodRatio() Test {
	return newTest(2*(c.LogLik-c.NullLogLik), len(c.Coef))
}

// Against is the likelihood-ratio test of the terms that c adds to nested, a
// model of the same outcomes with some of c's terms.
func (c *Cox) Against(nested *Cox) Test {
	return newTest(2*(c.LogLik-nested.LogLik), len(c.Coef)-len(nested.Coef))
}

// Risk returns x·β, not centred, for each row of x, which must have the model's
// terms as its columns. Equal rows get exactly equal risks.
func (c *Cox) Risk(x *mat.Dense) []float64 {
	n, p := x.Dims()
	if p != len(c.Coef) {
		panic(mat.ErrShape)
	}
	risk := make([]float64, n)
	for i := range risk {
		risk[i] = dot(x.RawRowView(i), c.Coef)
	}
	return risk
}

// Hazard is the cumulative hazard of one stratum, a step function of time.
type Hazard struct {
	Time       []float64 // the event times, increasing
	Cumulative []float64 // the cumulative hazard from each time on
	Centre     float64   // the risk at which Cumulative holds
	End        float64   // the last time of follow-up
}

// Baseline returns the cumulative hazard of a stratum's average patient:
// Breslow's estimate, with Efron's correction if the model uses it. A stratum
// with no patients has the zero Hazard.
func (c *Cox) Baseline(stratum int) Hazard {
	var h Hazard
	for k, s := range c.design.strata {
		if s.label != stratum {
			continue
		}
		c.design.sweep(s, c.optimum.coef, func(m moment, t *contribution) {
			h.Time = append(h.Time, m.time)
			h.Cumulative = append(h.Cumulative, t.others.hazard)
		})
		slices.Reverse(h.Time)
		slices.Reverse(h.Cumulative)
		floats.CumSum(h.Cumulative, h.Cumulative)
		h.Centre, h.End = dot(c.design.centres.RawRowView(k), c.Coef), s.moments[0].time
	}
	return h
}

// Survival returns exp(−H(time)·exp(risk − Centre)), the probability that a
// patient with the given risk outlives time. The data say nothing of times
// after End, where the curve stays at its last value.
func (h Hazard) Survival(risk, time float64) float64 {
	k := countUpTo(h.Time, time)
	if k == 0 {
		return 1
	}
	return math.Exp(-h.Cumulative[k-1] * math.Exp(risk-h.Centre))
}

// countUpTo returns how many of the increasing times are at most limit.
func countUpTo(times []float64, limit float64) int {
	k, found := slices.BinarySearch(times, limit)
	if found {
		k++
	}
	return k
}

// dot adds in a fixed order, so that its rounding depends on the values alone.
func dot(a, b []float64) (sum float64) {
	for j, v := range a {
		sum += v * b[j]
	}
	return sum
}
