package summary

import (
	"github.com/integrate/integrate/pipeline/internal/newcohort"
)

// Prediction is the summary of a new cohort under a saved model, whose results lie in dir.
func Prediction(o *newcohort.Outcome, dir string) string {
	var p Page
	p.Heading("Cohort %s", o.Cohort.Name)
	p.Sentences(o.Description...)
	if o.Validation != nil {
		p.Heading("Validation")
		p.Sentences(o.Answer...)
	}
	p.Heading("Results are in %s", dir)
	return p.String()
}
