package results

import (
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// Scoreboard judges every model of survival out of sample, on the same patients.
type Scoreboard struct {
	Rows []Prediction // by model; its cohorts, and then Pooled
	// Lead is the model that answers how well survival can be predicted: the saved one, or in place of the paper's the combined.
	Lead        risk.Kind
	Informative bool // whether the combined model has the imputed features

	OverClinical Interval               // the lead's pooled C less that of the covariates, if there are any
	OverSaved    map[risk.Kind]Interval // each ridge model's pooled C less the saved model's
	Weights      []Weight               // of the lead: the covariates, then each assay's largest first
}

// Prediction is one model's Harrell's C in a cohort, or Pooled.
type Prediction struct {
	Model            risk.Kind
	Cohort           string
	Fit              string // CrossStudy or CrossValidated; Mixed for a pool of both
	Patients, Events int
	C, Gain          Interval // the gain is over the genes model
}

// Mixed is the fit of a pool in which some cohorts are cross-validated and others not.
const Mixed = "mixed"

// Weight is a log hazard ratio: for a standard deviation of a feature, or a unit of a covariate.
type Weight struct {
	Source         string // measured, imputed or Covariate
	Assay, Feature string
	Value          float64
}

// Covariate is the source of a weight that belongs to no assay.
const Covariate = "covariate"

// Pools gives each model's pooled row.
func (b Scoreboard) Pools() []Prediction {
	return pick.Where(b.Rows, func(p Prediction) bool { return p.Cohort == Pooled })
}

// Pool finds one of them.
func (b Scoreboard) Pool(model risk.Kind) (Prediction, bool) {
	return pick.First(b.Pools(), func(p Prediction) bool { return p.Model == model })
}
