package plan

import (
	"math"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
)

// DonorScale pools each feature's mean and variance over the donors that measured it, or without donors over all cohorts.
func (d *Design) DonorScale(assay string) cohort.Centre {
	count := len(d.Features[assay])
	pooled := cohort.Centre{Mean: make([]float64, count), SD: make([]float64, count)}
	anyDonors := pick.Where(d.Cohorts, d.Donates)
	if anyDonors == nil {
		anyDonors = d.Cohorts
	}
	// The assay's own donors come last, and so prevail.
	for _, donors := range []cohort.Cohorts{anyDonors, d.Donors(assay)} {
		for _, part := range donors.ByMeasured(cohort.Selection{Assay: assay, Columns: pick.All(count)}) {
			means, variances := make([]float64, len(part.Columns)), make([]float64, len(part.Columns))
			for _, c := range part.Cohorts {
				b, share := c.Measured(assay), float64(len(c.Samples))/float64(part.Cohorts.Rows())
				pooled.Scaled = b.Centre.Scaled
				for j, at := range pick.Among(part.Columns, b.Columns) {
					means[j] += share * b.Centre.Mean[at]
					variances[j] += share * b.Centre.SD[at] * b.Centre.SD[at]
				}
			}
			for j, column := range part.Columns {
				pooled.Mean[column], pooled.SD[column] = means[j], math.Sqrt(variances[j])
			}
		}
	}
	return pooled
}
