package report

import (
	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// scatter adds about budget points at most, in their cohorts' markers. It
// returns how many it drew, and the legend.
func (r *runPage) scatter(p *chart.Plot, points []results.Point, budget int) (drawn int, legend []chart.Key) {
	cohorts := pick.Groups(points, func(point results.Point) string { return point.Cohort })
	for i, cohort := range cohorts {
		const least = 20 // so that a small cohort stays in sight
		cohorts[i] = pick.Few(cohort, max(least, len(cohort)*budget/len(points)))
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
			p.Points(pick.Each(share, func(q results.Point) float64 { return q.X }), pick.Each(share, func(q results.Point) float64 { return q.Y }), glyph)
		}
	}
	return drawn, legend
}
