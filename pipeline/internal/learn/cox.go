package learn

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/survival"
)

// separationRidge is the penalty of a model that has no finite estimate without one.
const separationRidge = 1

// Cox is a Cox model of the terms that could be estimated.
type Cox struct {
	Fitted *survival.Cox // nil if no term is left
	Coef   []float64     // for each term that was offered; 0 if it was dropped

	Options    survival.CoxOptions
	Dropped    []*survival.TermError
	Separating *survival.TermError // why the model has a penalty that was not asked for
}

// Risk gives x·β for some rows of x.
func (f Cox) Risk(x *mat.Dense, rows []int) []float64 {
	risk := make([]float64, len(rows))
	for i, row := range rows {
		risk[i] = floats.Dot(f.Coef, x.RawRowView(row)[:len(f.Coef)])
	}
	return risk
}

// fit models some rows on the first count terms. A small cohort often lacks a
// level, so a constant or collinear term is dropped and noted. A separating term is
// the best predictor there is, so it stays, and the model is penalised instead.
func (p Patients) fit(x *mat.Dense, rows []int, count int, options survival.CoxOptions) (Cox, error) {
	f := Cox{Coef: make([]float64, count), Options: options}
	y := p.Outcomes(rows)
	if !slices.Contains(y.Event, true) {
		return f, survival.ErrNoEvents
	}
	columns := pick.All(count)
	for len(columns) > 0 {
		cox, err := survival.FitCox(y, linalg.TakeColumns(linalg.TakeRows(x, rows), columns), pick.At(p.Terms.Names(), columns), f.Options)
		problem, named := errors.AsType[*survival.TermError](err)
		if named && problem.Problem == survival.Separating && f.Options.Ridge == 0 {
			f.Separating, f.Options.Ridge = problem, separationRidge
			continue
		}
		if named {
			f.Dropped = append(f.Dropped, problem)
			columns = slices.DeleteFunc(columns, func(j int) bool { return p.Terms[j].Name == problem.Term })
			continue
		}
		if err != nil {
			return f, err
		}
		f.Fitted = cox
		for i, j := range columns {
			f.Coef[j] = cox.Coef[i]
		}
		break
	}
	return f, nil
}

// FitBoth fits the base and the full model to some rows of x. The run, each bootstrap replicate and each fold call it.
func (p Patients) FitBoth(x *mat.Dense, rows []int, options survival.CoxOptions) (base, full Cox, err error) {
	if base, err = p.fit(x, rows, p.Terms.Base(), options); err == nil {
		full, err = p.fit(x, rows, len(p.Terms), options)
	}
	return base, full, err
}

// fitIntegrated fits both models to all the patients, and refuses what only the user can mend.
func fitIntegrated(p Patients, options survival.CoxOptions) (base, full Cox, err error) {
	if base, full, err = fitCovariates(p, options); err == nil && full.Fitted == nil {
		err = explain(full.Dropped[0])
	}
	return base, full, err
}

// fitCovariates is fitIntegrated, but allows that no term is left.
func fitCovariates(p Patients, options survival.CoxOptions) (base, full Cox, err error) {
	everyone := pick.All(len(p.IDs))
	if slices.Contains(p.Y.Event, true) && !p.Comparable(everyone) {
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
