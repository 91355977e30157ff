package survival

import (
	"cmp"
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

func (t Ties) check() error {
	if t != Efron && t != Breslow {
		return fmt.Errorf("unknown method for ties: %d", t)
	}
	return nil
}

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
// baseline hazard λₛ for each stratum. Only FitCox makes a usable one: the
// statistics of any other are NaN or empty.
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
	line, err := modelTimeline(y, opt.Ties, x)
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

var errNoCovariates = errors.New("there are no covariates")

// modelTimeline checks what every model needs.
func modelTimeline(y Outcomes, ties Ties, covariates ...*mat.Dense) (*timeline, error) {
	line, err := newTimeline(y)
	if err := cmp.Or(err, ties.check()); err != nil {
		return nil, err
	}
	for _, x := range covariates {
		if x == nil || x.IsEmpty() {
			return nil, errNoCovariates
		}
		if x.RawMatrix().Rows != len(y.Time) {
			return nil, fmt.Errorf("%d times but %d rows of covariates", len(y.Time), x.RawMatrix().Rows)
		}
	}
	if line.events == 0 {
		return nil, ErrNoEvents
	}
	return line, nil
}

func (c *Cox) fitted() bool {
	return c != nil && c.design != nil && len(c.Coef) == len(c.optimum.coef)
}

// noTest is the answer of a model that FitCox did not make.
var noTest = Test{ChiSquare: math.NaN(), P: math.NaN()}

// Wald tests that all coefficients are zero by βᵀV⁻¹β.
func (c *Cox) Wald() Test {
	if !c.fitted() {
		return noTest
	}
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
	if nested == nil {
		return noTest
	}
	return newTest(2*(c.LogLik-nested.LogLik), len(c.Coef)-len(nested.Coef))
}

// Risk returns x·β, not centred, for each row of x. Equal rows get exactly equal
// risks. Unless x has a column for each of the model's terms every risk is NaN,
// which the rest of the package refuses.
func (c *Cox) Risk(x *mat.Dense) []float64 {
	if x == nil {
		return nil
	}
	n, p := x.Dims()
	if p != len(c.Coef) {
		return slices.Repeat([]float64{math.NaN()}, n)
	}
	risk := make([]float64, n)
	for i := range risk {
		risk[i] = dot(x.RawRowView(i), c.Coef)
	}
	return risk
}

// dot adds in a fixed order, so that its rounding depends on the values alone.
func dot(a, b []float64) (sum float64) {
	for j, v := range a {
		sum += v * b[j]
	}
	return sum
}
