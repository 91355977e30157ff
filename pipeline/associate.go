package pipeline

import (
	"fmt"

	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/associate"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// associate finds which features go with survival, under the chosen method's model.
func (r methodRun) associate(chosen *model.Model) ([]results.Associations, error) {
	data := associate.Data{Design: r.design, Model: chosen, OutOfFold: r.imputers.OutOfFold, Ties: r.learning.Cox().Ties}
	step := r.work.log.Start("Relating each feature to survival", data.Values())
	defer step.End()
	data.Advance = func(values int) error {
		step.Add(float64(values))
		return r.work.cancelled()
	}
	return associate.Estimate(data)
}

// warnOfDonorsLeftOut passes over the other cohorts' patients, of whom the survival models warn.
func (r methodRun) warnOfDonorsLeftOut(associations []results.Associations) (warnings []string) {
	for _, c := range r.design.Cohorts {
		if lacking := results.MostLacking(associations, c.Name); lacking > 0 && r.design.Donates(c) {
			warnings = append(warnings, fmt.Sprintf(
				"associations.tsv leaves out %s of cohort %s with no usable value of a covariate",
				words.Count(lacking, "donor"), c.Name))
		}
	}
	return warnings
}

// Association is how one feature goes with survival. A figure that is not defined is NaN.
type Association struct {
	Assay, Feature string
	LogHR, SE      float64 // for one standard deviation of the measured feature, from all the cohorts
	P, Q           float64 // Q is Benjamini and Hochberg's, within the assay
	Reason         string  // why there is no estimate; empty if there is one

	MeasuredLogHR, MeasuredSE float64 // from the patients who measured the feature alone
	ImputedWorth              float64 // how many more of those the imputed patients were worth
	R2                        float64 // of its imputation, cross-validated among the donors
	I2                        float64 // the percentage of the cohorts' differences that is beyond chance

	// Where the donors lack outcomes, these give the imputed values' own association in place of the feature's.
	GeneSignatureLogHR, GeneSignatureSE float64
}

func associationsOf(assays []results.Associations) (rows []Association) {
	for _, a := range assays {
		for _, f := range a.Features {
			rows = append(rows, Association{
				Assay: a.Assay, Feature: f.Feature,
				LogHR: f.Value, SE: f.SE, P: f.P, Q: f.Q, Reason: f.Reason,
				MeasuredLogHR: f.Measured.Value, MeasuredSE: f.Measured.SE,
				ImputedWorth: f.Worth, R2: f.R2, I2: f.I2,
				GeneSignatureLogHR: f.GeneSignature.Value, GeneSignatureSE: f.GeneSignature.SE,
			})
		}
	}
	return rows
}
