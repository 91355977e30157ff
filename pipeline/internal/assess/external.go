package assess

import (
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// Validate judges a saved model on one new cohort. Nothing is fitted. Base are the coefficients of the
// first terms, which it is compared with. The baseline is needed only with horizons.
func Validate(p learn.Patients, s Settings, saved *model.Prognosis, base []float64, baseline survival.Hazard) (*Findings, error) {
	if !slices.Contains(p.Y.Event, true) {
		return nil, fault.Errorf("no events among the patients with complete data; check the clinical table's event column")
	}
	a := newAnalysis(p, s)
	f, rows := new(Findings), a.everyone()
	r := round{rows: rows, fold: make([]int, len(rows)), base: risk.Cox{Coef: base}.Risk(a.X, rows), full: a.Risk}
	f.Saved, f.OutOfSample = saved.Kind(), results.External
	f.Concordance = a.concordance([]trial{{fit: results.External, rounds: []round{r}}})
	f.Curves = a.curves(results.External, groupsAt(saved.Cutpoints, r.full))

	full := a.newForecast()
	a.predict(full, r.full, r.rows, func(int) survival.Hazard { return baseline })
	a.judgeForecasts(f, results.External, a.newForecast(), full)
	f.Warnings = a.warnings
	return f, nil
}
