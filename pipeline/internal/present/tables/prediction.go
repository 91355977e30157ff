package tables

import "github.com/integrate/integrate/pipeline/internal/results"

func prediction(s *results.Survival) Table {
	header := []string{"model", "cohort", "fit", "patients", "events", "c", "se", "gain", "gain_se", "ci_low", "ci_high", "saved"}
	return Table{"prediction.tsv", header, func(row func(...any)) {
		for _, p := range s.Scoreboard.Rows {
			row(string(p.Model), p.Cohort, p.Fit, p.Patients, p.Events, p.C.Value, p.C.SE, p.Gain.Value, p.Gain.SE, p.Gain.Low, p.Gain.High, p.Model == s.Saved)
		}
	}}
}

func weights(b results.Scoreboard) Table {
	return Table{"weights.tsv", []string{"model", "source", "assay", "feature", "weight"}, func(row func(...any)) {
		for _, w := range b.Weights {
			row(string(b.Lead), w.Source, orNA(w.Assay), w.Feature, w.Value)
		}
	}}
}
