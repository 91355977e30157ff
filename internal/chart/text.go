package chart

import (
	"image/color"
	"strings"
	"sync"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Text is measured in the Liberation Sans that gonum embeds, and each line states its
// length, to which a viewer fits whatever font it has. These need little or no fitting.
const fontStack = "Helvetica,Arial,'Liberation Sans','DejaVu Sans Condensed',sans-serif"

const bold = 3 // font.Font's weight for CSS's 700

// Pen writes one line of text, left-aligned and centred on its height unless told otherwise.
type Pen struct{ text.Style }

func pen(size vg.Length) Pen {
	return Pen{text.Style{
		Color:   Ink,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		YAlign:  draw.YCenter,
		Handler: typesetter{},
	}}
}

// Text is the pen of axis labels and legends.
func Text() Pen { return pen(12) }

// Small is the pen of ticks and notes.
func Small() Pen { return pen(11) }

// Heading is the pen of titles.
func Heading() Pen { return pen(12.5).Bold() }

// Bold returns the pen in bold.
func (p Pen) Bold() Pen { p.Font.Weight = bold; return p }

// Centred returns the pen centred on its x.
func (p Pen) Centred() Pen { p.XAlign = draw.XCenter; return p }

// Right returns the pen ending at its x.
func (p Pen) Right() Pen { p.XAlign = draw.XRight; return p }

// In returns the pen in a colour.
func (p Pen) In(colour color.Color) Pen { p.Color = colour; return p }

// Write draws the line at (x, y).
func (p Pen) Write(c draw.Canvas, x, y vg.Length, line string) {
	c.FillText(p.Style, vg.Point{X: x, Y: y + descent*p.Font.Size}, line)
}

// Shorten cuts the middle out of a line that is wider than width: names often differ only at their ends.
func (p Pen) Shorten(line string, width vg.Length) string {
	if p.Width(line) <= width {
		return line
	}
	runes := []rune(Printable(line))
	head, tail := 0, len(runes)
	for width -= p.Width("…"); head < tail; {
		fromHead := head <= len(runes)-tail
		next := runes[tail-1]
		if fromHead {
			next = runes[head]
		}
		if width -= p.Width(string(next)); width < 0 {
			break
		}
		if fromHead {
			head++
		} else {
			tail--
		}
	}
	return strings.TrimSpace(string(runes[:head])) + "…" + strings.TrimSpace(string(runes[tail:]))
}

// Printable replaces what XML forbids, or what would hide or reorder its
// neighbours, by a visible sign: ␀ to ␟ for control characters, else �.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r < ' ':
			return '␀' + r
		case r < 0x7f:
			return r
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r), r == 0xfffe, r == 0xffff:
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// Shares of the font size above and below the baseline.
const ascent, descent = 0.91, 0.21

// typesetter is a text.Handler that takes all text literally, on one line.
// gonum's own parses the font's tables for every label, which is slow.
type typesetter struct{}

func (typesetter) Cache() *font.Cache         { return font.DefaultCache }
func (typesetter) Lines(line string) []string { return []string{line} }

func (typesetter) Extents(f font.Font) font.Extents {
	return font.Extents{Ascent: ascent * f.Size, Descent: descent * f.Size, Height: (ascent + descent) * f.Size}
}

func (typesetter) Box(line string, f font.Font) (width, height, depth vg.Length) {
	for _, r := range Printable(line) {
		width += advance(r, f)
	}
	return width * f.Size, ascent * f.Size, descent * f.Size
}

func (typesetter) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	for {
		switch wrapper := c.(type) {
		case *draw.Canvas:
			c = wrapper.Canvas
		case draw.Canvas:
			c = wrapper.Canvas
		case *canvas:
			wrapper.write(line, style, at)
			return
		default:
			text.Plain{Fonts: font.DefaultCache}.Draw(c, Printable(line), style, at)
			return
		}
	}
}

type letter struct {
	r    rune
	bold bool
}

var advances sync.Map // letter to its width at size 1

func advance(r rune, f font.Font) vg.Length {
	key := letter{r, f.Weight == bold}
	if width, ok := advances.Load(key); ok {
		return width.(vg.Length)
	}
	face := font.DefaultCache.Lookup(f, 1)
	width := face.Width(string(r))
	if r >= '␀' {
		width = max(width, 1) // from a fallback font, often a full square
	}
	advances.Store(key, width)
	return width
}
