package chart

import (
	"cmp"
	"fmt"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Panel is one part of a figure, such as a *Plot.
type Panel interface{ Draw(draw.Canvas) }

// Figure is a grid of panels of one size, with a legend below.
type Figure struct {
	Title         string // for screen readers; not drawn
	Panels        []Panel
	Legend        []Key
	Columns       int       // 0 is 2
	Width, Height vg.Length // of each panel; 0 is 380 by 280, which a phone shows at nearly full size
}

// Key is one entry of a legend. Its glyph or its line may be left zero.
type Key struct {
	Label string
	Glyph draw.GlyphStyle
	Line  draw.LineStyle
}

const (
	inset     = 8 // free around each panel
	keyWidth  = 22
	keyHeight = 18
)

// SVG returns the figure as a standalone file.
func (f Figure) SVG() []byte {
	whole, _ := f.Render()
	return whole
}

// Render returns the standalone file and also each panel as an SVG of its own,
// without the legend, for a page that stacks them on a narrow screen.
func (f Figure) Render() (whole []byte, panels [][]byte) {
	width, height := cmp.Or(f.Width, 380), cmp.Or(f.Height, 280)
	columns := max(1, min(cmp.Or(f.Columns, 2), len(f.Panels)))
	rows := (len(f.Panels) + columns - 1) / columns
	gridWidth, gridHeight := width*vg.Length(columns), height*vg.Length(rows)
	legend, legendHeight := f.legend(gridWidth)

	body := fmt.Appendf(nil, "<rect width=\"%.5g\" height=\"%.5g\" fill=\"#fff\"/>\n", gridWidth, gridHeight+legendHeight)
	put := func(x, y vg.Length, elements []byte) {
		body = fmt.Appendf(body, "<g transform=\"translate(%.5g %.5g)\">\n%s</g>\n", x, y, elements)
	}
	for i, panel := range f.Panels {
		elements := record(width, height, func(c draw.Canvas) { panel.Draw(draw.Crop(c, inset, -inset, inset, -inset)) })
		panels = append(panels, document(f.Title, width, height, elements))
		put(width*vg.Length(i%columns), height*vg.Length(i/columns), elements)
	}
	put(0, gridHeight, legend)
	return document(f.Title, gridWidth, gridHeight+legendHeight, body), panels
}

// legend flows the keys into centred lines.
func (f Figure) legend(width vg.Length) (elements []byte, height vg.Length) {
	if len(f.Legend) == 0 {
		return nil, 0
	}
	const between = 14
	room := width - 2*inset
	span := func(key Key) vg.Length { return keyWidth + 3 + Text().Width(key.Label) + between }
	lines, used := [][]Key{nil}, []vg.Length{0}
	for _, key := range f.Legend {
		key.Label = Text().Shorten(key.Label, room-keyWidth-3-between)
		if used[len(used)-1]+span(key) > room {
			lines, used = append(lines, nil), append(used, 0)
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], key)
		used[len(used)-1] += span(key)
	}
	height = vg.Length(len(lines))*keyHeight + inset
	return record(width, height, func(c draw.Canvas) {
		for i, line := range lines {
			x, y := (width-used[i]+between)/2, height-(vg.Length(i)+0.5)*keyHeight
			for _, key := range line {
				key.draw(c, vg.Point{X: x + keyWidth/2, Y: y})
				Text().Write(c, x+keyWidth+3, y, key.Label)
				x += span(key)
			}
		}
	}), height
}

func (k Key) draw(c draw.Canvas, centre vg.Point) {
	c.StrokeLine2(k.Line, centre.X-keyWidth/2+1, centre.Y, centre.X+keyWidth/2-1, centre.Y)
	k.Glyph.Radius = 4
	c.DrawGlyphNoClip(k.Glyph, centre)
}

// Swatch returns the key's mark without its label, as a small SVG to set in running text.
func (k Key) Swatch() []byte {
	const height = 14
	width := vg.Length(height)
	if k.Line.Width > 0 {
		width = keyWidth
	}
	return document("", width, height, record(width, height, func(c draw.Canvas) { k.draw(c, c.Center()) }))
}

func document(title string, width, height vg.Length, elements []byte) []byte {
	role := `aria-hidden="true"`
	if title != "" {
		role = fmt.Sprintf(`role="img" aria-label="%s"`, escape(title))
	}
	return fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%.5[1]g" height="%.5[2]g" viewBox="0 0 %.5[1]g %.5[2]g" `+
		`font-family="%s" fill="%s" stroke-linejoin="round" %s>`+"\n%s</svg>", width, height, fontStack, hex(Ink), role, elements)
}
