package survival

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Marginal is the Cox model of one feature on its own: the log hazard ratio,
// its standard error and the Wald p-value.
type Marginal struct{ Coef, SE, P float64 }

// Screen fits one stratified Cox model to each column of the n×p matrix x, in
// parallel. A feature that is constant to within 1e-12, or whose coefficient is
// infinite, has Coef 0, SE NaN and P 1, so that it passes no threshold.
func Screen(y Outcomes, x *mat.Dense, ties Ties) ([]Marginal, error) {
	line, err := modelTimeline(y, ties, x)
	if err != nil {
		return nil, err
	}
	fits := make([]Marginal, x.RawMatrix().Cols)
	err = newRiskLayout(line, ties, nil).eachFeature([]*mat.Dense{x}, func(f *fitter, j int, columns [][]float64) {
		fits[j] = f.screen(columns[0])
	})
	if err != nil {
		return nil, err
	}
	return fits, nil
}

// screen stops where R does, so that the paper's analysis keeps its numbers. It overwrites x.
func (f *fitter) screen(x []float64) Marginal {
	undefined := Marginal{SE: math.NaN(), P: 1}
	if !f.varies(x, constantTolerance*max(1, math.Abs(x[0]))) || f.separates(x, 1) || f.separates(x, -1) {
		return undefined
	}
	for _, s := range f.strata {
		centre(x[s.start:s.end])
	}
	coef, search := 0.0, newStepper()
	logLik := f.evaluate(x, []float64{coef})
	slope := f.total()
	for range maxIterations {
		next := coef + search.share*slope.score/slope.information
		nextLogLik := f.evaluate(x, []float64{next})
		nextSlope := f.total()
		if nextSlope.information <= 0 {
			nextLogLik = math.NaN()
		}
		accept, level := search.judge(logLik, nextLogLik)
		if level {
			se := 1 / math.Sqrt(nextSlope.information)
			return Marginal{Coef: next, SE: se, P: NormalP(next / se)}
		}
		if accept {
			coef, logLik, slope = next, nextLogLik, nextSlope
		}
	}
	return undefined
}

// separates reports whether sign·x is at every event the largest in the risk
// set, which is exactly when the likelihood rises for ever in that direction.
func (line *timeline) separates(x []float64, sign float64) bool {
	for _, s := range line.strata {
		largest := math.Inf(-1)
		for _, m := range s.moments {
			for _, v := range x[m.start:m.end] {
				largest = max(largest, sign*v)
			}
			for _, v := range x[m.firstEvent:m.end] {
				if sign*v < largest {
					return false
				}
			}
		}
	}
	return true
}
