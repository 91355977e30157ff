package learn

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// FitBoth fits the base and the full model to some rows of x. The run, each bootstrap replicate and each fold call it.
func (p Patients) FitBoth(x *mat.Dense, rows []int, options survival.CoxOptions) (base, full risk.Cox, err error) {
	y, names := p.Outcomes(rows), p.Terms.Names()
	if !slices.Contains(y.Event, true) {
		return base, full, survival.ErrNoEvents
	}
	x = linalg.TakeRows(x, rows)
	if base, err = risk.FitCox(y, x, names[:p.Terms.Base()], options); err == nil {
		full, err = risk.FitCox(y, x, names, options)
	}
	return base, full, err
}

// fitIntegrated fits both models to all the patients, and refuses what only the user can mend.
func fitIntegrated(p Patients, options survival.CoxOptions) (base, full risk.Cox, err error) {
	if base, full, err = fitCovariates(p, options); err == nil && full.Fitted == nil {
		err = explain(full.Dropped[0])
	}
	return base, full, err
}

// fitCovariates is fitIntegrated, but allows that no term is left.
func fitCovariates(p Patients, options survival.CoxOptions) (base, full risk.Cox, err error) {
	everyone := pick.All(len(p.IDs))
	if slices.Contains(p.Y.Event, true) && !risk.Comparable(p.Y) {
		return base, full, fault.Errorf("no recipient's event comes before the end of another's follow-up in the same cohort, so no model can be judged; check the times, hold out more, or remove survival to integrate only")
	}
	if base, full, err = p.FitBoth(p.X, everyone, options); err != nil {
		return base, full, explain(err)
	}
	for _, problem := range append(slices.Clip(base.Dropped), base.Separating) {
		if problem != nil && p.Terms[slices.Index(p.Terms.Names(), problem.Term)].Kind == model.Clinical {
			return base, full, explain(problem) // the user asked for this covariate, and must decide
		}
	}
	return base, full, nil
}

func explain(err error) error {
	problem, ok := errors.AsType[*survival.TermError](err)
	switch {
	case errors.Is(err, survival.ErrNoEvents):
		return fault.Errorf("no events among the recipients; check the clinical tables' event column, or remove survival to integrate only")
	case ok && problem.Problem != survival.Constant:
		return fault.Errorf("the integrated Cox model: %w; remove it from survival, merge rare levels, or set survival.ridge: 1", err)
	default:
		return fault.Errorf("the integrated Cox model: %w; check the survival section and the clinical tables", err)
	}
}

// Thirds cuts midway between two patients, so that rounding cannot move one across.
func Thirds(risks []float64) (cutpoints [2]float64) {
	sorted := slices.Sorted(slices.Values(risks))
	for i := range cutpoints {
		above := (i + 1) * len(sorted) / 3
		cutpoints[i] = (sorted[max(above-1, 0)] + sorted[above]) / 2
	}
	return cutpoints
}
