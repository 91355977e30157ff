package chart

import (
	"fmt"
	"html"
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// canvas is a vg.Canvas that writes SVG elements. Unlike gonum's vgsvg it rounds
// to a tenth of a pixel and joins a run of paths in one style into one element,
// so that a scatter plot takes a few dozen bytes a point.
type canvas struct {
	state
	saved  []state
	out    []byte
	open   paint // of the unfinished path element; zero if there is none
	height vg.Length
	x, y   int // the pen, in tenths of a pixel
}

type state struct {
	colour color.NRGBA
	width  vg.Length
	dashes string
	// A point z is drawn at turn·z + shift.
	turn, shift complex128
}

// paint is a stroke, or a fill if it has no width.
type paint struct {
	colour color.NRGBA
	width  vg.Length
	dashes string
}

// record returns the SVG elements of what is drawn on an area of this size.
func record(width, height vg.Length, drawOn func(draw.Canvas)) []byte {
	c := &canvas{state: state{colour: Ink, width: 1, turn: 1}, height: height}
	drawOn(draw.NewCanvas(c, width, height))
	c.finishPath()
	return c.out
}

func (c *canvas) SetLineWidth(width vg.Length) { c.width = width }
func (c *canvas) SetColor(colour color.Color)  { c.colour = toNRGBA(colour) }
func (c *canvas) Rotate(angle float64)         { c.turn *= complex(math.Cos(angle), math.Sin(angle)) }
func (c *canvas) Translate(by vg.Point)        { c.shift += c.turn * complex(float64(by.X), float64(by.Y)) }
func (c *canvas) Push()                        { c.saved = append(c.saved, c.state) }

func (c *canvas) Pop() {
	last := len(c.saved) - 1
	c.state, c.saved = c.saved[last], c.saved[:last]
}

// Only gonum's raster plotters scale or draw images; these figures are all vectors.
func (c *canvas) Scale(_, _ float64)                  { panic("chart: scaling is not supported") }
func (c *canvas) DrawImage(vg.Rectangle, image.Image) { panic("chart: images are not supported") }

func (c *canvas) SetLineDash(pattern []vg.Length, _ vg.Length) {
	c.dashes = ""
	for _, length := range pattern {
		c.dashes = strings.TrimSpace(fmt.Sprintf("%s %.3g", c.dashes, length))
	}
}

func (c *canvas) Fill(path vg.Path) { c.trace(path, paint{colour: c.colour}) }

func (c *canvas) Stroke(path vg.Path) {
	if c.width > 0 {
		c.trace(path, paint{c.colour, c.width, c.dashes})
	}
}

func (c *canvas) FillString(face font.Face, at vg.Point, line string) {
	c.write(line, text.Style{Color: c.colour, Font: face.Font}, at)
}

// place converts a point to tenths of a pixel from the top left.
func (c *canvas) place(p vg.Point) (x, y int) {
	z := c.turn*complex(float64(p.X), float64(p.Y)) + c.shift
	return int(math.Round(10 * real(z))), int(math.Round(10 * (float64(c.height) - imag(z))))
}

func (c *canvas) trace(path vg.Path, style paint) {
	undefined := func(part vg.PathComp) bool {
		return !(math.Abs(float64(part.Pos.X))+math.Abs(float64(part.Pos.Y)) < 1e9)
	}
	if len(path) < 2 || style.colour.A == 0 || slices.ContainsFunc(path, undefined) {
		return
	}
	if style != c.open {
		c.startPath(style)
	}
	for i, part := range path {
		switch {
		case part.Type == vg.ArcComp:
			c.arc(part, i == 0)
		case part.Type == vg.MoveComp || i == 0:
			c.moveTo(part.Pos)
		case part.Type == vg.LineComp:
			c.lineTo(part.Pos)
		case part.Type == vg.CurveComp:
			c.out = append(c.out, "QC"[len(part.Control)-1])
			for _, point := range append(slices.Clone(part.Control), part.Pos) {
				c.x, c.y = c.place(point)
				c.numbers(" ", c.x, c.y)
			}
		case part.Type == vg.CloseComp:
			c.out = append(c.out, 'z')
		}
	}
}

func (c *canvas) startPath(style paint) {
	c.finishPath()
	c.open = style
	if style.width == 0 {
		c.out = fmt.Appendf(c.out, `<path fill="%s"`, hex(style.colour))
	} else {
		c.out = fmt.Appendf(c.out, `<path fill="none" stroke="%s" stroke-width="%.3g"`, hex(style.colour), style.width)
	}
	if style.dashes != "" {
		c.out = fmt.Appendf(c.out, ` stroke-dasharray="%s"`, style.dashes)
	}
	if style.colour.A < 255 {
		c.out = fmt.Appendf(c.out, ` opacity="%.2f"`, float64(style.colour.A)/255)
	}
	c.out = append(c.out, ` d="`...)
}

func (c *canvas) finishPath() {
	if c.open != (paint{}) {
		c.out = append(c.out, "\"/>\n"...)
		c.open = paint{}
	}
}

func (c *canvas) moveTo(p vg.Point) {
	c.x, c.y = c.place(p)
	c.numbers("M", c.x, c.y)
}

func (c *canvas) lineTo(p vg.Point) {
	x, y := c.place(p)
	switch {
	case x == c.x && y == c.y:
	case x == c.x:
		c.numbers("v", y-c.y)
	case y == c.y:
		c.numbers("h", x-c.x)
	default:
		c.numbers("l", x-c.x, y-c.y)
	}
	c.x, c.y = x, y
}

// arc draws in two halves, because one SVG arc cannot close a circle.
func (c *canvas) arc(part vg.PathComp, first bool) {
	at := func(share float64) vg.Point {
		sin, cos := math.Sincos(part.Start + share*part.Angle)
		return part.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(part.Radius))
	}
	if first {
		c.moveTo(at(0))
	}
	c.lineTo(at(0))
	radius, clockwise := int(10*part.Radius), 0
	if part.Angle < 0 {
		clockwise = 10
	}
	for _, share := range []float64{0.5, 1} {
		x, y := c.place(at(share))
		c.numbers("a", radius, radius, 0, 0, clockwise, x-c.x, y-c.y)
		c.x, c.y = x, y
	}
}

