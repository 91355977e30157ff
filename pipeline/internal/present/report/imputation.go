package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

func (r *runPage) imputation(assay results.Assay) {
	r.section("Imputing " + assay.Name)
	r.paragraph(fmt.Sprintf("%s of %s were imputed for %s from %s, by %s.", words.Count(assay.Targets, "feature"), assay.Name,
		words.Count(assay.Recipients, "sample"), assay.Teachers(), cmp.Or(when(assay.Method == "auto", "the method auto"), methodName(assay.Method))), assay.Explanation)
	r.scoreboard(assay)
	r.references(assay)
	r.byRecipient(assay)
	r.agreement(assay)
	r.rankScan(assay)
	r.features(assay)
	r.shifts(assay)
}

func (r *runPage) references(assay results.Assay) {
	t := newTable("References for "+assay.Name, columns("Reference"), "Patients", "Trust")
	for _, reference := range assay.References {
		t.add(reference.Name, reference.Patients, fixed(reference.Trust, 2))
	}
	r.table(t, "Trust is a reference's weight in the map that auto starts from, as the donors bear it out.",
		"Without donors all references count alike.")
}

func (r *runPage) byRecipient(assay results.Assay) {
	t := newTable("Accuracy of "+assay.Name+" with each recipient's inputs", columns("Recipient", "Judged on"), "Inputs", "R²")
	for _, a := range assay.ByRecipient {
		t.add(r.cohortCell(a.Cohort), cohortName(a.JudgedOn)+when(a.Evidence == results.Discounted, ", discounted"), a.Inputs, three(a.R2))
	}
	r.table(t, "A recipient did not measure "+assay.Name+", so its imputer is judged on samples that did, given only the inputs that the recipient has.")
}

func (r *runPage) scoreboard(assay results.Assay) {
	bars := forest{axis: "Held-out R²", columns: []forestColumn{{title: "R²"}}}
	t := newTable("Scoreboard for "+assay.Name, columns("Method"), "R²", "Frobenius loss", "Spectral loss", "Left vectors 1, 2", "Right vectors 1, 2")
	cohorts := pick.Groups(assay.Scoreboard, func(a results.Accuracy) string { return a.Cohort + string(a.Evidence) })
	for _, scores := range cohorts {
		heading := r.cohortCell(scores[0].Cohort)
		heading.Text += when(scores[0].Evidence.IsLeftOut(), ", left out")
		if len(cohorts) > 1 {
			bars.rows = append(bars.rows, forestRow{kind: subheading, label: heading.Text})
		}
		heading.Text += ", " + words.Count(scores[0].Samples, "sample")
		t.group(heading)
		for _, a := range scores {
			chosen := a.Method == assay.Method
			label := a.Method + when(chosen, " (used)")
			row := forestRow{kind: bar, label: label, value: a.R2, glyph: r.glyph(a.Cohort), texts: []string{three(a.R2)}, bold: chosen}
			if !chosen {
				row.glyph.Color = chart.Fade(row.glyph.Color, 0.35)
			}
			bars.rows = append(bars.rows, row)
			if a.Failure != "" {
				t.add(label, "No estimate: "+a.Failure)
			} else {
				t.add(label, three(a.R2), three(a.Frobenius), three(a.Spectral), pair(a.Left), pair(a.Right))
			}
			t.stressIf(chosen)
		}
	}
	r.figure("scoreboard-"+assay.Name, forestFigure("Accuracy of each method for "+assay.Name, bars),
		"R² is taken on measured values that the method did not see: 1 is perfect, and left of the dashed line is worse than filling in the mean.")
	r.table(t, "Losses are relative to the norm of the measured block, so lower is better and the mean scores 1.",
		"The last two columns are absolute correlations between the two leading singular vectors of the imputed and the measured block.")
}

func pair(v [2]float64) string {
	if math.IsNaN(v[0]) && math.IsNaN(v[1]) {
		return undefined
	}
	return fixed(v[0], 2) + ", " + fixed(v[1], 2)
}

