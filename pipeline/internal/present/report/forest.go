package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/integrate/integrate/internal/chart"
)

// forest is a panel with a labelled row for each estimate and columns of text on the right.
type forest struct {
	title, axis string
	log         bool
	null        float64   // where the reference line is
	span        []float64 // values that the axis must also hold
	rowHeight   vg.Length // 0 is one line of text
	columns     []forestColumn
	rows        []forestRow
}

type forestColumn struct {
	title    string
	optional bool // left out of a narrow panel
}

type forestRow struct {
	label            string
	kind             rowKind
	value, low, high float64
	glyph            draw.GlyphStyle
	values           []float64 // of a strip
	texts            []string
	bold             bool
}

type rowKind int

const (
	interval rowKind = iota
	diamond          // a summary of the rows above
	bar              // from the reference line to the value
	strip            // many values, with a line at value and a box from low to high
	subheading
)

const forestLine = 20

func (f forest) pitch() vg.Length { return max(f.rowHeight, forestLine) }

func (f forest) height() vg.Length {
	height := 78 + f.pitch()*vg.Length(len(f.rows))
	if f.title != "" {
		height += forestLine
	}
	return height
}

// forestFigure makes panels as tall as the tallest.
func forestFigure(title string, panels ...forest) chart.Figure {
	drawing := chart.Figure{Title: title}
	for _, panel := range panels {
		if len(panel.rows) > 0 {
			drawing.Panels = append(drawing.Panels, panel)
			drawing.Height = max(drawing.Height, panel.height())
		}
	}
	drawing.Columns = min(len(drawing.Panels), 2)
	return drawing
}

func (row forestRow) pen() chart.Pen {
	if row.bold || row.kind == diamond || row.kind == subheading {
		return chart.Small().Bold()
	}
	return chart.Small()
}

func (f forest) Draw(c draw.Canvas) {
	c.Min.Y = c.Max.Y - f.height() + 16
	if f.title != "" { // one of several, so keep it clear of the next
		c.Max.X -= 8
		chart.Heading().Write(c, c.Min.X, c.Max.Y-8, chart.Heading().Shorten(f.title, c.Size().X))
		c.Max.Y -= forestLine
	}
	top := c.Max.Y - forestLine
	y := func(row int) vg.Length { return top - 2 - f.pitch()*(vg.Length(row)+0.5) }
	c.StrokeLine2(chart.Stroke(chart.Pale, 1), c.Min.X, top, c.Max.X, top)
	right := f.drawColumns(c, top, y)
	left := f.drawLabels(c, 0.45*(right-c.Min.X), y)

	area := draw.Crop(c, left-c.Min.X, right-c.Max.X, 0, top-c.Max.Y)
	chart.Text().Centred().Write(c, area.Center().X, c.Min.Y+6, f.axis)
	area.Min.Y += 16
	p := f.axes(area.Size().X)
	p.Paint(func(frame chart.Frame) {
		place := func(value float64) vg.Length { return frame.X(min(max(value, p.X.Min), p.X.Max)) }
		for i, row := range f.rows {
			if !math.IsNaN(row.value) {
				row.draw(c, place, y(i), place(f.null))
				row.drawArrows(c, p.X, place, y(i))
			}
		}
	})
	p.Draw(area)
}

// drawColumns returns where the columns begin.
func (f forest) drawColumns(c draw.Canvas, top vg.Length, y func(int) vg.Length) vg.Length {
	narrow, right := c.Size().X < 500, c.Max.X
	for j, column := range slices.Backward(f.columns) {
		if narrow && column.optional {
			continue
		}
		chart.Small().In(chart.Grey).Right().Write(c, right, top+9, column.title)
		width := chart.Small().Width(column.title)
		for i, row := range f.rows {
			if j < len(row.texts) {
				row.pen().Right().Write(c, right, y(i), row.texts[j])
				width = max(width, row.pen().Width(row.texts[j]))
			}
		}
		right -= width + c.Size().X/45
	}
	return right
}

// drawLabels returns where the labels end.
func (f forest) drawLabels(c draw.Canvas, room vg.Length, y func(int) vg.Length) vg.Length {
	var width vg.Length
	for i, row := range f.rows {
		label := row.pen().Shorten(row.label, room)
		row.pen().Write(c, c.Min.X, y(i), label)
		width = max(width, row.pen().Width(label))
	}
	return c.Min.X + width + 10
}

func (f forest) axes(width vg.Length) *chart.Plot {
	p := chart.New("", "", "")
	p.HideY()
	p.X.Tick.Marker = chart.LinearTicks{Most: min(8, max(3, int(width/38)))}
	if f.log {
		p.LogX()
		p.X.Tick.Marker = chart.LogTicks{Most: min(8, max(4, int(width/27)))}
	}
	p.Vertical(f.null, "")
	p.IncludeX(f.span...)
	for _, row := range f.rows {
		if row.kind != subheading {
			p.IncludeX(row.value, row.low, row.high)
			p.IncludeX(row.values...)
		}
	}
	if f.log { // one wild interval would leave no room for the rest
		p.X.Min, p.X.Max = max(p.X.Min, 0.02), min(p.X.Max, 50)
	}
	return p
}

func (row forestRow) draw(c draw.Canvas, place func(float64) vg.Length, y, null vg.Length) {
	x, low, high := place(row.value), place(row.low), place(row.high)
	box := func(from, to, half vg.Length) draw.Canvas {
		return draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: vg.Point{X: from, Y: y - half}, Max: vg.Point{X: to, Y: y + half}}}
	}
	kind := row.kind
	if kind == diamond && math.IsNaN(row.low+row.high) {
		kind = interval
	}
	switch kind {
	case interval:
		c.StrokeLine2(chart.Stroke(row.glyph.Color, 1.4), low, y, high, y)
		row.glyph.Radius = 3.6
		c.DrawGlyphNoClip(row.glyph, vg.Point{X: x, Y: y})
	case diamond:
		c.FillPolygon(chart.Ink, []vg.Point{{X: low, Y: y}, {X: x, Y: y + 5.5}, {X: high, Y: y}, {X: x, Y: y - 5.5}})
	case bar:
		fill(box(null, x, 5.5), row.glyph.Color)
	case strip:
		fill(box(low, high, 12), chart.Fade(row.glyph.Color, 0.18))
		row.glyph.Color, row.glyph.Radius = chart.Fade(row.glyph.Color, 0.75), 2.2
		for i, value := range row.values {
			// Multiples of the golden ratio scatter evenly, and alike in every run.
			jitter := vg.Length(math.Mod(0.5+float64(i)*math.Phi, 1) - 0.5)
			c.DrawGlyphNoClip(row.glyph, vg.Point{X: place(value), Y: y + 19*jitter})
		}
		c.StrokeLine2(chart.Stroke(chart.Ink, 1.8), x, y-12, x, y+12)
	case subheading:
	}
}

// drawArrows marks an interval that runs off the axis.
func (row forestRow) drawArrows(c draw.Canvas, axis plot.Axis, place func(float64) vg.Length, y vg.Length) {
	arrow := func(x, length vg.Length) {
		c.FillPolygon(row.glyph.Color, []vg.Point{{X: x, Y: y + 3}, {X: x + length, Y: y}, {X: x, Y: y - 3}})
	}
	if row.kind != subheading && row.low < axis.Min {
		arrow(place(row.low), -5)
	}
	if row.kind != subheading && row.high > axis.Max {
		arrow(place(row.high), 5)
	}
}
