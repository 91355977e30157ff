package pipeline

import (
	"github.com/integrate/integrate/pipeline/internal/checks"
	"github.com/integrate/integrate/pipeline/internal/plan"
)

// inspect runs the checks that need no fit, and adds their warnings to the design's.
// The checks of the results start from what it returns.
func inspect(in *inputs, design *plan.Design) (*checks.Data, error) {
	data, err := checks.Gather(in.settings, in.studies, design)
	if err != nil {
		return nil, err
	}
	design.Warnings = append(design.Warnings, data.BeforeFit()...)
	return data, nil
}
