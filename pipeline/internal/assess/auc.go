package assess

import (
	"errors"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// rocSteps is the number of equal steps in the false positive rate at which a ROC curve is given.
const rocSteps = 100

// areasUnderROC adds each model's AUC at each horizon, in each cohort and pooled, and its pooled ROC curve.
func (a *analysis) areasUnderROC(models []*risk.Fits) {
	models = pick.Where(models, func(m *risk.Fits) bool { return m.Trials != nil })
	var without []string
	for _, horizon := range a.settings.Horizons {
		board := a.pool.Judge(models, risk.AUC(horizon))
		if len(board.Cohorts) == 0 && models != nil {
			without = append(without, words.Days(horizon))
		}
		for _, m := range models {
			for _, cohort := range a.pool.Judged() {
				a.addAUC(board, m.Kind, horizon, a.name(cohort), cohort)
			}
			a.addAUC(board, m.Kind, horizon, results.Pooled, board.Cohorts...)
			if board.Has(m.Kind) {
				a.found.ROC = append(a.found.ROC, pooledROC(board, m.Kind, horizon))
			}
		}
	}
	if without != nil {
		a.warn("there is no AUC at %s: no cohort has both an event by then and a patient who is followed past it",
			words.Some(without))
	}
}

// addAUC adds a row for some cohorts, which says why if they have no AUC.
func (a *analysis) addAUC(board *risk.Board, model risk.Kind, horizon float64, name string, cohorts ...int) {
	row := results.AUC{Judged: results.Judged{Model: model, Cohort: name}, Horizon: horizon, AUC: undefined}
	switch {
	case len(cohorts) == 0:
		row.Reason = "no cohort has an AUC at this horizon"
	case !board.Has(model) || !slices.Contains(board.Cohorts, cohorts[0]):
		row.Reason = whyNoAUC(board.Failure(model, cohorts[0]))
	default:
		row.Judged = lineOf(board, model, name, cohorts).Judged
		row.Cases = board.Events(cohorts...)
		row.AUC = estimate(board, model, cohorts)
	}
	a.found.AUC = append(a.found.AUC, row)
}

func whyNoAUC(err error) string {
	switch {
	case errors.Is(err, survival.ErrNoEvents):
		return "no event by the horizon"
	case errors.Is(err, survival.ErrHorizon):
		return "nobody is followed past the horizon"
	}
	return "too few events to judge every model"
}

// pooledROC averages the cohorts' sensitivities as their AUCs are averaged. It is of the first repeat.
func pooledROC(board *risk.Board, model risk.Kind, horizon float64) results.ROC {
	curve := results.ROC{Model: model, Horizon: horizon, Sensitivity: make([]float64, rocSteps+1)}
	for step := range curve.Sensitivity {
		curve.FalsePositiveRate = append(curve.FalsePositiveRate, float64(step)/rocSteps)
	}
	cases := 0.0
	for _, cohort := range board.Cohorts {
		r := board.Round(model, cohort)
		auc, err := survival.DynamicAUC(r.Y, r.Risks, horizon)
		if err != nil {
			continue
		}
		cases += float64(auc.Cases)
		for step, rate := range curve.FalsePositiveRate {
			curve.Sensitivity[step] += float64(auc.Cases) * auc.Sensitivity(rate)
		}
	}
	for step := range curve.Sensitivity {
		curve.Sensitivity[step] /= cases
	}
	return curve
}
