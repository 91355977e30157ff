// Package survival analyses right-censored times to an event: stratified Cox
// models, a ridge Cox model and a marginal screen for many features, hazard ratios
// from partly predicted features ([Correct]), concordance, Kaplan-Meier curves,
// the Brier score, calibration, and the pooling of estimates across studies.
//
// Conventions follow R's survival package. In particular, times that differ
// only by rounding are tied, and an event comes before a censoring at the same
// time. An estimate that the data leave undefined is an error, not a NaN,
// unless it is that of one feature among many.
package survival

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Errors for data that are valid but leave an estimate undefined.
var (
	ErrNoEvents = errors.New("no patient has an event")
	ErrNoPairs  = errors.New("no two patients can be compared: no event comes before the end of another patient's follow-up")
	ErrHorizon  = errors.New("follow-up ends before the horizon")
)

// Outcomes holds the follow-up of n patients.
type Outcomes struct {
	Time    []float64 // to the event or to censoring; finite and not negative
	Event   []bool    // false for a censored patient
	Stratum []int     // nil for one stratum, else labels from 0, not all of which need occur
}

func (y Outcomes) check() error {
	n := len(y.Time)
	switch {
	case n == 0:
		return errors.New("there are no patients")
	case len(y.Event) != n:
		return fmt.Errorf("%d times but %d event statuses", n, len(y.Event))
	case y.Stratum != nil && len(y.Stratum) != n:
		return fmt.Errorf("%d times but %d stratum labels", n, len(y.Stratum))
	}
	for i, time := range y.Time {
		if !finite(time) || time < 0 {
			return fmt.Errorf("patient %d: time is %v (expected a finite number, 0 or more)", i+1, time)
		}
		if y.stratum(i) < 0 {
			return fmt.Errorf("patient %d: stratum is %d (expected 0 or more)", i+1, y.Stratum[i])
		}
	}
	return nil
}

// checkValues requires one finite value for each patient.
func (y Outcomes) checkValues(name string, values []float64) error {
	if len(values) != len(y.Time) {
		return fmt.Errorf("%d times but %d values of %s", len(y.Time), len(values), name)
	}
	if i := slices.IndexFunc(values, notFinite); i >= 0 {
		return fmt.Errorf("patient %d: %s is %v (expected a finite number)", i+1, name, values[i])
	}
	return nil
}

func (y Outcomes) stratum(patient int) int {
	if y.Stratum == nil {
		return 0
	}
	return y.Stratum[patient]
}

func (y Outcomes) unstratified() Outcomes { return Outcomes{Time: y.Time, Event: y.Event} }

func finite(v float64) bool    { return math.Abs(v) <= math.MaxFloat64 }
func notFinite(v float64) bool { return !finite(v) }
