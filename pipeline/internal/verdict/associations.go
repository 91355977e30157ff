package verdict

import (
	"fmt"
	"math"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// associations says how many features of each assay go with survival.
func associations(run *results.Run) []string {
	return pick.Each(run.Associations, func(a results.Associations) string {
		if len(a.Ranked) == 0 {
			return noAssociations(a)
		}
		return foundAssociations(a)
	})
}

func noAssociations(a results.Associations) string {
	sentence := fmt.Sprintf("No %s feature can be tested against survival (%s).", a.Assay, a.CommonestReason())
	if a.HasGeneSignatures() {
		sentence += " The gene_signature columns of associations.tsv test the imputed values instead," +
			" and speak for the features that these are made from, not for " + a.Assay + "."
	}
	return sentence
}

func foundAssociations(a results.Associations) string {
	found, byMeasured := a.Found()
	tested := words.Count(len(a.Ranked), "tested "+a.Assay+" feature")
	sentence := fmt.Sprintf("Of %s, %s %s with survival at q < %g",
		tested, orNone(found), words.Agree(max(found, 1), "goes", "go"), results.FalseDiscoveryRate)
	measured := words.Count(a.Patients(false), "patient")
	switch {
	case !a.Imputed:
		sentence += fmt.Sprintf(", from measurements in %s", measured)
	case a.Corrected() == 0:
		sentence += fmt.Sprintf(", by the donors alone (%s), to whom the imputed patients add nothing", measured)
	default:
		sentence += fmt.Sprintf("; the donors alone (%s) find %s, "+
			"and the imputed patients add %s to their precision on average",
			measured, orNone(byMeasured), words.Percent(a.Gain()))
	}
	if found == 0 {
		return sentence + "."
	}
	first := a.Features[a.Ranked[0]]
	interval := first.Interval()
	return fmt.Sprintf("%s. The clearest is %s, with a hazard ratio of %.2f (%.2f to %.2f) for one standard deviation.",
		sentence, first.Feature, math.Exp(first.Value), math.Exp(interval.Low), math.Exp(interval.High))
}

func orNone(count int) string {
	if count == 0 {
		return "none"
	}
	return words.Number(count)
}
