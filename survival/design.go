package survival

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
)

// constantTolerance is the spread, relative to the size of the values, below
// which a covariate varies only by rounding.
const constantTolerance = 1e-12

// A design holds the covariates in timeline order, centred within each stratum
// and scaled to unit overall variance. Neither changes the model; they keep
// exp(x·β) in range and free the tolerances of the covariates' units.
type design struct {
	*timeline
	CoxOptions
	terms   []string
	x       *mat.Dense
	centres *mat.Dense // strata × terms, in the original units
	scale   []float64
	spread  []float64 // each standardised column's largest value less its smallest
}

func newDesign(line *timeline, x *mat.Dense, terms []string, opt CoxOptions) (*design, error) {
	n, p := x.Dims()
	if len(terms) != p {
		return nil, fmt.Errorf("%d covariates but %d names", p, len(terms))
	}
	d := &design{
		timeline: line, CoxOptions: opt, terms: terms,
		x: mat.NewDense(n, p, nil), centres: mat.NewDense(len(line.strata), p, nil),
		scale: make([]float64, p), spread: make([]float64, p),
	}
	for j, term := range terms {
		column := mat.Col(nil, j, x)
		if i := slices.IndexFunc(column, notFinite); i >= 0 {
			return nil, fmt.Errorf("patient %d: %q is %v (expected a finite number)", i+1, term, column[i])
		}
		if !d.standardise(j, pick.At(column, line.patients)) {
			return nil, &TermError{term, Constant}
		}
	}
	return d, nil
}

// standardise fills column j and reports whether it varies within any stratum.
func (d *design) standardise(j int, column []float64) bool {
	size := floats.Norm(column, math.Inf(1))
	deviations := slices.Clone(column)
	centre(deviations)
	d.scale[j] = floats.Norm(deviations, 2) / math.Sqrt(float64(len(column)-1))
	for k, s := range d.strata {
		d.centres.Set(k, j, centre(column[s.start:s.end]))
	}
	if !d.varies(column, constantTolerance*size) {
		return false
	}
	floats.Scale(1/d.scale[j], column)
	d.spread[j] = floats.Max(column) - floats.Min(column)
	d.x.SetCol(j, column)
	return true
}

// centre subtracts the mean from values and returns it.
func centre(values []float64) (mean float64) {
	for _, v := range values {
		mean += v
	}
	mean /= float64(len(values))
	for i := range values {
		values[i] -= mean
	}
	return mean
}

// varies reports whether two patients in the risk set of some event differ by
// more than tolerance in x, which is in timeline order.
func (line *timeline) varies(x []float64, tolerance float64) bool {
	for _, s := range line.strata {
		for _, v := range x[s.start:s.informativeEnd()] {
			if math.Abs(v-x[s.start]) > tolerance {
				return true
			}
		}
	}
	return false
}

// informativeEnd returns the end of the largest risk set that has an event.
// Patients censored earlier than that have no part in the likelihood.
func (s stratum) informativeEnd() int {
	for _, m := range slices.Backward(s.moments) {
		if m.events() > 0 {
			return m.end
		}
	}
	return s.start
}

// standardErrors returns the roots of a variance's diagonal, in the original units.
func (d *design) standardErrors(variance mat.Matrix) []float64 {
	se := make([]float64, len(d.terms))
	for j := range se {
		se[j] = math.Sqrt(variance.At(j, j)) / d.scale[j]
	}
	return se
}
