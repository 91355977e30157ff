package assess

import (
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

// Frozen is a saved model, as far as its validation needs it.
type Frozen struct {
	Base, Full []float64 // coefficients
	Cutpoints  [2]float64
	Baseline   survival.Hazard // of the full model; needed only with horizons
}

// Validate judges a saved model on one new cohort. Nothing is fitted.
func Validate(p Patients, s Settings, model Frozen) (*Findings, error) {
	if !slices.Contains(p.Y.Event, true) {
		return nil, fault.Errorf("no events among the patients with complete data; check the clinical table's event column")
	}
	a := newAnalysis(p, s)
	f := &Findings{Base: Fit{Coef: model.Base}, Full: Fit{Coef: model.Full}}
	var r round
	r.add(a, a.everyone(), 0, f.Base, f.Full)
	f.OutOfSample = results.External
	f.Concordance = a.concordance([]trial{{fit: results.External, rounds: []round{r}}})
	f.Curves = a.curves(results.External, groupsAt(model.Cutpoints, r.full))

	full := a.newForecast()
	a.predict(full, f.Full, r.rows, func(int) survival.Hazard { return model.Baseline })
	a.judgeForecasts(f, results.External, a.newForecast(), full)
	f.Warnings = a.warnings
	return f, nil
}
