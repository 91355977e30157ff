package accuracy

import (
	"math"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// fitDonorless is fitLink for a link that only references teach. The chosen method is then auto.
func (c *Comparison) fitDonorless(link plan.Link) (*linkFit, error) {
	prior, err := link.Lesson.Prior()
	if err != nil {
		return nil, err
	}
	fit := &linkFit{models: make([]*impute.Model, len(c.Kept)), Failures: make([]string, len(c.Kept))}
	fit.models[0] = prior.Model()
	for i := 1; i < len(c.Kept); i++ {
		fit.Failures[i] = "it needs donors, and only the references measured this assay"
	}
	for _, holdout := range c.holdoutsFor(link) {
		onHoldout, err := c.judgeOnHoldout(link, holdout, fit.models[:1], nil)
		if err != nil {
			return nil, err
		}
		fit.Evaluations = append(fit.Evaluations, onHoldout)
	}
	return fit, nil
}

// leaveReferencesOut stands in for cross-validation where there are no donors: each reference is imputed from the others.
func leaveReferencesOut(link plan.Link) (*linkFit, error) {
	judged, err := link.Lesson.Judge()
	if err != nil {
		return nil, err
	}
	var leftOut []evaluation
	for i, judgement := range judged {
		leftOut = append(leftOut, evaluation{
			On:       link.Lesson.Cohorts[i],
			Evidence: results.LeftOutReference,
			Samples:  link.Lesson.References.Cohorts[i].Samples,
			Columns:  link.Targets.Columns,
			Scores:   []score{newScore(judgement)},
		})
	}
	return &linkFit{Evaluations: append(leftOut, average(leftOut))}, nil
}

// average is what to expect in a new cohort: the mean over the left-out references, weighted by their sizes.
func average(leftOut []evaluation) evaluation {
	mean := func(figure func(s score) float64) float64 {
		var sum, weights float64
		for _, e := range leftOut {
			if s := e.Scores[0]; s.Failure == "" && !math.IsNaN(figure(s)) {
				sum += float64(e.Samples) * figure(s)
				weights += float64(e.Samples)
			}
		}
		return sum / weights
	}
	overall := impute.Judgement{Accuracy: undefined}
	overall.Accuracy.R2 = mean(func(s score) float64 { return s.Accuracy.R2 })
	for j := range leftOut[0].Columns {
		overall.R2 = append(overall.R2, mean(func(s score) float64 { return s.R2[j] }))
		overall.Correlation = append(overall.Correlation, mean(func(s score) float64 { return s.Correlation[j] }))
		overall.HalfWidth90 = append(overall.HalfWidth90, mean(func(s score) float64 { return s.HalfWidth90[j] }))
	}
	return evaluation{
		On:       results.AllReferences,
		Evidence: results.LeftOutReference,
		Samples:  pick.Sum(leftOut, func(e evaluation) int { return e.Samples }),
		Columns:  leftOut[0].Columns,
		Scores:   []score{newScore(overall)},
	}
}
