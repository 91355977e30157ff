package tables

import (
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
)

func layout(assays []results.Assay, survival *results.Survival) Table {
	return Table{"layout.tsv", []string{"assay", "p1", "p2", "m1", "m2", "rank", "selected", "method"}, func(row func(...any)) {
		for _, a := range assays {
			var selected any
			if survival != nil && survival.Screens != nil {
				screen, _ := pick.First(survival.Screens, func(s results.Screen) bool { return s.Assay == a.Name })
				selected = screen.Selected
			}
			row(a.Name, a.Donors+a.Recipients, a.Anchors+a.Targets, a.Donors, a.Anchors, a.Rank, selected, a.Method)
		}
	}}
}

func imputation(assays []results.Assay) Table {
	header := []string{
		"assay", "cohort", "method", "r2", "relative_frobenius", "relative_spectral",
		"left_correlation_1", "left_correlation_2", "right_correlation_1", "right_correlation_2", "samples", "chosen", "failure",
		"judged_on", "evidence", "inputs", "targets",
	}
	return Table{"imputation.tsv", header, func(row func(...any)) {
		for _, a := range assays {
			for _, s := range slices.Concat(a.Scoreboard, a.ByRecipient) {
				row(a.Name, s.Cohort, s.Method, s.R2, s.Frobenius, s.Spectral,
					s.Left[0], s.Left[1], s.Right[0], s.Right[1], s.Samples, s.Method == a.Method, orNA(s.Failure),
					s.JudgedOn, string(s.Evidence), s.Inputs, s.Targets)
			}
		}
	}}
}

// references gives no table unless references taught an assay.
func references(assays []results.Assay) Set {
	if !slices.ContainsFunc(assays, func(a results.Assay) bool { return a.References != nil }) {
		return nil
	}
	header := []string{"assay", "reference", "patients", "inputs", "targets", "trust"}
	return Set{{name: "references.tsv", header: header, rows: func(row func(...any)) {
		for _, a := range assays {
			for _, r := range a.References {
				row(a.Name, r.Name, r.Patients, r.Inputs, r.Targets, r.Trust)
			}
		}
	}}}
}

func features(assays []results.Assay) Table {
	return Table{"features.tsv", []string{"assay", "cohort", "method", "feature", "r2", "correlation"}, func(row func(...any)) {
		for _, a := range assays {
			for _, f := range a.Features {
				row(a.Name, f.Cohort, a.Method, f.Feature, f.R2, f.Correlation)
			}
		}
	}}
}

func shift(assays []results.Assay) Table {
	return Table{"shift.tsv", []string{"assay", "cohort", "outside", "expected", "spread_ratio"}, func(row func(...any)) {
		for _, a := range assays {
			for _, s := range a.Shifts {
				row(a.Name, s.Cohort, s.Outside, s.Expected, s.Spread)
			}
		}
	}}
}

func uncertainty(assays []results.Assay) Table {
	return Table{"uncertainty.tsv", []string{"cohort", "assay", "feature", "r2", "half_width_90"}, func(row func(...any)) {
		for _, a := range assays {
			for _, u := range a.Uncertainty {
				for j, feature := range u.Features {
					if u.R2 == nil {
						row(u.Cohort, a.Name, feature, nil, nil)
					} else {
						row(u.Cohort, a.Name, feature, u.R2[j], u.HalfWidth90[j])
					}
				}
			}
		}
	}}
}
