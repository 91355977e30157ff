package newcohort

import (
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// usualTreatment is what all of the model's cohorts had done to an assay, as far as a file cannot show the need for it.
func usualTreatment(m *model.Model, assay string) study.Treatment {
	usual := study.Treatment{Log: "auto"}
	blocks := pick.Where(pick.Each(m.Cohorts, func(c model.Cohort) *cohort.Block { return c.Input(assay) }), func(b *cohort.Block) bool { return b != nil })
	if ways := pick.Distinct(pick.Each(blocks, func(b *cohort.Block) string { return b.Treatment.Normalise })); len(ways) == 1 {
		usual.Normalise = ways[0]
	}
	if logs := pick.Distinct(pick.Each(blocks, func(b *cohort.Block) string { return b.Treatment.Log })); slices.Equal(logs, []string{"mvalue"}) {
		usual.Log = "mvalue"
	}
	return usual
}

// warnOfScale names the samples, the features or the whole cohort, where they are unlike what the model has learnt from.
func (o *Outcome) warnOfScale(s *study.Study, like model.Cohort) {
	o.Warnings = append(o.Warnings, o.Cohort.Doubts()...)
	for _, b := range o.Cohort.Blocks {
		read, assay := s.Matrix(b.Assay), o.Model.Assay(b.Assay)
		if like.Name != "" {
			if logged := read.Spec.Log == "log2" || read.Spec.Log == "log2p1"; read.Spec.Normalise == "none" && read.LooksUnlogged() != logged {
				_, most := read.Range()
				o.Warn("%s: its largest value, %g, is odd for log: %s, which is applied as in %s; if its scale differs, add --set assays.%s.log=...",
					read.Spec.Path, most, read.Spec.Log, like.Name, b.Assay)
			}
			continue
		}
		o.Warnings = append(o.Warnings, b.Silent(o.Cohort.Name, assay.Features, assay.Donors)...)
		if assay.Donors.SD == nil || o.Model.Scale {
			continue
		}
		varying := pick.Where(pick.All(len(b.Columns)), func(j int) bool { return assay.Donors.SD[b.Columns[j]] > 0 })
		ratios := pick.Each(varying, func(j int) float64 { return b.Centre.SD[j] / assay.Donors.SD[b.Columns[j]] })
		if len(ratios) == 0 {
			continue
		}
		if spread := stats.Median(ratios); spread < 0.5 || spread > 2 {
			o.Warn("%s: its values have %.2f times the spread of the donors', as on another scale or log, and whatever the model does not standardise scales with that; convert them to log2, or fit the model with scale: true",
				read.Spec.Path, spread)
		}
	}
}
