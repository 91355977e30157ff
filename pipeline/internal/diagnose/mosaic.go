package diagnose

import (
	"bytes"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Mosaic says, for each assay, which cohorts measured or have imputed which features.
func Mosaic(d *plan.Design) []results.Strip {
	const finest = 240 // steps across a strip
	return pick.Each(d.Assays(), func(assay string) results.Strip {
		strip := results.Strip{Assay: assay, Features: len(d.Features[assay])}
		lacking := make([][]byte, strip.Features) // by feature, then cohort
		for i := range d.Cohorts {
			for column, at := range pick.Among(pick.All(strip.Features), d.Columns(i, assay)) {
				lacking[column] = append(lacking[column], byte(min(at+1, 1))^1)
			}
		}
		slices.SortFunc(lacking, bytes.Compare)
		lacking = pick.Few(lacking, finest)
		for i, c := range d.Cohorts {
			for step, cohorts := range lacking {
				from, to := float64(step)/float64(len(lacking)), float64(step+1)/float64(len(lacking))
				switch {
				case cohorts[i] == 1:
				case step > 0 && lacking[step-1][i] == 0:
					strip.Tiles[len(strip.Tiles)-1].To = to
				default:
					strip.Tiles = append(strip.Tiles, results.Tile{Cohort: c.Name, Role: d.Role(i, assay), From: from, To: to})
				}
			}
		}
		return strip
	})
}
