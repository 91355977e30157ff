package risk

import (
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// Published is a signature from elsewhere, to be judged beside the models.
type Published struct {
	Name   string
	Scores []float64 // by row: the sum of its weights times the centred values
}

func (p Published) definition() Definition {
	return Definition{Kind: Kind(p.Name), Description: "a given signature", Fit: p.fit}
}

// fit judges the score as it stands. Every other model has the covariates, so with covariates a Cox model of each
// training set weighs the score against them. It may not reverse the score, which would be another signature.
func (p Published) fit(t *Training) (*Fits, error) {
	models := make([]Model, len(t.Sets))
	fromFeatures := mat.NewDense(t.Rows(), len(t.Sets), nil)
	for set, rows := range t.Sets {
		weight := 1.0
		if t.covariates != nil {
			var err error
			if weight, models[set].Covariates, err = p.weigh(t, rows); err != nil {
				return nil, err
			}
		}
		fromFeatures.SetCol(set, scaled(weight, p.Scores))
	}
	fits := t.assemble(models, fromFeatures)
	if t.covariates == nil { // nothing was trained, so its intervals need no widening
		for i := range fits.Trials {
			fits.Trials[i].Own = 0
			fits.Trials[i].Others = 0
		}
	}
	return fits, nil
}

func (p Published) weigh(t *Training, rows []int) (weight float64, covariates []float64, err error) {
	terms := len(t.covariates.sds)
	x := linalg.TakeColumns(t.covariates.values, append(pick.All(terms), -1))
	sd := stat.StdDev(p.Scores, nil)
	if sd > 0 {
		x.SetCol(terms, scaled(1/sd, p.Scores))
	}
	cox, err := t.fitColumns(x, rows)
	if err != nil {
		return 0, nil, err
	}
	if cox.Coef[terms] > 0 {
		return cox.Coef[terms] / sd, t.covariates.inOwnUnits(cox.Coef[:terms]), nil
	}
	cox, err = t.fitCovariates(rows)
	return 0, t.covariates.inOwnUnits(cox.Coef), err
}
