package survival

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
)

// Features is a group of features that share a ridge penalty. They are used as
// given, so put them on one scale first.
type Features struct {
	X *mat.Dense // patients × features
	// Gram may stand in for X. It is X·Xᵀ, which many fits can share.
	Gram *mat.Dense
	// Penalty is λ in λ/2·Σβ², as in R's ridge(theta = λ, scale = FALSE). With 0, FitRidge chooses it.
	Penalty float64
	// Minor marks a group of which little is expected. The others share the typical variance of a risk between them.
	Minor bool
}

// RidgeOptions configures FitRidge.
type RidgeOptions struct {
	Ties Ties
	// Covariates, which may be nil, are not penalised. Terms names their columns.
	Covariates *mat.Dense
	Terms      []string
	// Rows gives each patient's row in all the matrices, so that a fit to some of
	// the rows copies none. With nil, they have the patients' rows and no others.
	Rows []int
	// Offset, which may be nil, is a part of each row's risk that is given and not fitted.
	Offset []float64
	// Gehan weights each event by the share of its stratum that is still at risk,
	// as Harrell's C does. It ranks patients better where effects fade with time.
	Gehan bool
}

// Ridge is a Cox model of many features, with the risk z·γ + Σ x·β over the groups, and any offset.
type Ridge struct {
	Covariates []float64   // γ
	Coef       [][]float64 // each group's β; nil for a group with no X
	Penalty    []float64   // each group's λ
	// Residuals are the patients' martingale residuals r. Each group has β = Xᵀr/λ,
	// so that its part of any row's risk is Gram·r/λ.
	Residuals []float64
}

// FitRidge maximises the partial likelihood less each group's penalty. Its time
// and memory follow the smaller of the numbers of patients and features.
//
// A penalty that is not given maximises the marginal likelihood under the prior
// β ~ N(0, 1/λ), by Laplace's approximation. A weak prior on λ keeps it finite
// where the features say nothing.
//
// The errors are those of FitCox for the covariates alone.
func FitRidge(y Outcomes, groups []Features, opt RidgeOptions) (*Ridge, error) {
	line, err := modelTimeline(y, opt.Ties)
	if err != nil {
		return nil, err
	}
	if opt.Rows, err = checkRidge(len(y.Time), groups, opt); err != nil {
		return nil, err
	}
	b, err := newBasis(y, newPartial(line, opt.Ties, opt.Gehan), opt)
	if err != nil {
		return nil, err
	}
	s, spreads := newSpace(b, groups)
	if g := slices.IndexFunc(spreads, notFinite); g >= 0 {
		return nil, fmt.Errorf("group %d holds a value that is not a finite number", g+1)
	}
	search := &penaltySearch{basis: b, space: s, spreads: spreads}
	penalties, best, err := search.run(groups)
	if err != nil {
		return nil, err
	}
	fit := &Ridge{Penalty: penalties, Residuals: make([]float64, len(y.Time))}
	for at, residual := range b.emit(s.residuals(best)) {
		fit.Residuals[line.patients[at]] = residual
	}
	var risk []float64
	fit.Coef, risk = s.coefficients(best.coef)
	fit.Covariates = b.covariateCoef(best.image, risk)
	return fit, nil
}

// checkRidge returns the patients' rows.
func checkRidge(patients int, groups []Features, opt RidgeOptions) ([]int, error) {
	if len(groups) == 0 {
		return nil, errors.New("there are no features")
	}
	rows := opt.Rows
	if rows == nil {
		rows = pick.All(patients)
	}
	if len(rows) != patients || slices.Min(rows) < 0 {
		return nil, fmt.Errorf("%d times but %d rows (expected one row, counted from 0, for each patient)", patients, len(rows))
	}
	needed := slices.Max(rows) + 1
	if opt.Offset != nil && (len(opt.Offset) < needed || slices.ContainsFunc(opt.Offset, notFinite)) {
		return nil, fmt.Errorf("the offset has %d values (expected a finite one for each of %d rows)", len(opt.Offset), needed)
	}
	check := func(name string, x *mat.Dense) error {
		if x != nil && (x.RawMatrix().Rows < needed || opt.Rows == nil && x.RawMatrix().Rows > needed) {
			return fmt.Errorf("%s has %d rows (expected %d)", name, x.RawMatrix().Rows, needed)
		}
		return nil
	}
	for g, group := range groups {
		name := fmt.Sprintf("group %d", g+1)
		switch {
		case (group.X == nil) == (group.Gram == nil):
			return nil, fmt.Errorf("%s needs X or Gram, and not both", name)
		case group.Gram != nil && group.Gram.RawMatrix().Rows != group.Gram.RawMatrix().Cols:
			return nil, fmt.Errorf("the Gram matrix of %s is not square", name)
		case !finite(group.Penalty) || group.Penalty < 0:
			return nil, fmt.Errorf("the penalty of %s is %v (expected a finite number, 0 or more)", name, group.Penalty)
		}
		if err := errors.Join(check(name, group.X), check(name, group.Gram)); err != nil {
			return nil, err
		}
	}
	return rows, check("the matrix of covariates", opt.Covariates)
}
