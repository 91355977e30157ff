package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// texts parses an SVG strictly and returns its lines of text.
func texts(t *testing.T, svg []byte) (lines []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return lines
		}
		if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok && string(data) != "\n" {
			lines = append(lines, string(data))
		}
	}
}

func TestNamesStayText(t *testing.T) {
	const name, shown = "<b>&\"$x$\x00\n\xff\u202e", "<b>&\"$x$␀␊��"
	svg := Figure{Title: name, Panels: []Panel{New(name, name, name)}, Legend: []Key{{Label: name, Glyph: Glyph(0)}}}.SVG()
	others := slices.DeleteFunc(texts(t, svg), func(line string) bool { return line == shown })
	if found := len(texts(t, svg)) - len(others); found != 4 {
		t.Errorf("the name shows %d times, want 4, in\n%s", found, svg)
	}
}

func TestEachLineStatesItsLength(t *testing.T) {
	svg := record(100, 20, func(c draw.Canvas) { pen(10).Write(c, 0, 10, " 0.559  1") })
	// In Helvetica a digit is 0.556 of the size wide, and a point or a space 0.278.
	if want := `textLength="33.4" lengthAdjust="spacingAndGlyphs"`; !bytes.Contains(svg, []byte(want)) {
		t.Errorf("no %s in %s", want, svg)
	}
}

func TestAwkwardValuesAreSkipped(t *testing.T) {
	for _, values := range [][]float64{
		nil, {1}, {0, 0}, {math.NaN(), math.Inf(1)}, {-1, 0, 1e-320, 1e308}, {1e-100, 1e100}, {1e15, 1e15 + 1},
	} {
		for _, log := range []bool{false, true} {
			p := New("", "x", "y")
			if log {
				p.LogX()
				p.LogY()
			}
			p.Points(values, values, Glyph(0))
			p.Line(values, values, Line(0))
			p.Band(values, values, values, Ink)
			p.ErrorBars(values, values, values, Line(0))
			p.Horizontal(math.NaN(), "")
			p.Diagonal()
			svg := Figure{Panels: []Panel{p}}.SVG()
			if len(texts(t, svg)) < 4 || bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
				t.Errorf("%v, log %v: no ticks, or an undefined number, in\n%s", values, log, svg)
			}
		}
	}
}

func TestTicks(t *testing.T) {
	for _, test := range []struct {
		ticker    plot.Ticker
		low, high float64
		want      string
	}{
		{LinearTicks{}, 0, 1, "0.0 0.2 0.4 0.6 0.8 1.0"},
		{LinearTicks{}, -0.12, 0.11, "−0.10 −0.05 0.00 0.05 0.10"},
		{LinearTicks{}, -0.4, 5.5, "0 1 2 3 4 5"},
		{LinearTicks{Whole: true}, 0.9, 3.1, "1 2 3"},
		{LogTicks{}, 0.04, 2.2, "0.05 0.1 0.2 0.5 1 2"},
		{LogTicks{}, 0.75, 1.3, "0.8 0.9 1.0 1.1 1.2 1.3"},
		{LogTicks{}, 0.5, 2e4, "1 10 100 1000 10000"},
		{LogTicks{}, 5e-13, 2, "10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰"},
	} {
		var labels []string
		for _, tick := range test.ticker.Ticks(test.low, test.high) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != test.want {
			t.Errorf("%g to %g: got %s, want %s", test.low, test.high, got, test.want)
		}
	}
}

func TestSeriesStayApart(t *testing.T) {
	swatches, colours := map[string]bool{}, map[string]bool{}
	for i := range 91 {
		swatches[string(Key{Glyph: Glyph(i)}.Swatch())] = true
		colours[fmt.Sprint(Colour(i))] = true
	}
	if len(swatches) != 91 || len(colours) != 13 {
		t.Errorf("%d glyphs in %d colours, want 91 in 13", len(swatches), len(colours))
	}
}

func TestShortenKeepsBothEnds(t *testing.T) {
	short := Text().Shorten("first "+strings.Repeat("and ", 40)+"last", 120)
	if !strings.HasPrefix(short, "first") || !strings.HasSuffix(short, "last") || Text().Width(short) > 120 {
		t.Errorf("got %q, %g wide", short, Text().Width(short))
	}
}

func TestCanvasFlipsRoundsAndJoins(t *testing.T) {
	got := record(100, 50, func(c draw.Canvas) {
		c.StrokeLine2(Stroke(Ink, 1), 1.04, 10, 21.26, 10)
		c.Translate(vg.Point{X: 5})
		c.StrokeLine2(Stroke(Ink, 1), 0, 0, 3, 4)
	})
	const want = `<path fill="none" stroke="#1f2933" stroke-width="1" d="M1 40h20.3M5 50l3-4"/>` + "\n"
	if string(got) != want {
		t.Errorf("got %swant %s", got, want)
	}
}
