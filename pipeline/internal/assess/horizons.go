package assess

import (
	"math"
	"slices"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// Calibration has up to mostBins, of at least fewestInBin patients.
const (
	mostBins    = 5
	fewestInBin = 15
)

// forecast holds, by horizon and row, the chance of outliving that horizon; NaN where there is none.
type forecast [][]float64

func (a *analysis) newForecast() forecast {
	return pick.Each(a.settings.Horizons, func(float64) []float64 { return missing(a.pool.Rows()) })
}

// predict fills the forecast for some rows of one cohort.
func (a *analysis) predict(into forecast, rows []int, risks []float64, baseline survival.Hazard) {
	for h, horizon := range a.settings.Horizons {
		for i, row := range rows {
			into[h][row] = baseline.Survival(risks[i], horizon)
		}
	}
}

// paperAtHorizons judges the probabilities of the paper's models. A cohort's baseline
// needs its own outcomes, so the honest figure is cross-validated, not cross-study.
func (a *analysis) paperAtHorizons(integrated risk.Nested) {
	everyone := a.pool.JudgedPatients()
	base, full := a.newForecast(), a.newForecast()
	// The integrated models' strata are the positions among the recipients, and a fold's are those in the pool.
	recipients := pick.Where(pick.All(len(a.pool.Cohorts)), func(k int) bool { return a.pool.Cohorts[k].Judged })
	a.predictByCox(base, everyone, integrated.Base, recipients)
	a.predictByCox(full, everyone, integrated.Full, recipients)
	a.judgeForecasts(results.Apparent, base, full)

	base, full = a.newForecast(), a.newForecast()
	for _, fold := range a.pool.Folds(everyone, risk.FoldCount, 0) {
		models, err := a.pool.FitPaper(pick.Without(everyone, fold))
		if err != nil {
			a.warn("no cross-validated Brier score: %v", err)
			return
		}
		a.predictByCox(base, fold, models.Base, pick.All(len(a.pool.Cohorts)))
		a.predictByCox(full, fold, models.Full, pick.All(len(a.pool.Cohorts)))
	}
	a.judgeForecasts(results.CrossValidated, base, full)
}

// predictByCox fills the forecast for some rows from a model of the paper's terms, given the cohort of each stratum.
func (a *analysis) predictByCox(into forecast, rows []int, cox risk.Cox, strata []int) {
	if cox.Fitted == nil {
		return
	}
	for stratum, cohort := range strata {
		own := pick.Common(rows, a.pool.Members[cohort])
		if len(own) == 0 {
			continue
		}
		first, _ := a.pool.Span(cohort)
		terms := linalg.TakeRows(a.pool.Cohorts[cohort].Terms, pick.Each(own, func(row int) int { return row - first }))
		a.predict(into, own, cox.Risks(terms), cox.Fitted.Baseline(stratum))
	}
}

// modelAtHorizons judges any other model's probabilities, with the covariates alone, which may be nil, as its base.
func (a *analysis) modelAtHorizons(saved, clinical *risk.Fits) {
	a.judgeForecasts(results.Apparent, a.apparentForecast(clinical), a.apparentForecast(saved))
	a.judgeForecasts(results.CrossValidated, a.heldOutForecast(clinical), a.heldOutForecast(saved))
}

func (a *analysis) apparentForecast(fits *risk.Fits) forecast {
	chances := a.newForecast()
	if fits == nil {
		return chances
	}
	for _, cohort := range a.pool.Judged() {
		rows := a.pool.Members[cohort]
		risks := pick.At(fits.Risks, rows)
		if baseline, err := survival.FitHazard(a.pool.Outcomes(rows), risks, a.pool.Cox.Ties); err == nil {
			a.predict(chances, rows, risks, baseline)
		}
	}
	return chances
}

// heldOutForecast gives each patient the scoreboard's risk, and a baseline from the other folds of their cohort.
func (a *analysis) heldOutForecast(fits *risk.Fits) forecast {
	chances := a.newForecast()
	if fits == nil {
		return chances
	}
	for _, t := range pick.Where(fits.Trials, func(t risk.Trial) bool { return t.Repeat == 0 }) {
		folds := [][]int{t.Test}
		if t.Fit == results.CrossStudy {
			folds = a.pool.Folds(t.Test, risk.FoldCount, 0)
		}
		for _, fold := range folds {
			others := pick.Without(a.pool.Members[t.Cohort], fold)
			if baseline, err := survival.FitHazard(a.pool.Outcomes(others), t.At(others), a.pool.Cox.Ties); err == nil {
				a.predict(chances, fold, t.At(fold), baseline)
			}
		}
	}
	return chances
}

// judgeForecasts adds the Brier scores and the calibration.
func (a *analysis) judgeForecasts(fit string, base, full forecast) {
	for h, horizon := range a.settings.Horizons {
		null := missing(a.pool.Rows())
		addBrier := func(cohort string, rows []int) {
			a.found.Brier = append(a.found.Brier, results.Brier{
				Cohort: cohort, Fit: fit, Horizon: horizon,
				Null: a.brier(null, rows, horizon),
				Base: a.brier(base[h], rows, horizon),
				Full: a.brier(full[h], rows, horizon),
			})
		}
		var followed []int
		for _, cohort := range a.pool.Judged() {
			name, rows := a.name(cohort), a.pool.Members[cohort]
			curve, err := survival.KaplanMeier(a.pool.Outcomes(rows))
			if err != nil || curve.Time[len(curve.Time)-1] <= horizon {
				a.warnOf(name, "cohort %s is not followed past day %g, so it has no AUC, Brier score or calibration there",
					name, horizon)
				continue
			}
			chance, _ := curve.At(horizon)
			for _, row := range rows {
				null[row] = chance
			}
			addBrier(name, rows)
			followed = append(followed, rows...)
		}
		if len(followed) > 0 {
			addBrier(results.All, followed)
			a.calibrate(fit, full[h], followed, horizon)
		}
	}
}

// brier is NaN where the model made no forecast.
func (a *analysis) brier(chances []float64, rows []int, horizon float64) float64 {
	chances = pick.At(chances, rows)
	if slices.ContainsFunc(chances, math.IsNaN) {
		return math.NaN()
	}
	score, err := survival.Brier(a.pool.Outcomes(rows), chances, horizon)
	if err != nil {
		a.warn("no Brier score at day %g: %v", horizon, err)
		return math.NaN()
	}
	return score
}

func (a *analysis) calibrate(fit string, chances []float64, rows []int, horizon float64) {
	rows = pick.Where(rows, func(row int) bool { return !math.IsNaN(chances[row]) })
	if rows == nil {
		return
	}
	count := min(mostBins, max(1, len(rows)/fewestInBin))
	bins, err := survival.Calibrate(a.pool.Outcomes(rows), pick.At(chances, rows), horizon, count)
	if err != nil {
		a.warn("no %s calibration at day %g: %v", fit, horizon, err)
	}
	for _, bin := range bins {
		row := results.Calibration{CalibrationBin: bin, Fit: fit, Horizon: horizon}
		a.found.Calibration = append(a.found.Calibration, row)
	}
}
