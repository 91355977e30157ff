package assess

import (
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// Calibration has up to this many bins, of at least this many patients.
const mostBins, fewestInBin = 5, 15

// forecast holds each patient's chance of outliving each horizon; NaN where there is none.
type forecast [][]float64

func (a *analysis) newForecast() forecast {
	return pick.Each(a.Horizons, func(float64) []float64 { return missing(len(a.IDs)) })
}

// predict fills the forecast for some rows, each under its cohort's baseline.
func (a *analysis) predict(into forecast, risks []float64, rows []int, baseline func(cohort int) survival.Hazard) {
	hazards := map[int]survival.Hazard{}
	for i, risk := range risks {
		cohort := a.Y.Stratum[rows[i]]
		if _, known := hazards[cohort]; !known {
			hazards[cohort] = baseline(cohort)
		}
		for h, horizon := range a.Horizons {
			into[h][rows[i]] = hazards[cohort].Survival(risk, horizon)
		}
	}
}

// accuracyAtHorizons judges the integrated models' probabilities. A cohort's
// baseline needs its own outcomes, so the honest figure is cross-validated, not cross-study.
func (a *analysis) accuracyAtHorizons(f *Findings, fitted *learn.Fitted) {
	base, full := a.newForecast(), a.newForecast()
	fill := func(_ int, rows []int, baseModel, fullModel risk.Cox) {
		if baseModel.Fitted != nil {
			a.predict(base, baseModel.Risk(a.X, rows), rows, baseModel.Fitted.Baseline)
		}
		if fullModel.Fitted != nil {
			a.predict(full, fullModel.Risk(a.X, rows), rows, fullModel.Fitted.Baseline)
		}
	}
	fill(0, a.everyone(), fitted.Base, fitted.Full)
	a.judgeForecasts(f, results.Apparent, base, full)

	base, full = a.newForecast(), a.newForecast()
	if err := a.eachFold(a.everyone(), 0, fill); err != nil {
		a.warn("no cross-validated Brier score: %v", err)
		return
	}
	a.judgeForecasts(f, results.CrossValidated, base, full)
}

func (a *analysis) judgeForecasts(f *Findings, fit string, base, full forecast) {
	for h, horizon := range a.Horizons {
		null := missing(len(a.IDs))
		brier := func(cohort string, rows []int) results.Brier {
			return results.Brier{Cohort: cohort, Fit: fit, Horizon: horizon, Null: a.brier(null, rows, horizon), Base: a.brier(base[h], rows, horizon), Full: a.brier(full[h], rows, horizon)}
		}
		var followed []int
		for cohort, rows := range a.members {
			km, err := survival.KaplanMeier(a.Outcomes(rows))
			if err != nil || km.Time[len(km.Time)-1] <= horizon {
				a.warnOf(a.Cohorts[cohort], "cohort %s is not followed past day %g, so it has no Brier score or calibration there", a.Cohorts[cohort], horizon)
				continue
			}
			chance, _ := km.At(horizon)
			for _, row := range rows {
				null[row] = chance
			}
			f.Brier, followed = append(f.Brier, brier(a.Cohorts[cohort], rows)), append(followed, rows...)
		}
		if len(followed) > 0 {
			f.Brier = append(f.Brier, brier(results.All, followed))
			f.Calibration = append(f.Calibration, a.calibrate(fit, full[h], followed, horizon)...)
		}
	}
}

// brier is NaN where the model made no forecast.
func (a *analysis) brier(chances []float64, rows []int, horizon float64) float64 {
	chances = pick.At(chances, rows)
	if slices.ContainsFunc(chances, math.IsNaN) {
		return math.NaN()
	}
	score, err := survival.Brier(a.Outcomes(rows), chances, horizon)
	if err != nil {
		a.warn("no Brier score at day %g: %v", horizon, err)
		return math.NaN()
	}
	return score
}

func (a *analysis) calibrate(fit string, chances []float64, rows []int, horizon float64) []results.Calibration {
	if rows = pick.Where(rows, func(row int) bool { return !math.IsNaN(chances[row]) }); rows == nil {
		return nil
	}
	bins, err := survival.Calibrate(a.Outcomes(rows), pick.At(chances, rows), horizon, min(mostBins, max(1, len(rows)/fewestInBin)))
	if err != nil {
		a.warn("no %s calibration at day %g: %v", fit, horizon, err)
	}
	return pick.Each(bins, func(bin survival.CalibrationBin) results.Calibration {
		return results.Calibration{CalibrationBin: bin, Fit: fit, Horizon: horizon}
	})
}
