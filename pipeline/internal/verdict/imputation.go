package verdict

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// All are in R².
const (
	noticeable = 0.005
	clearLead  = 0.02 // a method that leads by this much has clearly won
	roughBelow = 0.4
	useless    = 0.05
)

var places = map[results.Evidence]string{
	results.OtherStudy:   "in studies held out whole",
	results.LeftOutStudy: "in a donor study imputed from the others",
	results.SameStudy:    "in held-out samples",
	results.AmongDonors:  "in cross-validation among the donors",

	results.LeftOutReference: "in a reference imputed from the others",
}

func imputation(assay results.Assay) []string {
	sentences := append([]string{trust(assay)}, unlike(assay)...)
	if r2 := assay.MeanR2(assay.Method, assay.Within()); assay.Leading() != assay.Within() && assay.Donors > 0 && !math.IsNaN(r2) {
		sentences = append(sentences, fmt.Sprintf("Within a study, %s, R² is %.3f.", places[assay.Within()], r2))
	}
	return slices.Concat(sentences, references(assay), byRecipient(assay), advice(assay))
}

func trust(assay results.Assay) string {
	what := fmt.Sprintf("%s %s imputed for %s from %s by %s", words.Count(assay.Targets, assay.Name+" feature"), words.Agree(assay.Targets, "was", "were"),
		words.Count(assay.Recipients, "sample"), assay.Teachers(), assay.Method)
	where := places[assay.Leading()]
	switch r2 := assay.MeanR2(assay.Method, assay.Leading()); {
	case math.IsNaN(r2):
		failed, _ := pick.First(assay.Scoreboard, func(s results.Accuracy) bool { return s.Method == assay.Method && s.Failure != "" })
		return fmt.Sprintf("%s, but its accuracy could not be measured: %s.", what, cmp.Or(failed.Failure, "the measured values do not vary"))
	case assay.Method == "mean":
		return what + ", which explains none of their variance."
	case r2 <= -0.0005:
		return fmt.Sprintf("%s, which does worse than filling in the mean %s (R² = %.3f): do not trust these values.", what, where, r2)
	case r2 < 0.005:
		return fmt.Sprintf("%s, which does no better than filling in the mean %s (R² = %.3f): do not trust these values.", what, where, math.Abs(r2))
	case r2 < roughBelow:
		return fmt.Sprintf("%s, which explains %s of their variance %s (R² = %.3f): most imputed values are rough, so check a feature's own accuracy before using it.", what, words.Percent(r2), where, r2)
	default:
		return fmt.Sprintf("%s, which explains %s of their variance %s (R² = %.3f).", what, words.Percent(r2), where, r2)
	}
}

// unlike gives the figure that holds for the recipients to which the headline does not carry over.
func unlike(assay results.Assay) []string {
	if assay.Unlike == nil {
		return nil
	}
	worstFirst := slices.SortedStableFunc(slices.Values(assay.Unlike), func(a, b results.Unlike) int {
		return cmp.Compare(a.R2, b.R2)
	})
	figures := pick.Each(worstFirst, func(u results.Unlike) string { return fmt.Sprintf("%.3f in %s", u.R2, u.Cohort) })
	ending := "."
	if worstFirst[len(worstFirst)-1].R2 < useless {
		ending = ", so do not rely on those imputed values."
	}
	return []string{fmt.Sprintf("That does not hold for %s unlike the donors: expect an R² of about %s%s",
		words.Agree(len(figures), "a recipient that is", "recipients that are"), words.Some(figures), ending)}
}

// byRecipient gives the range of accuracy where the recipients' inputs make it differ from the headline.
func byRecipient(assay results.Assay) []string {
	headline := assay.MeanR2(assay.Method, assay.Leading())
	rows := pick.Where(assay.ByRecipient, func(s results.Accuracy) bool {
		return s.Failure == "" && s.Evidence != results.Discounted
	})
	if !slices.ContainsFunc(rows, func(s results.Accuracy) bool { return math.Abs(s.R2-headline) >= noticeable }) {
		return nil
	}
	slices.SortStableFunc(rows, func(a, b results.Accuracy) int { return cmp.Compare(a.R2, b.R2) })
	describe := func(s results.Accuracy) string {
		return fmt.Sprintf("%.3f for %s (%s)", s.R2, s.Cohort, words.Count(s.Inputs, "input"))
	}
	if worst, best := rows[0], rows[len(rows)-1]; best.R2-worst.R2 >= noticeable {
		return []string{fmt.Sprintf("With the inputs that each recipient has, R² runs from %s to %s.", describe(worst), describe(best))}
	}
	return []string{fmt.Sprintf("With the inputs that it has, R² is %s.", describe(rows[0]))}
}

// advice names a method that did clearly better, with the line to change.
func advice(assay results.Assay) []string {
	own := assay.MeanR2(assay.Method, assay.Leading())
	best, bestR2 := assay.Method, own
	for _, s := range assay.Scoreboard {
		if r2 := assay.MeanR2(s.Method, assay.Leading()); r2 > bestR2 {
			best, bestR2 = s.Method, r2
		}
	}
	switch {
	case best == assay.Method || own > 0 && bestR2 < own+clearLead:
		return nil
	case bestR2 < 0.0005: // 0.000, as printed
		return []string{"No method tried beats the mean: the anchors may say little about this assay, or its samples may be mislabelled."}
	case best == impute.AutoWithoutPrior{}.Name():
		return []string{fmt.Sprintf("The auto method does better without the references (R² = %.3f): to use it so, remove them from the config.", bestR2)}
	case assay.Method == "auto" || best == "auto":
		return []string{fmt.Sprintf("The %s method does better (R² = %.3f): to use it, write \"method: %[1]s\" under impute, or add --set impute.method=%[1]s.", best, bestR2)}
	default:
		return []string{fmt.Sprintf("The %s method does better (R² = %.3f): write \"method: auto\" (or %[1]s) under impute, or add --set impute.method=auto.", best, bestR2)}
	}
}
