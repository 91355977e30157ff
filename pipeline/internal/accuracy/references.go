package accuracy

import (
	"math"
	"slices"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// baselinesFor adds auto without the references to the baselines, if references teach any link.
func (s Settings) baselinesFor(d *plan.Design) []impute.Method {
	if slices.ContainsFunc(d.Links, func(l plan.Link) bool { return l.Lesson != nil && l.HasDonors() }) {
		return append([]impute.Method{impute.AutoWithoutPrior{}}, s.Baselines...)
	}
	return s.Baselines
}

// references says what each reference counted for in the k-th link under a kept method. It is nil unless that is auto.
func (c *Comparison) references(k, kept int) (rows []results.Reference) {
	lesson := c.design.Links[k].Lesson
	if _, isAuto := c.Kept[kept].(impute.Auto); !isAuto || lesson == nil {
		return nil
	}
	for i, name := range lesson.Cohorts {
		trust := math.NaN()
		if c.fits[k].Trust != nil {
			trust = c.fits[k].Trust[i]
		}
		rows = append(rows, results.Reference{
			Name:     name,
			Patients: lesson.References.Cohorts[i].Samples,
			Inputs:   len(lesson.References.Anchors),
			Targets:  len(lesson.References.Targets),
			Trust:    trust,
		})
	}
	return rows
}
