package results

import (
	"math"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// Scoreboard judges every model of survival out of sample, on the same patients.
type Scoreboard struct {
	Rows []Prediction // by model; its cohorts, and then Pooled
	// Lead is the model that answers how well survival can be predicted: the saved one, or in place of the paper's the combined.
	Lead        risk.Kind
	Informative bool // whether the combined model has the imputed features

	References      []string // those whose outcomes the ridge models borrow from
	ReferenceEvents int

	Descriptions map[risk.Kind]string
	OverClinical map[risk.Kind]Interval // each model's pooled C less that of the covariates, if there are any
	OverSaved    map[risk.Kind]Interval // that of each model that could be saved, less the saved model's
	Weights      []Weight               // of the lead: the covariates, then each assay's largest first
}

// Judged is one model in one cohort, or Pooled.
type Judged struct {
	Model  risk.Kind
	Cohort string
	Fit    string // CrossStudy or CrossValidated, Mixed for a pool of both, or that of a saved model
}

// Prediction is a model's Harrell's C.
type Prediction struct {
	Judged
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
	R2             float64 // of an imputed feature, as the recipients can expect it; else NaN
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

// AddAccuracy gives each imputed feature's weight its R², as the mean of what the recipients can expect.
func (b Scoreboard) AddAccuracy(assays []Assay) {
	for _, assay := range assays {
		sums, counts := map[string]float64{}, map[string]float64{}
		for _, u := range assay.Uncertainty {
			for j, r2 := range u.R2 {
				if !math.IsNaN(r2) {
					sums[u.Features[j]] += r2
					counts[u.Features[j]]++
				}
			}
		}
		for i, w := range b.Weights {
			if w.Source == Imputed && w.Assay == assay.Name {
				b.Weights[i].R2 = sums[w.Feature] / counts[w.Feature]
			}
		}
	}
}

// AUC is a model's cumulative/dynamic area under the ROC curve at a horizon.
type AUC struct {
	Judged
	Horizon float64
	Cases   int
	AUC     Interval
	Reason  string // why it is not defined
}

// PooledAUC gives a model's pooled rows at the horizons where it has one.
func (s *Survival) PooledAUC(model risk.Kind) []AUC {
	return pick.Where(s.AUC, func(a AUC) bool { return a.Model == model && a.Cohort == Pooled && a.Reason == "" })
}

// ROC is a model's pooled curve at a horizon.
type ROC struct {
	Model                          risk.Kind
	Horizon                        float64
	FalsePositiveRate, Sensitivity []float64
}

// Slope is a model's calibration slope.
type Slope struct {
	Judged
	Slope Interval
}

// RiskGroup compares one third of a model's risk with the lowest that has patients.
type RiskGroup struct {
	Judged
	Group, Reference string
	Patients, Events int
	LogHR            Interval
}
