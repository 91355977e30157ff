package report

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// z95 is the number of standard errors on each side of a 95% interval.
const z95 = 1.96

// Thirds of risk go from light to dark, to survive a grey print, in colours that are no study's.
var riskLines = []draw.LineStyle{
	chart.Stroke(color.NRGBA{R: 0x9a, G: 0xa5, B: 0xb1, A: 255}, 1.8),
	chart.Stroke(color.NRGBA{R: 0x8e, G: 0x4f, B: 0xe0, A: 255}, 1.8),
	chart.Stroke(color.NRGBA{R: 0x1c, G: 0x10, B: 0x33, A: 255}, 1.8),
}

func riskLine(group string) draw.LineStyle {
	return riskLines[max(0, slices.Index(results.RiskGroups, group))]
}

func (r *runPage) kaplanMeier(s *results.Survival) {
	drawing := chart.Figure{Title: "Survival by third of predicted risk", Height: 360}
	all := honestFirst(s.Curves, func(c results.Curves) string { return c.Fit })
	for _, curves := range all {
		drawing.Panels = append(drawing.Panels, survivalPanel{curves})
	}
	for _, group := range results.RiskGroups {
		drawing.Legend = append(drawing.Legend, chart.Key{Label: capital(group) + " risk", Line: riskLine(group)})
	}
	r.figure("kaplan-meier", drawing, "Kaplan-Meier curves of the judged patients: the further apart, the better the model separates them.",
		when(len(all) > 0 && all[0].Fit == results.CrossStudy, "Cross-study thirds are taken within each cohort."),
		when(len(all) > 0 && all[0].Fit == results.CrossValidated, "Cross-validated thirds are taken within each fold."),
		"Bands are ±1.96 Greenwood standard errors, ticks mark censoring, and the log-rank test is stratified by cohort.")
}

// survivalPanel is Kaplan-Meier curves above the numbers at risk.
type survivalPanel struct{ results.Curves }

func (s survivalPanel) Draw(c draw.Canvas) {
	longest, largest := 0.0, 0
	for _, curve := range s.Groups {
		largest = max(largest, curve.Samples)
		if n := len(curve.Time); n > 0 {
			longest = max(longest, curve.Time[n-1])
		}
	}
	unit := unitFor(longest)
	p := chart.New(capital(fitName(s.Fit))+", log-rank "+pEquals(s.LogRank.P), "Time ("+unit.name+")", "Survival probability")
	p.MarginX, p.MarginY = 0, 0
	p.IncludeX(0, max(1.02*longest/unit.days, 1e-3))
	p.IncludeY(0, 1.02)
	widest := chart.Small().Width(words.Number(largest))
	p.X.Tick.Marker = chart.LinearTicks{Most: min(10, int(290/(widest+8)))}
	for _, curve := range s.Groups {
		addCurve(p, curve, unit, longest/300)
	}

	const lineHeight = 14
	tableHeight := lineHeight * vg.Length(len(s.Groups)+1)
	area := draw.Crop(c, widest/2+2, -8, tableHeight, 0)
	p.Draw(area)

	fitted := p.Fitted()
	frame := fitted.DataCanvas(area)
	chart.Small().Bold().Write(c, c.Min.X, c.Min.Y+tableHeight-5, "At risk")
	for i, curve := range s.Groups {
		y := c.Min.Y + tableHeight - 5 - lineHeight*vg.Length(i+1)
		chart.Small().Write(c, c.Min.X, y, capital(curve.Group))
		for _, tick := range fitted.X.Tick.Marker.Ticks(fitted.X.Min, fitted.X.Max) {
			chart.Small().Centred().Write(c, frame.X(fitted.X.Norm(tick.Value)), y, words.Number(atRisk(curve, tick.Value*unit.days)))
		}
	}
}

