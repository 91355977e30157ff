package risk

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// separationRidge is the penalty of a model that has no finite estimate without one.
const separationRidge = 1

// Cox is a Cox model of the terms that could be estimated.
type Cox struct {
	Fitted *survival.Cox // nil if no term is left
	Kept   []int         // the positions of its terms among those that were offered
	Coef   []float64     // for each term that was offered; 0 if it was dropped

	Options    survival.CoxOptions
	Dropped    []*survival.TermError
	Separating *survival.TermError // why the model has a penalty that was not asked for
}

// FitCox models the first columns of x, one for each term. A small cohort often lacks a
// level, so a constant or collinear term is dropped and noted. A separating term is
// the best predictor there is, so it stays, and the model is penalised instead.
func FitCox(y survival.Outcomes, x *mat.Dense, terms []string, options survival.CoxOptions) (Cox, error) {
	f := Cox{Kept: pick.All(len(terms)), Coef: make([]float64, len(terms)), Options: options}
	for len(f.Kept) > 0 {
		cox, err := survival.FitCox(y, linalg.TakeColumns(x, f.Kept), pick.At(terms, f.Kept), f.Options)
		switch problem, named := errors.AsType[*survival.TermError](err); {
		case err == nil:
			f.Fitted = cox
			for i, j := range f.Kept {
				f.Coef[j] = cox.Coef[i]
			}
			return f, nil
		case !named:
			return f, err
		case problem.Problem == survival.Separating && f.Options.Ridge == 0:
			f.Separating = problem
			f.Options.Ridge = separationRidge
		default:
			f.Dropped = append(f.Dropped, problem)
			f.Kept = slices.DeleteFunc(f.Kept, func(j int) bool { return terms[j] == problem.Term })
		}
	}
	return f, nil
}

// Risks gives x·β for each row of x, whose first columns are the terms.
func (f Cox) Risks(x *mat.Dense) []float64 {
	risks := make([]float64, x.RawMatrix().Rows)
	for i := range risks {
		risks[i] = floats.Dot(f.Coef, x.RawRowView(i)[:len(f.Coef)])
	}
	return risks
}
