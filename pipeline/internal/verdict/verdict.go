// Package verdict draws the conclusions from a run's figures, in words. The
// terminal summary, summary.json and the report all show these same sentences.
package verdict

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Answer says what was integrated, whether the imputation can be trusted, and whether it helps.
func Answer(run *results.Run) []string {
	how := ", each cohort on the features that it shares with the donors"
	if !slices.ContainsFunc(run.Assays, func(a results.Assay) bool { return a.Donors > 0 }) {
		how = ", each cohort on its own features"
	}
	if run.Shared() {
		how = " on " + words.Count(run.Anchors, "shared "+run.Main+" feature")
	}
	sentences := []string{fmt.Sprintf("%s from %s were integrated%s.", words.Count(run.Samples(), "sample"), words.Count(len(run.Studies), "study"), how)}
	sentences = append(sentences, overlap(run)...)
	if run.Survival != nil {
		sentences = append(sentences, endpoint(run.Config)...)
		sentences = append(sentences, prediction(run)...)
	}
	sentences = append(sentences, associations(run)...)
	sentences = append(sentences, pick.Flat(run.Assays, imputation)...)
	if run.Survival != nil && len(run.Survival.Models) > 0 {
		sentences = append(sentences, paper(run.Survival)...)
	}
	return sentences
}

// Cautions are true of every analysis that imputes, however well it went.
func Cautions(run *results.Run) []string {
	cautions := []string{}
	if len(run.Assays) > 0 {
		cautions = append(cautions,
			"Imputed values are functions of the measured features: a signature shaped by the target assay, not a new measurement.")
	}
	if slices.ContainsFunc(run.Assays, func(a results.Assay) bool { return a.Donors > 0 && a.Leading() == a.Within() }) {
		cautions = append(cautions, "Accuracy is measured within the donors' study, and falls in another, often by half.")
	}
	return cautions
}
