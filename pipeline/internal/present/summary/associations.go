package summary

import (
	"fmt"
	"math"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// associations lists the leading features of each assay, if they are found.
func (p *Page) associations(assays []results.Associations) {
	rows := [][]string{{"assay", "feature", "HR", "95% interval", "q", "q, measured only", "imputed R²"}}
	const aboutImputing = 2 // the last columns
	imputed := false
	for _, a := range assays {
		for _, leading := range a.Leading {
			f := a.Features[leading.Feature]
			if !f.Found() {
				continue
			}
			imputed = imputed || a.Imputed
			interval := f.Interval()
			rows = append(rows, []string{
				a.Assay, f.Feature, fmt.Sprintf("%.2f", math.Exp(f.Value)),
				fmt.Sprintf("%.2f to %.2f", math.Exp(interval.Low), math.Exp(interval.High)),
				fmt.Sprintf("%.2g", f.Q), fmt.Sprintf("%.2g", f.Measured.Q), words.Figure("%.2f", f.R2),
			})
		}
	}
	if !imputed {
		rows = pick.Each(rows, func(row []string) []string { return row[:len(row)-aboutImputing] })
	}
	if len(rows) > 1 {
		p.Heading("The features that go most clearly with survival, for one SD (see associations.tsv)")
		p.Table(rows)
	}
}

type associationsEntry struct {
	Assay         string   `json:"assay"`
	Features      int      `json:"features"`
	Tested        int      `json:"tested"`
	Found         int      `json:"found"`
	FoundMeasured int      `json:"found_measured"`
	Gain          *float64 `json:"precision_gain"`
}

func associationsEntries(assays []results.Associations) []associationsEntry {
	return pick.Each(assays, func(a results.Associations) associationsEntry {
		entry := associationsEntry{Assay: a.Assay, Features: len(a.Features), Tested: len(a.Ranked)}
		entry.Gain = orNull(a.Gain())
		entry.Found, entry.FoundMeasured = a.Found()
		return entry
	})
}
