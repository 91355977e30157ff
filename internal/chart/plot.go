// Package chart draws gonum/plot figures in one house style, as small SVG files.
//
// Make a Plot with New, choose log axes first, add marks, and put one or more
// plots in a Figure. Values that an axis cannot show (NaN, ±Inf, or at most 0
// on a log axis) are skipped. One vg.Length is one CSS pixel.
package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"
)

// Plot is a gonum plot in the house style.
type Plot struct {
	*plot.Plot
	// MarginX and MarginY are the shares of the data's range left free on each side.
	MarginX, MarginY float64
}

// New returns an empty plot. Labels that do not fit are shortened.
func New(title, xLabel, yLabel string) *Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.TextHandler = typesetter{}
	p.Title.Text = title
	p.Title.TextStyle = Heading().Centred().Style
	p.Title.TextStyle.YAlign = draw.YTop
	p.Title.Padding = 8
	p.Legend.TextStyle = Text().Style
	styleAxis(&p.X, xLabel)
	styleAxis(&p.Y, yLabel)
	p.X.Tick.Label.YAlign = draw.YTop
	p.Y.Tick.Label.XAlign, p.Y.Tick.Label.YAlign = draw.XRight, draw.YCenter
	return &Plot{Plot: p, MarginX: 0.04, MarginY: 0.04}
}

func styleAxis(axis *plot.Axis, label string) {
	axis.Label.Text = label
	axis.Label.TextStyle = Text().Centred().Style
	axis.Label.TextStyle.YAlign = draw.YBottom
	axis.Label.Padding = 4
	axis.Padding = 0
	axis.LineStyle = Stroke(Grey, 0.8)
	axis.Tick.LineStyle = axis.LineStyle
	axis.Tick.Length = 4
	axis.Tick.Label = Small().Centred().Style
	axis.Tick.Marker = LinearTicks{}
}

// LogX makes the horizontal axis logarithmic. Call it before adding marks.
func (p *Plot) LogX() { p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, LogTicks{} }

// LogY makes the vertical axis logarithmic. Call it before adding marks.
func (p *Plot) LogY() { p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, LogTicks{} }

// IncludeX widens the horizontal axis to hold the values.
func (p *Plot) IncludeX(values ...float64) { include(&p.X, values...) }

// IncludeY widens the vertical axis to hold the values.
func (p *Plot) IncludeY(values ...float64) { include(&p.Y, values...) }

// Draw draws the plot with its margins.
func (p *Plot) Draw(c draw.Canvas) { p.Fitted(c).Draw(c) }

// Fitted returns the gonum plot that Draw draws on c, for lining other things up with its axes.
func (p *Plot) Fitted(c draw.Canvas) *plot.Plot {
	fitted := *p.Plot
	widen(&fitted.X, p.MarginX)
	widen(&fitted.Y, p.MarginY)
	size := c.Size()
	fitted.Title.Text = Heading().Shorten(p.Title.Text, size.X)
	fitted.X.Label.Text = Text().Shorten(p.X.Label.Text, size.X-40)
	fitted.Y.Label.Text = Text().Shorten(p.Y.Label.Text, size.Y-40)
	return &fitted
}

func isLog(axis *plot.Axis) bool { return axis.Scale == plot.Normalizer(plot.LogScale{}) }

// largest keeps a widened range, and its length, finite.
const largest = 1e150

func shows(axis *plot.Axis, value float64) bool {
	return math.Abs(value) < largest && (value > 1/largest || !isLog(axis))
}

func include(axis *plot.Axis, values ...float64) {
	for _, value := range values {
		if shows(axis, value) {
			axis.Min, axis.Max = min(axis.Min, value), max(axis.Max, value)
		}
	}
}

// widen adds the margin, and gives an empty or a one-point axis a range.
func widen(axis *plot.Axis, margin float64) {
	low, high := axis.Min, axis.Max
	if !shows(axis, low) || !shows(axis, high) {
		low, high = 1, 1
	}
	if isLog(axis) {
		low, high = math.Log(low), math.Log(high)
	}
	pad := margin * (high - low)
	if size := max(math.Abs(low), math.Abs(high)); high-low <= 1e-9*size+1/largest {
		pad = max(0.5, size/10)
	}
	axis.Min, axis.Max = low-pad, high+pad
	if isLog(axis) {
		axis.Min, axis.Max = math.Exp(axis.Min), math.Exp(axis.Max)
	}
}
