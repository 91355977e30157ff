package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Frame is the data area of a plot that is being drawn.
type Frame struct {
	draw.Canvas
	X, Y func(float64) vg.Length // from data to the canvas
}

// At is the place of a data point.
func (f Frame) At(x, y float64) vg.Point { return vg.Point{X: f.X(x), Y: f.Y(y)} }

type painter func(Frame)

func (paint painter) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	paint(Frame{Canvas: c, X: x, Y: y})
}

// Paint adds a mark that draws itself. It does not widen the axes.
func (p *Plot) Paint(paint func(Frame)) { p.Add(painter(paint)) }

// take widens the axes to the points that they can show, and returns those points' indices.
func (p *Plot) take(xs []float64, columns ...[]float64) []int {
	shown := make([]int, 0, len(xs))
	for i, x := range xs {
		if !shows(&p.X, x) || slices.ContainsFunc(columns, func(ys []float64) bool { return !shows(&p.Y, ys[i]) }) {
			continue
		}
		shown = append(shown, i)
		p.IncludeX(x)
		for _, ys := range columns {
			p.IncludeY(ys[i])
		}
	}
	return shown
}

// Points adds a glyph at each (xs[i], ys[i]).
func (p *Plot) Points(xs, ys []float64, style draw.GlyphStyle) {
	shown := p.take(xs, ys)
	p.Paint(func(f Frame) {
		for _, i := range shown {
			f.DrawGlyph(style, f.At(xs[i], ys[i]))
		}
	})
}

// Line joins the points in order, with a gap at each one that cannot be shown.
func (p *Plot) Line(xs, ys []float64, style draw.LineStyle) {
	shown := p.take(xs, ys)
	p.Paint(func(f Frame) {
		var pieces [][]vg.Point
		for k, i := range shown {
			if k == 0 || shown[k-1] != i-1 {
				pieces = append(pieces, nil)
			}
			pieces[len(pieces)-1] = append(pieces[len(pieces)-1], f.At(xs[i], ys[i]))
		}
		f.StrokeLines(style, f.ClipLinesXY(pieces...)...)
	})
}

// Band shades the area between low and high in a pale form of the colour.
func (p *Plot) Band(xs, low, high []float64, colour color.Color) {
	shown := p.take(xs, low, high)
	p.Paint(func(f Frame) {
		outline := make([]vg.Point, 2*len(shown))
		for k, i := range shown {
			outline[k], outline[len(outline)-1-k] = f.At(xs[i], low[i]), f.At(xs[i], high[i])
		}
		f.FillPolygon(Fade(colour, 0.13), f.ClipPolygonXY(outline))
	})
}

// ErrorBars adds a vertical line from low to high at each x.
func (p *Plot) ErrorBars(xs, low, high []float64, style draw.LineStyle) {
	shown := p.take(xs, low, high)
	p.Paint(func(f Frame) {
		for _, i := range shown {
			f.StrokeLines(style, f.ClipLinesXY([]vg.Point{f.At(xs[i], low[i]), f.At(xs[i], high[i])})...)
		}
	})
}

// Horizontal adds a dashed reference line at y, with a label, which may be empty, at its right end.
func (p *Plot) Horizontal(y float64, label string) {
	if !shows(&p.Y, y) {
		return
	}
	p.IncludeY(y)
	p.Paint(func(f Frame) {
		f.StrokeLine2(Reference(), f.Min.X, f.Y(y), f.Max.X, f.Y(y))
		offset := vg.Length(9)
		if f.Y(y) > f.Max.Y-16 {
			offset = -offset
		}
		Small().Right().Write(f.Canvas, f.Max.X, f.Y(y)+offset, label)
	})
}

// Vertical adds a dashed reference line at x, with a label, which may be empty, at its top.
func (p *Plot) Vertical(x float64, label string) {
	if !shows(&p.X, x) {
		return
	}
	p.IncludeX(x)
	p.Paint(func(f Frame) {
		f.StrokeLine2(Reference(), f.X(x), f.Min.Y, f.X(x), f.Max.Y)
		if f.X(x) > f.Center().X {
			Small().Right().Write(f.Canvas, f.X(x)-5, f.Max.Y-6, label)
		} else {
			Small().Write(f.Canvas, f.X(x)+5, f.Max.Y-6, label)
		}
	})
}

// Diagonal gives both axes the same range and adds the line y = x. Call it after the other marks.
func (p *Plot) Diagonal() {
	p.IncludeX(p.Y.Min, p.Y.Max)
	p.IncludeY(p.X.Min, p.X.Max)
	p.Paint(func(f Frame) { f.StrokeLine2(Reference(), f.Min.X, f.Min.Y, f.Max.X, f.Max.Y) })
}
