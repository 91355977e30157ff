package chart

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The neutral colours: of text, of axes and of rules.
var (
	Ink  = rgb(0x1f2933)
	Grey = rgb(0x616e7c)
	Pale = rgb(0xd5dbe1)
)

// The first six are Okabe and Ito's colours for colour-blind readers, the rest
// Paul Tol's. No palette keeps 13 colours apart for them, so shapes differ too.
var palette = []uint32{
	0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9,
	0x332288, 0x999933, 0x882255, 0x44aa99, 0x117733, 0xaa4499, 0x777777,
}

// Seven shapes against 13 colours: a pair first recurs at the 92nd series.
var shapes = []shape{
	{}, // a circle
	polygon(3, 90, 1.3),
	polygon(4, 45, 1.25),
	polygon(4, 0, 1.3),
	polygon(3, 270, 1.3),
	polygon(8, 0, 1.55, 0.6),
	polygon(8, 45, 1.55, 0.6),
}

func rgb(code uint32) color.NRGBA {
	return color.NRGBA{R: uint8(code >> 16), G: uint8(code >> 8), B: uint8(code), A: 255}
}

func toNRGBA(colour color.Color) color.NRGBA {
	if colour == nil {
		return Ink
	}
	return color.NRGBAModel.Convert(colour).(color.NRGBA)
}

func hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// Colour is the colour of series i.
func Colour(i int) color.Color { return rgb(palette[i%len(palette)]) }

// Fade returns the colour with an opacity between 0 and 1.
func Fade(colour color.Color, opacity float64) color.Color {
	faded := toNRGBA(colour)
	faded.A = uint8(255 * opacity)
	return faded
}

// Glyph is the filled marker of series i.
func Glyph(i int) draw.GlyphStyle {
	return draw.GlyphStyle{Color: Colour(i), Radius: 3, Shape: shapes[i%len(shapes)]}
}

// OpenGlyph is the outline of Glyph(i).
func OpenGlyph(i int) draw.GlyphStyle {
	style := Glyph(i)
	style.Shape = shape{corners: shapes[i%len(shapes)].corners, open: true}
	return style
}

// Line is the solid line of series i.
func Line(i int) draw.LineStyle { return Stroke(Colour(i), 1.6) }

// Stroke is a solid line, or a dashed one if given lengths of dashes and gaps.
func Stroke(colour color.Color, width vg.Length, dashes ...vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: colour, Width: width, Dashes: dashes}
}

// Reference is the dashed line of a threshold or of no effect.
func Reference() draw.LineStyle { return Stroke(Grey, 0.8, 4, 3) }

// shape is a glyph with these corners at radius 1, or a circle if it has none.
type shape struct {
	corners []vg.Point
	open    bool
}

// polygon spaces corners evenly from an angle in degrees, cycling through the radii.
func polygon(corners int, from float64, radii ...float64) shape {
	var s shape
	for i := range corners {
		sin, cos := math.Sincos((from/360 + float64(i)/float64(corners)) * 2 * math.Pi)
		s.corners = append(s.corners, vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(vg.Length(radii[i%len(radii)])))
	}
	return s
}

func (s shape) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	path := make(vg.Path, 0, len(s.corners)+3)
	if len(s.corners) == 0 {
		path.Move(at.Add(vg.Point{X: style.Radius}))
		path.Arc(at, style.Radius, 0, 2*math.Pi)
	} else {
		path.Move(at.Add(s.corners[0].Scale(style.Radius)))
		for _, corner := range s.corners[1:] {
			path.Line(at.Add(corner.Scale(style.Radius)))
		}
	}
	path.Close()
	if s.open {
		c.SetLineStyle(Stroke(style.Color, min(1.3, style.Radius/2.5)))
		c.Stroke(path)
	} else {
		c.Fill(path)
	}
}
