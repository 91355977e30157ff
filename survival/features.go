package survival

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

const (
	// pullIn is the number of standard deviations at which a feature is cut off, as in the ridge models of a run.
	pullIn = 2.0
	// Below these counts a Cox model's intervals are too short.
	fewestEvents  = 10
	eventsPerTerm = 5
	// fewestTelling bounds events/kurtosis. For a feature that is 0 in all but a few patients, that is the
	// number of events to expect among the few.
	fewestTelling = 3
)

// The reasons that a feature has no estimate.
const (
	reasonConstant   = "constant"
	reasonSparse     = "varies in too few patients"
	reasonCollinear  = "collinear with the covariates"
	reasonSeparating = "separates the patients with events from the others"
)

// FeatureCox fits a stratified Cox model to one feature at a time, each beside
// the same covariates z:
//
//	λ(t | x, z) = λₛ(t)·exp(β·x + γ·z)
//
// Within each stratum the feature is first standardised and cut off at ±2, so
// that no outlier decides its test. It is then divided by the standard
// deviation that is left, pooled over the strata in which it varies. β is thus
// the log hazard ratio for one standard deviation.
//
// It is safe for concurrent use.
type FeatureCox struct {
	*riskLayout
	null solution // of the covariates alone
	ones []float64
}

// FeatureFit is the model of one feature.
type FeatureFit struct {
	Estimate // β and its model-based standard error, as R's coxph gives them; NaN if there is a Reason
	// P is the larger of Wald's and the likelihood ratio's, since Wald's alone is too small for a skewed feature.
	P      float64
	Reason string // why there is no estimate; empty if there is one
	// Strata has an estimate for each stratum label, by one Newton step from β; NaN where it tells nothing.
	Strata []Estimate

	deflation float64   // what takes Wald's z to that of P
	controls  []control // by matrix of predictions
}

// A control is the estimate from a feature's predicted values, in the patients who also measured it.
type control struct {
	Estimate
	correlation float64 // of its error with that of the estimate from the measured values
}

var noEstimate = Estimate{Value: math.NaN(), SE: math.NaN()}

func unfitted(reason string) FeatureFit {
	return FeatureFit{Estimate: noEstimate, P: math.NaN(), Reason: reason}
}

// NewFeatureCox prepares the models of some patients. The n×k covariates may be
// nil, and any that is constant or collinear is left out. It takes 10 events,
// and 5 for each term of the model.
func NewFeatureCox(y Outcomes, covariates *mat.Dense, ties Ties) (*FeatureCox, error) {
	var given []*mat.Dense
	if covariates != nil {
		given = append(given, covariates)
	}
	line, err := modelTimeline(y, ties, given...)
	if err != nil {
		return nil, err
	}
	columns, err := line.standardCovariates(covariates)
	if err != nil {
		return nil, err
	}
	if needed := max(fewestEvents, eventsPerTerm*(len(columns)+1)); line.events < needed {
		return nil, fmt.Errorf("too few events: %d of the %d needed", line.events, needed)
	}
	m := &FeatureCox{riskLayout: newRiskLayout(line, ties, columns), ones: slices.Repeat([]float64{1}, len(y.Time))}
	var converged bool
	m.null, converged = m.newFitter().maximise(make([]float64, len(y.Time)), make([]float64, len(columns)))
	if !converged {
		return nil, errors.New("the covariates alone separate the patients with events from the others")
	}
	return m, nil
}

// standardCovariates gives those that vary in timeline order, centred within strata and of unit mean square.
func (line *timeline) standardCovariates(covariates *mat.Dense) (columns [][]float64, err error) {
	if covariates == nil {
		return nil, nil
	}
	for j := range covariates.RawMatrix().Cols {
		column := mat.Col(nil, j, covariates)
		if i := slices.IndexFunc(column, notFinite); i >= 0 {
			return nil, fmt.Errorf("patient %d: covariate %d is %v (expected a finite number)", i+1, j+1, column[i])
		}
		column = pick.At(column, line.patients)
		if !line.varies(column, constantTolerance*floats.Norm(column, math.Inf(1))) {
			continue
		}
		for _, s := range line.strata {
			centre(column[s.start:s.end])
		}
		floats.Scale(math.Sqrt(float64(len(column)))/floats.Norm(column, 2), column)
		columns = append(columns, column)
	}
	return columns, nil
}

