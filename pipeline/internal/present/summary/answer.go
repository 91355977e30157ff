// Package summary puts a run's results into words: the answer that opens the
// report, the text for the terminal, and summary.json.
package summary

import (
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Both are in R².
const (
	clearLead  = 0.02 // a method that leads by this much has clearly won
	roughBelow = 0.4
)

// Answer says what was integrated, whether the imputation can be trusted, and whether it helps.
func Answer(run *results.Run) []string {
	samples := 0
	for _, c := range run.Cohorts {
		samples += c.Samples
	}
	sentences := []string{fmt.Sprintf("%s from %s were integrated on %s.",
		words.Count(samples, "sample"), words.Count(len(run.Studies), "study"), words.Count(run.Anchors, "shared "+run.Config.Anchor+" feature"))}
	for _, assay := range run.Assays {
		sentences = append(sentences, trust(assay))
		sentences = append(sentences, advice(assay)...)
	}
	if run.Survival == nil {
		return sentences
	}
	if !run.Survival.HasComponents() {
		return append(sentences, "No imputed component entered the survival model, so there is no gain to report.")
	}
	return append(sentences, prediction(run.Survival)...)
}

func trust(assay results.Assay) string {
	what := fmt.Sprintf("%s were imputed for %s from %s by %s", words.Count(assay.Targets, assay.Name+" feature"),
		words.Count(assay.Recipients, "sample"), words.Count(assay.Donors, "donor"), assay.Method)
	where := "in held-out samples"
	if assay.Scoreboard[0].Cohort == results.CrossValidation {
		where = "in cross-validation among the donors"
	}
	switch r2 := assay.MeanR2(assay.Method); {
	case math.IsNaN(r2):
		return fmt.Sprintf("%s, but its accuracy could not be measured: %s.", what, assay.Scoreboard[0].Failure)
	case assay.Method == "mean":
		return what + ", which explains none of their variance."
	case r2 <= 0:
		return fmt.Sprintf("%s, which does worse than filling in the mean %s (R² = %.3f): do not trust these values.", what, where, r2)
	case r2 < roughBelow:
		return fmt.Sprintf("%s, which explains %s of their variance %s (R² = %.3f): most imputed values are rough, so check a feature's own accuracy before using it.", what, words.Percent(r2), where, r2)
	default:
		return fmt.Sprintf("%s, which explains %s of their variance %s (R² = %.3f).", what, words.Percent(r2), where, r2)
	}
}

// advice names a method that did clearly better, with the line to change.
func advice(assay results.Assay) []string {
	own := assay.MeanR2(assay.Method)
	best, bestR2 := assay.Method, own
	for _, s := range assay.Scoreboard {
		if r2 := assay.MeanR2(s.Method); r2 > bestR2 {
			best, bestR2 = s.Method, r2
		}
	}
	switch {
	case best == assay.Method || own > 0 && bestR2 < own+clearLead:
		return nil
	case bestR2 < 0.0005: // 0.000, as printed
		return []string{"No method tried beats the mean: the anchors may say little about this assay, or its samples may be mislabelled."}
	case assay.Method == "auto" || best == "auto":
		return []string{fmt.Sprintf("The %s method does better (R² = %.3f): to use it, write \"method: %[1]s\" under impute, or add --set impute.method=%[1]s.", best, bestR2)}
	default:
		return []string{fmt.Sprintf("The %s method does better (R² = %.3f): write \"method: auto\" (or %[1]s) under impute, or add --set impute.method=auto.", best, bestR2)}
	}
}

// prediction says whether the components improve the prediction of survival, out of sample first.
func prediction(s *results.Survival) []string {
	lead, honest := s.PooledHarrell(s.OutOfSample)
	apparent, fitted := s.PooledHarrell(results.Apparent)
	sentences := []string{"The data allow no out-of-sample estimate of the gain in C."}
	if honest {
		sentences[0] = outOfSample(lead, s.Bootstrap)
	} else {
		lead = apparent
	}
	if (honest || fitted) && lead.Base < 0.5-1e-9 {
		sentences = append(sentences, fmt.Sprintf("The base model's C is below 0.5, which inflates the gain: go by the full model's own C, %.3f.", lead.Full))
	}
	if fitted {
		sentences = append(sentences, fmt.Sprintf("The apparent C, fitted and judged on the same patients and so optimistic, goes from %.3f to %.3f (%+.3f).",
			apparent.Base, apparent.Full, apparent.Gain.Value))
	}
	return sentences
}

// outOfSample calls a gain an improvement only if every interval agrees.
func outOfSample(c results.Concordance, bootstrap *results.Bootstrap) string {
	low, high := c.Gain.Low, c.Gain.High
	intervals := fmt.Sprintf("95%% CI %+.3f to %+.3f", low, high)
	if bootstrap != nil {
		for _, q := range bootstrap.Quantities {
			if q.Quantity == "gain "+c.Statistic+" "+c.Fit && q.Replicates > 1 {
				low, high = min(low, q.Low), max(high, q.High)
				intervals += fmt.Sprintf("; %+.3f to %+.3f in a bootstrap that repeats imputation and screen", q.Low, q.High)
			}
		}
	}
	verdict := "not a clear change"
	if low > max(0, 0.5-c.Base) { // beating a base model that is worse than chance is not enough
		verdict = "an improvement"
	} else if high < 0 {
		verdict = "a loss"
	}
	return fmt.Sprintf("Out of sample (%s), the imputed components take Harrell's C from %.3f to %.3f: a gain of %+.3f (%s), which is %s.",
		c.Fit, c.Base, c.Full, c.Gain.Value, intervals, verdict)
}

// Cautions are true of every such analysis, however well it went.
func Cautions(run *results.Run) []string {
	cautions := []string{"Imputed values are functions of the anchor features, on the centred scale: a signature shaped by the target assay, not a new measurement."}
	if slices.ContainsFunc(run.Assays, func(a results.Assay) bool {
		return a.Recipients > a.Scoreboard[0].Samples || a.Scoreboard[0].Cohort == results.CrossValidation
	}) {
		cautions = append(cautions, "Accuracy is measured in studies that have the target assay; on another platform it is likely to be lower.")
	}
	return cautions
}
