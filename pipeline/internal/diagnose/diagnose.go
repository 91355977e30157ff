// Package diagnose shows how far the cohorts are alike, and so how far an imputation may carry over.
package diagnose

import (
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Likeness is what the cohorts' inputs show, whatever is fitted to them.
type Likeness struct {
	Before, After results.Projection
	Shifts        map[string][]results.Shift // by target assay
	Warnings      []string
}

// Compare words its warnings for the chosen method.
func Compare(d *plan.Design, method string) (l Likeness, err error) {
	l.Shifts = map[string][]results.Shift{}
	for _, assay := range d.Targets() {
		shifts, warnings, err := Shifts(d, assay, method)
		if err != nil {
			return l, err
		}
		l.Shifts[assay], l.Warnings = shifts, append(l.Warnings, warnings...)
	}
	l.Before, l.After, err = Projections(d)
	return l, err
}