// Fit fits each column of the n×p matrix x, in parallel.
//
// For [Correct], x holds measured values and each further n×p matrix their
// predictions, from fits that saw neither the patient nor any outcome. Where a
// stratum has no predictions of a feature, give it zeros.
func (m *FeatureCox) Fit(x *mat.Dense, predicted ...*mat.Dense) ([]FeatureFit, error) {
	matrices := append([]*mat.Dense{x}, predicted...)
	for _, values := range matrices {
		if values == nil || values.IsEmpty() {
			return nil, errNoCovariates
		}
		rows, columns := values.Dims()
		if n, p := len(m.patients), x.RawMatrix().Cols; rows != n || columns != p {
			return nil, fmt.Errorf("a matrix is %d×%d (expected %d×%d)", rows, columns, n, p)
		}
	}
	fits := make([]FeatureFit, x.RawMatrix().Cols)
	err := m.eachFeature(matrices, func(f *fitter, j int, columns [][]float64) {
		fits[j] = m.fitWithControls(f, columns[0], columns[1:])
	})
	if err != nil {
		return nil, err
	}
	return fits, nil
}

func (m *FeatureCox) fitWithControls(f *fitter, measured []float64, predicted [][]float64) FeatureFit {
	fit := m.fitOne(f, measured)
	if fit.Reason != "" || len(predicted) == 0 {
		return fit
	}
	f.scoreResiduals(measured)
	fit.controls = make([]control, len(predicted))
	for k, column := range predicted {
		fit.controls[k].Estimate = m.fitOne(f, column).Estimate
		if !finite(fit.controls[k].Value) {
			continue
		}
		// An estimate's error is, to first order, a multiple of the sum of its score residuals.
		f.scoreResiduals(column)
		norms := math.Sqrt(linalg.Dot(measured, measured) * linalg.Dot(column, column))
		fit.controls[k].correlation = linalg.Dot(measured, column) / norms
	}
	return fit
}

// fitOne leaves in x the part of the feature that the covariates do not explain, and leaves f at the maximum.
func (m *FeatureCox) fitOne(f *fitter, x []float64) FeatureFit {
	sd := m.standardise(x)
	if sd == 0 {
		return unfitted(reasonConstant)
	}
	if float64(m.events) < fewestTelling*kurtosis(x, f.scratch) {
		return unfitted(reasonSparse)
	}
	if m.separates(x, 1) || m.separates(x, -1) {
		return unfitted(reasonSeparating)
	}
	at, converged := f.maximise(x, m.null.covariates)
	switch {
	case !converged || at.information == 0 && at.coef != 0:
		return unfitted(reasonSeparating)
	case at.information == 0 && m.varies(x, 0):
		return unfitted(reasonCollinear)
	case at.information == 0:
		return unfitted(reasonConstant)
	}
	fit := FeatureFit{Estimate: Estimate{Value: at.coef * sd, SE: sd / math.Sqrt(at.information)}, deflation: 1}
	// Near 0 the two tests agree, and their ratio is only rounding.
	const nearZero = 0.1
	wald := math.Abs(fit.Value / fit.SE)
	if wald > nearZero {
		fit.deflation = min(1, math.Sqrt(2*max(0, at.logLik-m.null.logLik))/wald)
	}
	fit.P = NormalP(wald * fit.deflation)
	f.removeCovariates(x)
	fit.Strata = slices.Repeat([]Estimate{noEstimate}, m.strata[len(m.strata)-1].label+1)
	for k, s := range m.strata {
		if own := f.byStratum[k]; own.information > m.negligible() {
			fit.Strata[s.label].Value = (at.coef + own.score/own.information) * sd
			fit.Strata[s.label].SE = sd / math.Sqrt(own.information)
		}
	}
	return fit
}

// standardise pulls in and centres x in each stratum, and returns the pooled standard deviation of the result.
func (m *FeatureCox) standardise(x []float64) (sd float64) {
	freedom := 0
	for _, s := range m.strata {
		values := x[s.start:s.end]
		mean := m.centre(values)
		spread := math.Sqrt(linalg.Dot(values, values) / float64(max(1, len(values)-1)))
		if spread <= constantTolerance*max(1, math.Abs(mean)) {
			clear(values)
			continue
		}
		factor := 1 / spread
		for i, value := range values {
			z := value * factor
			if math.Abs(z) > pullIn {
				z = math.Copysign(pullIn, z)
			}
			values[i] = z
		}
		m.centre(values)
		freedom += len(values) - 1
	}
	return math.Sqrt(linalg.Dot(x, x) / float64(max(1, freedom)))
}

// centre is the function of that name in vector instructions.
func (m *FeatureCox) centre(values []float64) (mean float64) {
	ones := m.ones[:len(values)]
	mean = linalg.Dot(values, ones) / float64(len(values))
	linalg.Axpy(-mean, ones, values)
	return mean
}

func kurtosis(centred, scratch []float64) float64 {
	squares := floats.MulTo(scratch, centred, centred)
	sum := linalg.Dot(centred, centred)
	return float64(len(centred)) * linalg.Dot(squares, squares) / (sum * sum)
}