// numbers writes a prefix and then values given in tenths.
func (c *canvas) numbers(prefix string, tenths ...int) {
	c.out = append(c.out, prefix...)
	for i, value := range tenths {
		if value < 0 {
			c.out, value = append(c.out, '-'), -value
		} else if i > 0 {
			c.out = append(c.out, ' ')
		}
		c.out = strconv.AppendInt(c.out, int64(value/10), 10)
		if value%10 != 0 {
			c.out = append(c.out, '.', byte('0'+value%10))
		}
	}
}

func (c *canvas) write(line string, style text.Style, at vg.Point) {
	if strings.Trim(line, " ") == "" {
		return
	}
	c.finishPath()
	c.Push()
	defer c.Pop()
	c.Translate(at)
	c.Rotate(style.Rotation)
	x, y := c.place(vg.Point{Y: (ascent + descent) * style.Font.Size * vg.Length(style.YAlign)})
	if angle := math.Atan2(imag(c.turn), real(c.turn)); math.Abs(angle) > 1e-6 {
		c.numbers(`<text transform="translate(`, x, y)
		c.numbers(`) rotate(`, int(math.Round(-angle*1800/math.Pi)))
		c.out = append(c.out, ')')
	} else {
		c.numbers(`<text x="`, x)
		c.numbers(`" y="`, y)
	}
	c.numbers(`" font-size="`, int(10*style.Font.Size))
	shown := strings.Join(strings.Fields(Printable(line)), " ") // a viewer joins spaces
	width, _, _ := typesetter{}.Box(shown, style.Font)
	c.numbers(`" textLength="`, int(math.Round(10*float64(width))))
	c.out = append(c.out, `" lengthAdjust="spacingAndGlyphs`...)
	switch style.XAlign {
	case draw.XCenter:
		c.out = append(c.out, `" text-anchor="middle`...)
	case draw.XRight:
		c.out = append(c.out, `" text-anchor="end`...)
	}
	if style.Font.Weight == bold {
		c.out = append(c.out, `" font-weight="bold`...)
	}
	if colour := toNRGBA(style.Color); colour != Ink {
		c.out = append(c.out, `" fill="`+hex(colour)...)
	}
	c.out = append(c.out, `">`+escape(line)+"</text>\n"...)
}

func escape(s string) string { return html.EscapeString(Printable(s)) }
