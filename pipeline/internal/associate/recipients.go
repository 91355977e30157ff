package associate

import (
	"slices"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/survival"
)

// A recipient is a cohort that has the assay imputed.
type recipient struct {
	*patients
	survival.Recipient
	failure string // why its patients allow no model; empty if they do
}

// fitRecipient estimates the association of each imputed feature, as if it were measured.
func (a *assay) fitRecipient(r *recipient) error {
	r.Estimates = slices.Repeat([]survival.Estimate{noEstimate}, len(a.features))
	cox, failure := coxOf(a.Ties, r.patients)
	if failure != nil {
		r.failure = failure.Error()
		return nil //nolint:nilerr // the other cohorts can do without it
	}
	values, err := a.Model.Imputed(r.cohort, a.name)
	if err != nil {
		return err
	}
	width := panelWidth(len(r.cohort.Samples))
	for from := 0; from < len(values.Columns); from += width {
		panel := values.Panel(from, min(from+width, len(values.Columns)))
		if len(r.rows) < len(r.cohort.Samples) {
			panel = linalg.TakeRows(panel, r.rows)
		}
		fits, err := cox.Fit(panel)
		if err != nil {
			return err
		}
		for j, fit := range fits {
			r.Estimates[values.Columns[from+j]] = fit.Estimate
		}
		if err := a.Advance(len(r.cohort.Samples) * len(fits)); err != nil {
			return err
		}
	}
	return nil
}

// geneSignature pools the recipients' own estimates of a feature.
func (a *assay) geneSignature(feature int) survival.Estimate {
	var estimates []survival.Estimate
	for _, own := range a.imputedEstimates(feature) {
		estimates = append(estimates, own.Estimate)
	}
	pooled, err := survival.PoolFixed(estimates)
	if err != nil {
		return noEstimate
	}
	return pooled.Estimate
}
