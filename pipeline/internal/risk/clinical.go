package risk

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

// scaledCovariates are the covariates as the fits read them: centred in each cohort, with 0 for a gap.
type scaledCovariates struct {
	values *mat.Dense // rows × terms, with unit variance
	sds    []float64  // what each was divided by
}

func (p *Pool) scaleCovariates() *scaledCovariates {
	if p.Cohorts[0].Covariates == nil {
		return nil
	}
	terms := p.Cohorts[0].Covariates.RawMatrix().Cols
	s := &scaledCovariates{values: mat.NewDense(p.Rows(), terms, nil), sds: make([]float64, terms)}
	for j := range terms {
		column := pick.Flat(p.Cohorts, func(c Cohort) []float64 { return centred(mat.Col(nil, j, c.Covariates)) })
		s.values.SetCol(j, column)
		s.sds[j] = 1
		if sd := stat.StdDev(column, nil); sd > 0 {
			s.sds[j] = sd
		}
	}
	linalg.DivideColumns(s.values, s.sds)
	return s
}

// centred takes the mean from the known values, and gives 0 for the others.
func centred(values []float64) []float64 {
	mean := stat.Mean(pick.Where(values, func(value float64) bool { return !math.IsNaN(value) }), nil)
	return pick.Each(values, func(value float64) float64 {
		if math.IsNaN(value) {
			return 0
		}
		return value - mean
	})
}

// inOwnUnits takes coefficients of the scaled covariates to those of the given ones.
func (s *scaledCovariates) inOwnUnits(coef []float64) []float64 {
	if s == nil {
		return nil
	}
	return floats.DivTo(make([]float64, len(coef)), coef, s.sds)
}

// fitColumns fits a Cox model of all the columns of x, which has a row for each of the pool's, to some of them.
func (p *Pool) fitColumns(x *mat.Dense, rows []int) (Cox, error) {
	names := pick.Each(pick.All(x.RawMatrix().Cols), strconv.Itoa)
	return FitCox(p.Outcomes(rows), linalg.TakeRows(x, rows), names, p.Cox)
}

// fitCovariates fits the scaled covariates alone to some rows.
func (t *Training) fitCovariates(rows []int) (Cox, error) {
	if t.covariates == nil {
		return Cox{}, nil
	}
	return t.fitColumns(t.covariates.values, rows)
}

func fitClinical(t *Training) (*Fits, error) {
	if t.covariates == nil {
		return nil, Unsuited("there are no covariates")
	}
	models := make([]Model, len(t.Sets))
	err := parallel.Try(len(models), func(set int) error {
		cox, err := t.fitCovariates(t.Sets[set])
		models[set].Covariates = t.covariates.inOwnUnits(cox.Coef)
		return err
	})
	if err != nil {
		return nil, err
	}
	return t.Score(models)
}
