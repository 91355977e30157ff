package tables

import (
	"math"

	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

var associationColumns = []string{
	"assay", "feature", "log_hr", "se", "hr", "ci_low", "ci_high", "p", "q",
	"log_hr_measured", "se_measured", "p_measured", "q_measured", "n_measured", "events_measured",
	"imputed_worth", "r2", "i2", "p_heterogeneity",
	"gene_signature_log_hr", "gene_signature_se", "gene_signature_p", "reason",
}

// associations is empty without a survival analysis.
func associations(assays []results.Associations) Set {
	if len(assays) == 0 {
		return nil
	}
	return Set{{name: "associations.tsv", header: associationColumns, rows: func(row func(...any)) {
		for _, a := range assays {
			for _, f := range a.Features {
				interval, signature := f.Interval(), f.GeneSignature
				row(a.Assay, f.Feature, f.Value, f.SE,
					math.Exp(f.Value), math.Exp(interval.Low), math.Exp(interval.High), f.P, f.Q,
					f.Measured.Value, f.Measured.SE, f.Measured.P, f.Measured.Q, f.Patients, f.Events,
					f.Worth, f.R2, f.I2, f.PAgree,
					signature.Value, signature.SE, survival.NormalP(signature.Value/signature.SE), orNA(f.Reason))
			}
		}
	}}}
}
