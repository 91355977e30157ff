// Package chart draws gonum/plot figures in one house style, as small SVG files.
//
// Make a Plot with New, choose log axes first, add marks, and put one or more
// plots in a Figure. Values that an axis cannot show (NaN, ±Inf, or at most 0
// on a log axis) are skipped. One vg.Length is one CSS pixel.
package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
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
	p.Y.Label.Padding = 7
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
	axis.Tick.Length = 5.5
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
func (p *Plot) Draw(c draw.Canvas) {
	fitted := p.Fitted()
	fitted.Draw(c)
	data := fitted.DataCanvas(c)
	middle := data.Center()
	// A label is centred on the data, or as nearly as the panel's edge allows.
	place := func(pen Pen, label string, middle, from, to vg.Length) (string, vg.Length) {
		label = pen.Shorten(label, to-from)
		return label, min(middle, to-pen.Width(label)/2)
	}
	label, x := place(Heading(), p.Title.Text, middle.X, c.Min.X, c.Max.X)
	Heading().Centred().Write(c, x, c.Max.Y-7, label)
	label, x = place(Text(), p.X.Label.Text, middle.X, c.Min.X, c.Max.X)
	Text().Centred().Write(c, x, c.Min.Y+7, label)
	upright := Text().Centred()
	upright.Rotation = math.Pi / 2
	label, y := place(Text(), p.Y.Label.Text, middle.Y, c.Min.Y, c.Max.Y)
	upright.Write(c, c.Min.X+9, y, label)
}

// Fitted returns the gonum plot that Draw draws, for lining other things up with its axes.
// Its labels are blanks that keep room: gonum misjudges where they are on a log axis.
func (p *Plot) Fitted() *plot.Plot {
	fitted := *p.Plot
	widen(&fitted.X, p.MarginX)
	widen(&fitted.Y, p.MarginY)
	for _, label := range []*string{&fitted.Title.Text, &fitted.X.Label.Text, &fitted.Y.Label.Text} {
		if *label != "" {
			*label = " "
		}
	}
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
