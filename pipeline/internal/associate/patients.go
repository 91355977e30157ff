package associate

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/survival"
)

// patients are the samples of a cohort that have an outcome and every covariate, and are not counted elsewhere.
type patients struct {
	cohort     *cohort.Cohort
	rows       []int
	events     int
	lacking    int        // samples with an outcome that are left out for want of a covariate
	covariates *mat.Dense // of all the cohort's samples; nil if there are none
}

// patientsOf skips the twins that are already counted, and adds its own to them.
func patientsOf(c *cohort.Cohort, covariates *mat.Dense, counted map[string]bool) *patients {
	p := &patients{cohort: c, covariates: covariates}
	for i, record := range c.Records {
		if !record.Known || counted[record.Twin] {
			continue
		}
		if covariates != nil && slices.ContainsFunc(covariates.RawRowView(i), math.IsNaN) {
			p.lacking++
			continue
		}
		if record.Twin != "" {
			counted[record.Twin] = true
		}
		p.rows = append(p.rows, i)
		if record.Event {
			p.events++
		}
	}
	return p
}

func count(cohorts []*patients) (size, events int) {
	for _, p := range cohorts {
		size += len(p.rows)
		events += p.events
	}
	return size, events
}

// coxOf prepares the models of some cohorts' patients, with a stratum for each. Its error is a reason to tell the user.
func coxOf(ties survival.Ties, cohorts ...*patients) (*survival.FeatureCox, error) {
	var y survival.Outcomes
	var terms []float64
	lacking := 0
	for stratum, p := range cohorts {
		lacking += p.lacking
		for _, i := range p.rows {
			y.Time = append(y.Time, p.cohort.Records[i].Days)
			y.Event = append(y.Event, p.cohort.Records[i].Event)
			y.Stratum = append(y.Stratum, stratum)
			if p.covariates != nil {
				terms = append(terms, p.covariates.RawRowView(i)...)
			}
		}
	}
	if len(y.Time) == 0 && lacking > 0 {
		return nil, errors.New("no patient has both an outcome and every covariate")
	}
	if len(y.Time) == 0 {
		return nil, errors.New("no patient has an outcome")
	}
	var covariates *mat.Dense
	if terms != nil {
		covariates = mat.NewDense(len(y.Time), len(terms)/len(y.Time), terms)
	}
	return survival.NewFeatureCox(y, covariates, ties)
}
