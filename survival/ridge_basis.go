package survival

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// A basis holds the coordinates in which a ridge model is fitted. Each patient's
// risk is multiplied by the root of their expected events, which makes the
// likelihood's curvature nearly the identity. The features are then taken at right
// angles to the strata and the covariates, so that the two parts can be solved apart.
type basis struct {
	*partial
	rows          []int     // of the matrices, at each position
	offset        []float64 // at each position; may be nil
	root, inverse []float64 // both 0 for a patient who is in no event's risk set

	covariates [][]float64 // orthonormal
	upper      *mat.Dense  // takes γ to the covariates' coordinates
}

func newBasis(y Outcomes, l *partial, opt RidgeOptions) (*basis, error) {
	b := &basis{partial: l, rows: pick.At(opt.Rows, l.patients), root: l.expected(), inverse: make([]float64, len(l.patients))}
	for at, expected := range b.root {
		if b.root[at] = math.Sqrt(expected); expected > 0 {
			b.inverse[at] = 1 / b.root[at]
		}
	}
	if opt.Offset != nil {
		b.offset = pick.At(opt.Offset, b.rows)
	}
	if opt.Covariates == nil {
		return b, nil
	}
	if opt.Covariates.IsEmpty() {
		return nil, errNoCovariates
	}
	// Penalised features cannot take a coefficient to infinity, so the covariates alone decide whether there is a maximum.
	if _, err := FitCox(y, linalg.TakeRows(opt.Covariates, opt.Rows), opt.Terms, CoxOptions{Ties: opt.Ties}); err != nil {
		return nil, err
	}
	columns := linalg.Copy(linalg.TakeRows(opt.Covariates, b.rows).T())
	for j := range opt.Terms {
		b.admit(columns.RawRowView(j))
	}
	q, upper := linalg.QR(columns.T())
	for j := range opt.Terms {
		b.covariates = append(b.covariates, mat.Col(nil, j, q))
	}
	b.upper = upper
	return b, nil
}

// admit takes risks into the basis, less what the strata and covariates explain.
func (b *basis) admit(v []float64) {
	floats.Mul(v, b.root)
	b.project(v)
}

// emit is the transpose of admit.
func (b *basis) emit(v []float64) []float64 {
	v = slices.Clone(v)
	b.project(v)
	floats.Mul(v, b.root)
	return v
}

func (b *basis) project(v []float64) {
	for _, s := range b.strata {
		root, part := b.root[s.start:s.end], v[s.start:s.end]
		if size := linalg.Dot(root, root); size > 0 {
			linalg.Axpy(-linalg.Dot(root, part)/size, root, part)
		}
	}
	for _, q := range b.covariates {
		linalg.Axpy(-linalg.Dot(q, v), q, v)
	}
}

// likelihood is partial.evaluate in the basis.
func (b *basis) likelihood(image []float64) (logLik float64, score []float64) {
	score = make([]float64, len(image))
	risk := floats.MulTo(make([]float64, len(image)), image, b.inverse)
	if b.offset != nil {
		floats.Add(risk, b.offset)
	}
	logLik = b.evaluate(risk, score)
	floats.Mul(score, b.inverse)
	return logLik, score
}

// covariateCoef returns γ, given the whole model's image and the features' part of the risk.
func (b *basis) covariateCoef(image, risk []float64) []float64 {
	if b.upper == nil {
		return nil
	}
	floats.Mul(risk, b.root)
	floats.SubTo(risk, image, risk)
	coef := pick.Each(b.covariates, func(q []float64) float64 { return linalg.Dot(q, risk) })
	linalg.SolveUpper(b.upper, mat.NewDense(len(coef), 1, coef))
	return coef
}