// atRisk looks up how many were followed until the day or later.
func atRisk(curve results.Curve, day float64) int {
	// The slack keeps a time that was read in years on its own tick.
	if i, _ := slices.BinarySearch(curve.Time, day*(1-1e-12)); i < len(curve.Time) {
		return curve.AtRisk[i]
	}
	return 0
}

// addCurve draws the steps, merging those within a resolution, in days, that the eye cannot part.
func addCurve(p *chart.Plot, curve results.Curve, unit timeUnit, resolution float64) {
	xs, ys, low, high := []float64{0}, []float64{1}, []float64{1}, []float64{1}
	var censored [][2]float64
	lastStep, lastTick := 0.0, -resolution
	for i, day := range curve.Time {
		x, y, final := day/unit.days, curve.Survival[i], i == len(curve.Time)-1
		remaining := curve.AtRisk[i] - curve.Events[i]
		if (final && remaining > 0 || !final && remaining > curve.AtRisk[i+1]) && day-lastTick >= resolution {
			censored, lastTick = append(censored, [2]float64{x, y}), day
		}
		if n := len(xs) - 1; final || y != ys[n] && curve.Time[i+1]-lastStep >= resolution {
			xs, ys, lastStep = append(xs, x, x), append(ys, ys[n], y), day
			low = append(low, low[n], max(0, y-z95*curve.SE[i]))
			high = append(high, high[n], min(1, y+z95*curve.SE[i]))
		}
	}
	line := riskLine(curve.Group)
	p.Band(xs, low, high, line.Color)
	p.Line(xs, ys, line)
	p.Paint(func(f chart.Frame) {
		for _, point := range censored {
			at := f.At(point[0], point[1])
			f.StrokeLine2(chart.Stroke(line.Color, 0.7), at.X, at.Y-2.5, at.X, at.Y+2.5)
		}
	})
}

func (r *runPage) calibration(s *results.Survival) {
	const most = 8
	drawing := chart.Figure{Title: "Calibration", Height: 300}
	fit := func(c results.Calibration) string { return c.Fit }
	ordered := honestFirst(s.Calibration, fit)
	glyphs := map[string]draw.GlyphStyle{}
	for _, bins := range pick.Groups(ordered, fit) {
		glyph := neutral(len(glyphs))
		if bins[0].Fit == results.Apparent {
			glyph = chart.OpenGlyph(0)
			glyph.Color = chart.Fade(chart.Grey, 0.8)
		}
		glyphs[bins[0].Fit] = glyph
		drawing.Legend = append(drawing.Legend, chart.Key{Label: capital(fitName(bins[0].Fit)), Glyph: glyph})
	}
	horizons := pick.Groups(ordered, func(c results.Calibration) float64 { return c.Horizon })
	for _, atHorizon := range horizons[:min(most, len(horizons))] {
		p := chart.New("At "+words.Days(atHorizon[0].Horizon), "Predicted survival probability", "Observed (Kaplan-Meier)")
		for _, bins := range slices.Backward(pick.Groups(atHorizon, fit)) {
			glyph := glyphs[bins[0].Fit]
			predicted := pick.Each(bins, func(c results.Calibration) float64 { return c.Predicted })
			observed := func(errors float64) []float64 {
				return pick.Each(bins, func(c results.Calibration) float64 { return min(max(c.Observed+errors*c.SE, 0), 1) })
			}
			p.ErrorBars(predicted, observed(-z95), observed(z95), chart.Stroke(glyph.Color, 1))
			p.Points(predicted, pick.Each(bins, func(c results.Calibration) float64 { return c.Observed }), glyph)
		}
		p.Diagonal()
		drawing.Panels = append(drawing.Panels, p)
	}
	r.figure("calibration", drawing,
		"Patients are grouped by predicted survival; a well calibrated model puts each group on the dashed line. Bars are ±1.96 standard errors.",
		when(len(horizons) > most, fmt.Sprintf("The first %d of %d horizons are shown.", most, len(horizons))))
}
