package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// volcanoes draws a volcano plot for each assay.
func (r *runPage) volcanoes() {
	drawing := chart.Figure{Title: "Hazard ratios and their p-values", Height: 300}
	imputed := false
	for _, a := range r.run.Associations {
		if len(a.Ranked) > 0 {
			drawing.Panels = append(drawing.Panels, volcano(a))
			imputed = imputed || a.Corrected() > 0
		}
	}
	level := fmt.Sprintf("q < %g", results.FalseDiscoveryRate)
	drawing.Legend = []chart.Key{{Label: level, Glyph: volcanoGlyph(foundByMeasured)}}
	if imputed {
		key := chart.Key{Label: level + " only with imputed patients", Glyph: volcanoGlyph(foundByImputed)}
		drawing.Legend = append(drawing.Legend, key)
	}
	drawing.Legend = append(drawing.Legend, chart.Key{Label: "Not found", Glyph: volcanoGlyph(notFound)})
	r.figure("associations", drawing,
		"A point is a feature, or several that fall on one spot.",
		"Right of the dashed line, higher values go with shorter survival.")
}

// The kinds of point, in the order in which they are drawn.
const (
	notFound = iota
	foundByMeasured
	foundByImputed
	kindsOfPoint
)

func volcanoGlyph(kind int) draw.GlyphStyle {
	glyph := chart.Glyph(0)
	switch kind {
	case notFound:
		glyph.Color = chart.Fade(chart.Grey, 0.45)
	case foundByImputed:
		glyph = chart.Glyph(1)
	}
	glyph.Radius = 2.2
	return glyph
}

// surprise is −log₁₀ p, which stays finite where p has underflowed.
func surprise(p float64) float64 { return -math.Log10(max(p, 1e-300)) }

func volcano(a results.Associations) *chart.Plot {
	widest := 0.1
	for _, j := range a.Ranked {
		widest = max(widest, math.Abs(a.Features[j].Value))
	}
	highest := max(2, surprise(a.Features[a.Ranked[0]].P))

	// One point of a kind is drawn in each cell of a grid, so that 400,000 features make no larger a figure.
	const cells = 50
	taken := map[[3]int]bool{}
	var xs, ys [kindsOfPoint][]float64
	for _, j := range a.Ranked {
		f, kind := &a.Features[j], notFound
		if f.Found() && f.Measured.Found() {
			kind = foundByMeasured
		} else if f.Found() {
			kind = foundByImputed
		}
		spot := [3]int{kind, int(cells * (f.Value/widest + 1)), int(2 * cells * surprise(f.P) / highest)}
		if !taken[spot] {
			taken[spot] = true
			xs[kind] = append(xs[kind], math.Exp(f.Value))
			ys[kind] = append(ys[kind], surprise(f.P))
		}
	}

	p := chart.New(a.Assay, "Hazard ratio for one standard deviation", "−log₁₀ p")
	p.LogX()
	p.Vertical(1, "")
	p.IncludeX(math.Exp(-widest), math.Exp(widest))
	p.IncludeY(0, highest)
	for kind := range kindsOfPoint {
		p.Points(xs[kind], ys[kind], volcanoGlyph(kind))
	}
	p.Paint(func(frame chart.Frame) { nameLeaders(frame, a) })
	return p
}

// nameLeaders labels the leading features that are found, on the side of the middle, where a volcano is empty.
func nameLeaders(frame chart.Frame, a results.Associations) {
	const gap, lineHeight = 6, 12
	var used []vg.Length
	for _, leading := range a.Leading {
		f := a.Features[leading.Feature]
		at := frame.At(math.Exp(f.Value), surprise(f.P))
		crowded := slices.ContainsFunc(used, func(y vg.Length) bool { return y-at.Y < lineHeight })
		if !f.Found() || crowded {
			continue
		}
		used = append(used, at.Y)
		pen, x := chart.Small(), at.X+gap
		if f.Value > 0 {
			pen, x = pen.Right(), at.X-gap
		}
		pen.Write(frame.Canvas, x, at.Y, pen.Shorten(f.Feature, frame.Size().X/3))
	}
}
