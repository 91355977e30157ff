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

// namedReferences is how many of the most trusted a sentence lists.
const namedReferences = 3

// references says what they were worth to the imputation of an assay.
func references(assay results.Assay) []string {
	if assay.References == nil {
		return nil
	}
	patients := pick.Sum(assay.References, func(r results.Reference) int { return r.Patients })
	who := fmt.Sprintf("The references (%s in %s, with %s of the %s)", words.Count(patients, "patient"),
		words.Count(len(assay.References), "cohort"), words.Number(assay.References[0].Targets),
		words.Count(assay.Targets, "feature"))
	if assay.Donors == 0 {
		return []string{who + " were each imputed from the others: " + leftOutRange(assay)}
	}
	trusted := pick.Where(assay.References, func(r results.Reference) bool { return r.Trust > 0 })
	if trusted == nil {
		return []string{who + " do not help to predict the donors, so auto does not use them."}
	}
	with := assay.MeanR2(assay.Method, assay.Leading())
	without := assay.MeanR2(impute.AutoWithoutPrior{}.Name(), assay.Leading())
	worth := fmt.Sprintf("change R² by %+.3f, from %.3f without them", with-without, without)
	if math.IsNaN(with - without) {
		worth = "are used, but their worth could not be measured"
	}
	if len(assay.References) == 1 {
		return []string{who + " " + worth + "."}
	}
	slices.SortStableFunc(trusted, func(a, b results.Reference) int { return cmp.Compare(b.Trust, a.Trust) })
	names := pick.Each(trusted[:min(namedReferences, len(trusted))], func(r results.Reference) string { return r.Name })
	return []string{fmt.Sprintf("%s %s; the donors put most trust in %s (see references.tsv).",
		who, worth, words.Some(names))}
}

func leftOutRange(assay results.Assay) string {
	rows := pick.Where(assay.Scoreboard, func(s results.Accuracy) bool {
		return s.Evidence == results.LeftOutReference && s.Failure == ""
	})
	if rows == nil {
		return "none could be judged."
	}
	slices.SortStableFunc(rows, func(a, b results.Accuracy) int { return cmp.Compare(a.R2, b.R2) })
	worst, best := rows[0], rows[len(rows)-1]
	return fmt.Sprintf("R² runs from %.3f in %s to %.3f in %s; expect the lower end, or less, "+
		"for a tissue that is unlike them all or on another platform.", worst.R2, worst.Cohort, best.R2, best.Cohort)
}

// overlap says how many of the references' patients were left out.
func overlap(run *results.Run) []string {
	if run.ReferenceOverlap == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s of the references %s left out for being in your studies or another reference.",
		words.Count(run.ReferenceOverlap, "patient"), words.Agree(run.ReferenceOverlap, "was", "were"))}
}
