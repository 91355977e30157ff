package results

import (
	"math"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// FalseDiscoveryRate is the q below which a feature counts as found.
const FalseDiscoveryRate = 0.05

// Associations says which features of one assay go with survival.
type Associations struct {
	Assay    string
	Imputed  bool          // whether any cohort has it imputed
	Features []Association // in the assay's order
	Ranked   []int         // the positions of those with an estimate, by rising p
	Cohorts  []AssociatedCohort
	Leading  []CohortEstimates // of the first few that are ranked
}

// Association is one feature's log hazard ratio for a standard deviation.
type Association struct {
	Feature string
	Finding        // from all the cohorts
	Reason  string // why there is none

	Measured         Finding // from the patients who measured the feature
	Patients, Events int     // those patients
	Worth            float64 // how many more of them would give the precision that the imputed ones add
	R2               float64 // of its imputation, cross-validated among the donors
	I2, PAgree       float64 // how far the cohorts agree

	// GeneSignature is the imputed values' own association. It is given only where donors lack outcomes.
	GeneSignature survival.Estimate
}

// Finding is an estimate with its p-value, and its q-value within the assay.
type Finding struct {
	survival.Estimate
	P, Q float64
}

// Found reports whether the finding passes the false discovery rate.
func (f Finding) Found() bool { return f.Q < FalseDiscoveryRate }

// Interval gives the finding with its 95% interval.
func (f Finding) Interval() Interval {
	interval := Around(f.Value, f.SE)
	interval.P = f.P
	return interval
}

// AssociatedCohort is what one cohort gives to an assay's associations.
type AssociatedCohort struct {
	Name             string
	Imputed          bool
	Patients, Events int
	Lacking          int     // patients with an outcome who are left out for want of a covariate
	Trust            float64 // how far imputed patients count, from 0 to 1; NaN if they correct nothing
	Reason           string  // why an imputed cohort has no model
}

// CohortEstimates are one feature's estimates by cohort.
type CohortEstimates struct {
	Feature           int // among the assay's
	Measured, Imputed []CohortEstimate
	DonorsImputed     survival.Estimate // from the donors' out-of-fold values; NaN if Imputed is empty
}

// CohortEstimate is a log hazard ratio for a standard deviation of the values that a cohort has.
type CohortEstimate struct {
	Cohort string
	survival.Estimate
}

// Found counts the features that are found, with all the cohorts and by the measured patients alone.
func (a Associations) Found() (all, measured int) {
	for _, j := range a.Ranked {
		if a.Features[j].Found() {
			all++
		}
		if a.Features[j].Measured.Found() {
			measured++
		}
	}
	return all, measured
}

// Corrected counts the features whose estimate the imputed patients changed.
func (a Associations) Corrected() int {
	return pick.Count(a.Ranked, func(j int) bool { return a.Features[j].Worth > 0 })
}

// Gain is the mean share by which the imputed patients raise the precision of an estimate, or NaN if there is none.
func (a Associations) Gain() float64 {
	sum := 0.0
	for _, j := range a.Ranked {
		sum += a.Features[j].Worth / float64(a.Features[j].Patients)
	}
	return sum / float64(len(a.Ranked))
}

// Patients counts those of the cohorts that have the assay imputed, or else measured.
func (a Associations) Patients(imputed bool) (patients int) {
	for _, c := range a.Cohorts {
		if c.Imputed == imputed {
			patients += c.Patients
		}
	}
	return patients
}

// HasGeneSignatures reports whether any feature has one's association in place of its own.
func (a Associations) HasGeneSignatures() bool {
	_, found := pick.First(a.Features, func(f Association) bool { return !math.IsNaN(f.GeneSignature.Value) })
	return found
}

// CommonestReason is that for which most features have no estimate, or empty if all have one.
func (a Associations) CommonestReason() (reason string) {
	counts := map[string]int{}
	for _, f := range a.Features {
		if f.Reason == "" {
			continue
		}
		counts[f.Reason]++
		if counts[f.Reason] > counts[reason] {
			reason = f.Reason
		}
	}
	return reason
}

// MostLacking is the most patients that a cohort loses in any assay for want of a covariate.
func MostLacking(assays []Associations, cohort string) (patients int) {
	for _, a := range assays {
		c, _ := pick.First(a.Cohorts, func(c AssociatedCohort) bool { return c.Name == cohort })
		patients = max(patients, c.Lacking)
	}
	return patients
}
