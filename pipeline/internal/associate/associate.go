// Package associate says which features go with survival. It starts from the patients who measured a feature, and
// corrects their estimate by how its imputed values behave in the others. [survival.Correct] has the equations.
package associate

import (
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

// Data is what the associations are estimated from.
type Data struct {
	Design *plan.Design
	Model  *model.Model // gives the imputed values and the covariates
	// OutOfFold gives the donors' imputed values in the design's k-th link, or nil.
	OutOfFold func(k int) *plan.OutOfFold
	Ties      survival.Ties
	// Advance is told of each further number of values that have been fitted. Its error stops the work.
	Advance func(values int) error
}

// Values bounds the sum of what Advance is told.
func (d Data) Values() (values int) {
	for _, assay := range d.Design.Assays() {
		for i, c := range d.Design.Cohorts {
			values += len(c.Samples) * len(d.Design.Columns(i, assay))
		}
	}
	return values
}

// Estimate gives the associations of every assay, the imputed ones first. It reads no held-out value.
func Estimate(d Data) (all []results.Associations, err error) {
	for _, name := range pick.Distinct(slices.Concat(d.Design.Targets(), d.Design.Assays())) {
		found, err := newAssay(d, name).estimate()
		if err != nil {
			return nil, fmt.Errorf("relating %s to survival: %w", name, err)
		}
		all = append(all, found)
	}
	return all, nil
}

// An assay is the work on one assay's features.
type assay struct {
	Data
	name       string
	features   []string
	measured   []*patients
	recipients []*recipient
	// predictors are the distinct lists of links that serve a recipient.
	predictors [][]int

	fits    []survival.FeatureFit // by feature, from the measured values
	sources []*source             // by feature
}

// A source is the patients who measured some features.
type source struct {
	cohorts []*patients // in the order of the strata
	failure string      // why they allow no model; empty if they do
}

var noEstimate = survival.Estimate{Value: math.NaN(), SE: math.NaN()}

// panelWidth is how many features of so many patients to work on at once: some 8 MiB, unless that is very few.
func panelWidth(patients int) int {
	const cells, narrowest = 1 << 20, 128
	return max(narrowest, cells/max(1, patients))
}

func newAssay(d Data, name string) *assay {
	a := &assay{Data: d, name: name, features: d.Design.Features[name]}
	// Those who measured the assay come first, so that a patient with several samples counts there.
	counted := map[string]bool{}
	for _, c := range d.Design.Cohorts {
		if c.Measured(name) != nil {
			a.measured = append(a.measured, patientsOf(c, d.Model.Covariates(c), counted))
		}
	}
	donorStudies := pick.Distinct(pick.Each(d.Design.Donors(name), func(c *cohort.Cohort) string { return c.Study }))
	for i, c := range d.Design.Cohorts {
		links := d.Design.LinksTo(i, name)
		if len(links) == 0 {
			continue
		}
		predictor := slices.IndexFunc(a.predictors, func(other []int) bool { return slices.Equal(other, links) })
		if predictor < 0 {
			predictor = len(a.predictors)
			a.predictors = append(a.predictors, links)
		}
		r := &recipient{patients: patientsOf(c, d.Model.Covariates(c), counted)}
		r.Predictor = predictor
		r.SameStudy = slices.Equal(donorStudies, []string{c.Study})
		a.recipients = append(a.recipients, r)
	}
	return a
}

func (a *assay) estimate() (results.Associations, error) {
	for _, r := range a.recipients {
		if err := a.fitRecipient(r); err != nil {
			return results.Associations{}, err
		}
	}
	if err := a.fitMeasured(); err != nil {
		return results.Associations{}, err
	}
	corrected, trust, err := survival.Correct(a.fits, pick.Each(a.recipients, func(r *recipient) survival.Recipient {
		return r.Recipient
	})...)
	if err != nil {
		return results.Associations{}, err
	}
	return a.describe(corrected, trust), nil
}
