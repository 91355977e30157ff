package tables

import (
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Exclusions lists what was set aside.
func Exclusions(all []results.Exclusion) Table {
	return Table{"exclusions.tsv", []string{"study", "source", "kind", "id", "reason"}, func(row func(...any)) {
		for _, e := range all {
			row(e.Study, e.Source, e.Kind, e.ID, e.Reason)
		}
	}}
}

func cohorts(run *results.Run) Table {
	header := []string{"cohort", "study", "assay", "role", "samples", "outcomes", "events", "anchor_gaps", "target_gaps", "features"}
	assays := pick.Each(run.Assays, func(a results.Assay) string { return a.Name })
	if len(assays) == 0 {
		assays = []string{run.Main}
	}
	return Table{"cohorts.tsv", header, func(row func(...any)) {
		for _, c := range run.Cohorts {
			for _, assay := range assays {
				row(c.Name, c.Study, assay, string(c.Roles[assay]), c.Samples, c.Outcomes, c.Events,
					c.AnchorGaps, c.TargetGaps, c.Features[assay])
			}
		}
	}}
}

// Renamings lists the features that have a new name, if any has.
func Renamings(all []study.Renaming) Set {
	if all == nil {
		return nil
	}
	return Set{{"renamings.tsv", []string{"study", "assay", "from", "to", "rule"}, func(row func(...any)) {
		for _, r := range all {
			row(r.Study, r.Assay, r.From, r.To, r.Rule)
		}
	}}}
}

func twins(all []study.Twins) Table {
	header := []string{"study_1", "id_1", "study_2", "id_2", "similarity", "outcomes", "covariates", "verdict", "dropped"}
	return Table{"duplicates.tsv", header, func(row func(...any)) {
		for _, t := range all {
			row(t.Studies[0], t.IDs[0], t.Studies[1], t.IDs[1], t.Similarity, t.Outcomes, t.Covariates, map[bool]string{true: "likely", false: "possible"}[t.Likely], orNA(t.Dropped))
		}
	}}
}
