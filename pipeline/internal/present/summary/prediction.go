package summary

import (
	"github.com/integrate/integrate/pipeline/internal/newcohort"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Prediction is the summary of a new cohort under a saved model, whose results lie in dir.
func Prediction(o *newcohort.Outcome, dir string) string {
	var p Page
	p.Heading("Cohort %s", o.Cohort.Name)
	p.Sentences(o.Description...)
	if o.Validation != nil {
		terms := o.Model.Terms()
		p.validation(o.Validation, len(terms) > terms.Base(), o.Answer)
	}
	p.Heading("Results are in %s", dir)
	return p.String()
}

// validation says how well a saved model, with or without components, ranks a new cohort.
func (p *Page) validation(s *results.Survival, components bool, answer []string) {
	if c, found := s.PooledHarrell(results.External); found && !components {
		p.Heading("Harrell's C is %.3f (SE %.3f); the model has no imputed component, so there is no gain to report", c.Full, c.FullSE)
		return
	}
	p.concordance(s)
	p.Sentences(answer...)
}
