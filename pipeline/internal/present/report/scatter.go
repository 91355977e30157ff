package report

import (
	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// scatter adds about budget points at most, in their cohorts' markers. It
// returns how many it drew, and the legend.
func (r *runPage) scatter(p *chart.Plot, points []results.Point, budget int) (drawn int, legend []chart.Key) {
	cohorts := groupBy(points, func(point results.Point) string { return point.Cohort })
	for i, cohort := range cohorts {
		const least = 20 // so that a small cohort stays in sight
		cohorts[i] = thin(cohort, max(least, len(cohort)*budget/len(points)))
		drawn += len(cohorts[i])
		legend = append(legend, r.key(cohort[0].Cohort))
	}
	// The cohorts take turns, so that the last does not cover the others.
	const turns = 6
	for turn := range turns {
		for i, cohort := range cohorts {
			glyph := legend[i].Glyph
			glyph.Color = chart.Fade(glyph.Color, 0.7)
			if drawn > 1200 {
				glyph.Radius = 1.7
			} else if drawn > 150 {
				glyph.Radius = 2.2
			}
			share := cohort[turn*len(cohort)/turns : (turn+1)*len(cohort)/turns]
			p.Points(each(share, func(q results.Point) float64 { return q.X }), each(share, func(q results.Point) float64 { return q.Y }), glyph)
		}
	}
	return drawn, legend
}

// thin keeps at most n evenly spaced items, with the first and the last. n is at least 2.
func thin[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	kept := make([]T, n)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/(n-1)]
	}
	return kept
}
