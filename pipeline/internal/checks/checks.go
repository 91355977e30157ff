// Package checks looks at an analysis's data and results for what would make its conclusions mislead.
//
// A check is one function, with its reason and its thresholds beside it, and one line in a list below.
// Its warnings name the culprit and the line of config that mends it. What must be mended before a
// matrix's log is chosen, such as an outcome among its features, is found by package study.
package checks

import (
	"slices"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// beforeFit lists the checks that need no fitted model, which "integrate check" also runs.
// They run side by side, so none may change the data.
var beforeFit = []func(*Data) []string{
	endpointsDiffer,
	repeatedPatients,
	normalsAmongTumours,
	batchGoesWithOutcome,
	halvedFeatures,
	followsDepth,
	hiddenGroups,
	swappedLabels,
	unlikeDonors,
	earlyHorizons,
}

// afterFit lists the checks of a run's results.
var afterFit = []func(*Data, *results.Run) []string{
	cohortsDisagree,
}

// Data is what the checks look at.
type Data struct {
	Config  *config.Config
	Studies []*study.Study
	Design  *plan.Design

	panels []*panel
	unlike []unlikeRecipient
}

// Gather reads as much of the values as the checks need. After it, no check can fail.
func Gather(c *config.Config, studies []*study.Study, design *plan.Design) (*Data, error) {
	panels, err := gatherPanels(studies, design)
	if err != nil {
		return nil, err
	}
	unlike, err := findUnlike(design)
	if err != nil {
		return nil, err
	}
	return &Data{Config: c, Studies: studies, Design: design, panels: panels, unlike: unlike}, nil
}

// BeforeFit gives the warnings that need no fitted model. It then lets go of the values, to leave room for the fit.
func (d *Data) BeforeFit() []string {
	found := make([][]string, len(beforeFit))
	parallel.For(len(beforeFit), func(i int) { found[i] = beforeFit[i](d) })
	d.panels = nil
	return slices.Concat(found...)
}

// AfterFit gives the warnings about a run's results.
func (d *Data) AfterFit(run *results.Run) (warnings []string) {
	for _, check := range afterFit {
		warnings = append(warnings, check(d, run)...)
	}
	return warnings
}
