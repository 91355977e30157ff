package assess

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/survival"
)

// separationRidge is the penalty of a model that has no finite estimate without one.
const separationRidge = 1

// Fit is a Cox model of the terms that could be estimated.
type Fit struct {
	Cox  *survival.Cox // nil if no term is left
	Coef []float64     // for each term that was offered; 0 if it was dropped

	options    survival.CoxOptions
	dropped    []*survival.TermError
	separating *survival.TermError // why the model has a penalty that was not asked for
}

// Risk gives x·β for some rows of x.
func (f Fit) Risk(x *mat.Dense, rows []int) []float64 {
	risk := make([]float64, len(rows))
	for i, row := range rows {
		risk[i] = floats.Dot(f.Coef, x.RawRowView(row)[:len(f.Coef)])
	}
	return risk
}

// fit models some rows on the first count terms. A small cohort often lacks a
// level, so a constant or collinear term is dropped and noted. A separating term is
// the best predictor there is, so it stays, and the model is penalised instead.
func (a *analysis) fit(x *mat.Dense, rows []int, count int) (Fit, error) {
	f := Fit{Coef: make([]float64, count), options: a.Cox}
	y := a.outcomes(rows)
	if !slices.Contains(y.Event, true) {
		return f, survival.ErrNoEvents
	}
	var columns []int
	for j := range count {
		columns = append(columns, j)
	}
	for len(columns) > 0 {
		data := make([]float64, 0, len(rows)*len(columns))
		for _, row := range rows {
			for _, j := range columns {
				data = append(data, x.At(row, j))
			}
		}
		cox, err := survival.FitCox(y, mat.NewDense(len(rows), len(columns), data), pick(a.Terms, columns), f.options)
		problem, named := errors.AsType[*survival.TermError](err)
		if named && problem.Problem == survival.Separating && f.options.Ridge == 0 {
			f.separating, f.options.Ridge = problem, separationRidge
			continue
		}
		if named {
			f.dropped = append(f.dropped, problem)
			columns = slices.DeleteFunc(columns, func(j int) bool { return a.Terms[j] == problem.Term })
			continue
		}
		if err != nil {
			return f, err
		}
		f.Cox = cox
		for i, j := range columns {
			f.Coef[j] = cox.Coef[i]
		}
		break
	}
	return f, nil
}

func (a *analysis) fitBoth(x *mat.Dense, rows []int) (base, full Fit, err error) {
	if base, err = a.fit(x, rows, a.Base); err == nil {
		full, err = a.fit(x, rows, len(a.Terms))
	}
	return base, full, err
}
