package tables

import (
	"math"

	"github.com/integrate/integrate/pipeline/internal/results"
)

func prediction(s *results.Survival) Table {
	header := []string{
		"model", "cohort", "fit", "patients", "events", "c", "se", "gain", "gain_se", "ci_low", "ci_high", "saved",
		"c_low", "c_high",
	}
	return Table{"prediction.tsv", header, func(row func(...any)) {
		for _, p := range s.Scoreboard.Rows {
			row(string(p.Model), p.Cohort, p.Fit, p.Patients, p.Events, p.C.Value, p.C.SE,
				p.Gain.Value, p.Gain.SE, p.Gain.Low, p.Gain.High, p.Model == s.Saved, p.C.Low, p.C.High)
		}
	}}
}

func weights(b results.Scoreboard) Table {
	return Table{"weights.tsv", []string{"model", "source", "assay", "feature", "weight", "r2"}, func(row func(...any)) {
		for _, w := range b.Weights {
			row(string(b.Lead), w.Source, orNA(w.Assay), w.Feature, w.Value, w.R2)
		}
	}}
}

func signature(s *results.Signature) Table {
	return Table{"signature.tsv", []string{"feature", "weight", "stability", "assay"}, func(row func(...any)) {
		for _, f := range s.Features {
			row(f.Name, f.Weight, f.Stability, s.Assay)
		}
	}}
}

func published(all []results.Published) Table {
	header := []string{
		"signature", "genes", "found", "share_found", "weight_found", "c", "se",
		"difference", "difference_se", "ci_low", "ci_high",
	}
	return Table{"signatures.tsv", header, func(row func(...any)) {
		for _, p := range all {
			row(p.Name, p.Genes, p.Found, float64(p.Found)/float64(p.Genes), p.WeightFound, p.C.Value, p.C.SE,
				p.OverOwn.Value, p.OverOwn.SE, p.OverOwn.Low, p.OverOwn.High)
		}
	}}
}

func auc(all []results.AUC) Table {
	header := []string{"model", "cohort", "horizon", "auc", "se", "ci_low", "ci_high", "fit", "cases", "reason"}
	return Table{"auc.tsv", header, func(row func(...any)) {
		for _, a := range all {
			var cases any
			if a.Reason == "" {
				cases = a.Cases
			}
			row(string(a.Model), a.Cohort, a.Horizon, a.AUC.Value, a.AUC.SE, a.AUC.Low, a.AUC.High,
				orNA(a.Fit), cases, orNA(a.Reason))
		}
	}}
}

func roc(all []results.ROC) Table {
	return Table{"roc.tsv", []string{"model", "horizon", "false_positive_rate", "sensitivity"}, func(row func(...any)) {
		for _, curve := range all {
			for i, rate := range curve.FalsePositiveRate {
				row(string(curve.Model), curve.Horizon, rate, curve.Sensitivity[i])
			}
		}
	}}
}

func slopes(all []results.Slope) Table {
	header := []string{"model", "cohort", "fit", "slope", "se", "ci_low", "ci_high"}
	return Table{"calibration_slope.tsv", header, func(row func(...any)) {
		for _, s := range all {
			row(string(s.Model), s.Cohort, s.Fit, s.Slope.Value, s.Slope.SE, s.Slope.Low, s.Slope.High)
		}
	}}
}

func riskGroups(all []results.RiskGroup) Table {
	header := []string{
		"model", "cohort", "fit", "risk_group", "reference", "patients", "events", "log_hr", "se", "hr", "ci_low", "ci_high", "p",
	}
	return Table{"risk_groups.tsv", header, func(row func(...any)) {
		for _, g := range all {
			b := g.LogHR
			row(string(g.Model), g.Cohort, g.Fit, g.Group, g.Reference, g.Patients, g.Events,
				b.Value, b.SE, math.Exp(b.Value), math.Exp(b.Low), math.Exp(b.High), b.P)
		}
	}}
}