func (r *runPage) agreement(assay results.Assay) {
	const most = 4
	drawing := chart.Figure{Title: "Imputed against measured components of " + assay.Name, Height: 310}
	shown := assay.Agreement[:min(most, len(assay.Agreement))]
	heldOut, drawn := pick.Sum(r.run.Holdouts(assay), func(c results.Cohort) int { return c.Samples }), 0
	for _, a := range shown {
		p := chart.New(fmt.Sprintf("%s, r = %s", a.Component, fixed(a.Correlation, 2)), "Score from measured values", "Score from imputed values")
		drawn, drawing.Legend = r.scatter(p, a.Points, max(200, 3000/len(shown)/len(r.run.Assays)))
		p.Diagonal()
		drawing.Panels = append(drawing.Panels, p)
	}
	r.figure("agreement-"+assay.Name, drawing, "Each point is a held-out sample.", when(drawn < heldOut, words.Number(drawn)+" of the "+words.Number(heldOut)+" are drawn."),
		"Perfect imputation would put every point on the dashed line; a flatter cloud means that the imputed scores are shrunk.",
		when(len(shown) < len(assay.Agreement), fmt.Sprintf("The first %d of %d components are shown.", most, len(assay.Agreement))))
}

func (r *runPage) rankScan(assay results.Assay) {
	scan := assay.Scan
	if scan == nil {
		return
	}
	spectrum := rankPlot("Singular values of "+list(assay.Inputs), "Singular value (log scale)")
	ranks := pick.Each(pick.All(len(scan.SingularValues)), func(i int) float64 { return float64(i + 1) })
	traceRanks(spectrum, ranks, scan.SingularValues, scan.Rank)

	norms := rankPlot("Choice of rank", "Spectral norm ‖D‖ (log scale)")
	ranks = pick.Each(scan.Ranks, func(rank int) float64 { return float64(rank) })
	norms.IncludeX(ranks...)
	norms.Horizontal(scan.Threshold, "threshold "+fixed(scan.Threshold, 2))
	traceRanks(norms, ranks, scan.Norms, scan.Rank)
	norms.Paint(func(f chart.Frame) {
		for i, norm := range scan.Norms {
			if math.IsInf(norm, 1) {
				f.DrawGlyphNoClip(neutral(6), vg.Point{X: f.X(ranks[i]), Y: f.Max.Y})
			}
		}
	})
	rule := "SMC takes the largest rank at which ‖D‖ is at or below the threshold; past it, solving for the missing block would magnify noise."
	if r.run.Config.Impute.Rank > 0 {
		rule = "SMC's rank was fixed in the config, so the threshold was not applied."
	}
	r.figure("rank-"+assay.Name, chart.Figure{Title: "How SMC chose its rank for " + assay.Name, Panels: []chart.Panel{spectrum, norms}}, rule,
		when(slices.Contains(scan.Norms, math.Inf(1)), "Crosses at the top are ranks at which the block is singular."),
		when(len(scan.Ranks) < len(scan.SingularValues), "‖D‖ is drawn for a selection of ranks."),
		when(assay.Method != "smc", fmt.Sprintf("This is for reference: the run used %s.", assay.Method)))
}

func rankPlot(title, yLabel string) *chart.Plot {
	p := chart.New(title, "Rank (log scale)", yLabel)
	p.LogX()
	p.LogY()
	p.MarginY = 0.08
	return p
}

// traceRanks draws values by rank, and rings the chosen one.
func traceRanks(p *chart.Plot, ranks, values []float64, chosen int) {
	p.Vertical(float64(chosen), fmt.Sprintf("rank %d", chosen))
	p.Line(ranks, values, chart.Stroke(chart.Grey, 1.2))
	dot, dotted := neutral(0), len(ranks)
	dot.Radius = 1.8
	if dotted > 40 { // later dots would run together
		dotted = 15
	}
	p.Points(ranks[:dotted], values[:dotted], dot)
	if i := slices.Index(ranks, float64(chosen)); i >= 0 {
		ring := chart.OpenGlyph(0)
		ring.Color, ring.Radius = chart.Ink, 5.5
		p.Points(ranks[i:i+1], values[i:i+1], ring)
	}
	if p.X.Max < 8 {
		p.X.Tick.Marker = chart.LinearTicks{Whole: true}
	}
}

func (r *runPage) shifts(assay results.Assay) {
	t := newTable("Shift check for "+assay.Name, columns("Cohort"), "Outside the donors' range", "Expected", "Spread")
	for _, shift := range assay.Shifts {
		t.add(r.cohortCell(shift.Cohort), percent(shift.Outside, 1), percent(shift.Expected, 1), fixed(shift.Spread, 2))
	}
	r.table(t, "The share of a cohort's centred anchor values that lie outside the donors' range, beside the share expected of samples like the donors.",
		"Spread is the median ratio of its standard deviations to theirs. Far more than expected, or a spread far from 1, means that held-out accuracy may not carry over.")
}
