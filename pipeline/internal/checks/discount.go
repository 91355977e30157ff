package checks

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Discount gives each assay the R² that its unlike recipients can expect. Under auto it also lowers their
// own rows of accuracy and uncertainty to that figure. The tables of a named method never change.
func (d *Data) Discount(assays []results.Assay) {
	for i := range assays {
		assay := &assays[i]
		for _, u := range d.unlike {
			if u.assay == assay.Name {
				discount(assay, u)
			}
		}
	}
}

func discount(assay *results.Assay, u unlikeRecipient) {
	r2 := u.kept() * assay.MeanR2(assay.Method, assay.Within())
	row := &results.Accuracy{}
	for i, own := range assay.ByRecipient {
		if own.Cohort != u.cohort {
			continue
		}
		row = &assay.ByRecipient[i]
		if row.Evidence == results.AmongDonors || row.Evidence == results.SameStudy {
			r2 = u.kept() * row.R2
		}
		r2 = min(r2, row.R2)
	}
	if !(r2 >= 0) {
		return // the donors' own figure is warning enough
	}
	if assay.Method == (impute.Auto{}).Name() {
		r2 = lowerUncertainty(assay.Uncertainty, u.cohort, r2)
		row.Accuracy = onlyR2(r2)
		row.Evidence = results.Discounted
	}
	assay.Unlike = append(assay.Unlike, results.Unlike{Cohort: u.cohort, R2: r2})
}

// lowerUncertainty scales a cohort's expected R² of each feature so that their mean is no more than most, and widens
// the intervals to match. It returns the lower of the two figures.
func lowerUncertainty(all []results.Uncertainty, cohort string, most float64) float64 {
	own := pick.Where(all, func(u results.Uncertainty) bool { return u.Cohort == cohort })
	expected := pick.Flat(own, func(u results.Uncertainty) []float64 { return u.R2 })
	mean := stat.Mean(pick.Where(expected, func(r2 float64) bool { return !math.IsNaN(r2) }), nil)
	switch {
	case math.IsNaN(mean):
		return most
	case mean <= most:
		return mean
	}
	for _, u := range own {
		for j, before := range u.R2 {
			u.R2[j] = before * most / mean
			if before > 0 && before < 1 {
				u.HalfWidth90[j] *= math.Sqrt((1 - u.R2[j]) / (1 - before))
			}
		}
	}
	return most
}

// onlyR2 is an accuracy whose spectral figures are unknown.
func onlyR2(r2 float64) impute.Accuracy {
	unknown := [2]float64{math.NaN(), math.NaN()}
	return impute.Accuracy{R2: r2, Frobenius: math.Sqrt(1 - r2), Spectral: math.NaN(), Left: unknown, Right: unknown}
}
