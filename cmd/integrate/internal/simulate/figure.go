package simulate

import (
	"io"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/integrate/integrate/internal/chart"
)

var (
	lossTitles = [lossCount]string{"Spectral norm loss", "Frobenius norm loss", "Relative spectral norm loss", "Relative Frobenius norm loss"}
	dashes     = []vg.Length{5, 3}
)

// A curve is the rows that one line joins.
type curve struct {
	colour int
	rows   []row
}

// WriteSVG draws each mean loss, with bars of two standard errors, in a panel of its own.
func (r *Result) WriteSVG(w io.Writer) error {
	curves, legend := r.curves()
	figure := chart.Figure{Title: "Simulated loss: " + r.experiment.Summary, Legend: legend}
	for loss, title := range lossTitles {
		panel := chart.New(title, r.experiment.xLabel, "Mean loss ± 2 SE")
		if r.experiment.logX {
			panel.LogX()
		}
		if r.experiment.logY {
			panel.LogY()
		} else {
			panel.IncludeY(0)
		}
		for _, c := range curves {
			c.draw(panel, loss)
		}
		figure.Panels = append(figure.Panels, panel)
	}
	_, err := w.Write(figure.SVG())
	return err
}

func (r *Result) curves() (curves []curve, legend []chart.Key) {
	var notes []chart.Key
	for _, next := range r.rows {
		colour := addKey(&legend, chart.Key{Label: next.series, Glyph: chart.Glyph(len(legend)), Line: chart.Line(len(legend))})
		k := slices.IndexFunc(curves, func(c curve) bool { return c.colour == colour && c.rows[0].dashes == next.dashes })
		if k < 0 {
			k, curves = len(curves), append(curves, curve{colour: colour})
		}
		curves[k].rows = append(curves[k].rows, next)
		if next.dashes != "" {
			addKey(&notes, chart.Key{Label: next.dashes, Line: chart.Stroke(chart.Grey, 1.6, dashes...)})
		}
		if next.published != nil {
			addKey(&notes, chart.Key{Label: next.series + " in the paper", Glyph: publishedGlyph(colour)})
		}
	}
	return curves, append(legend, notes...)
}

// addKey adds a key unless one has its label, and returns its place.
func addKey(keys *[]chart.Key, key chart.Key) int {
	if k := slices.IndexFunc(*keys, func(k chart.Key) bool { return k.Label == key.Label }); k >= 0 {
		return k
	}
	*keys = append(*keys, key)
	return len(*keys) - 1
}

// publishedGlyph is large enough to ring our own point where the two agree.
func publishedGlyph(colour int) draw.GlyphStyle {
	glyph := chart.OpenGlyph(colour)
	glyph.Radius *= 2
	return glyph
}

func (c curve) draw(panel *chart.Plot, loss int) {
	var xs, means, low, high []float64
	for _, r := range c.rows {
		at := r.losses[loss]
		xs, means = append(xs, r.x), append(means, at.mean)
		low, high = append(low, at.mean-2*at.se), append(high, at.mean+2*at.se)
		if r.published != nil && loss >= relativeSpectral {
			panel.Points([]float64{r.x}, []float64{r.published[loss-relativeSpectral]}, publishedGlyph(c.colour))
		}
	}
	line, glyph := chart.Line(c.colour), chart.Glyph(c.colour)
	if c.rows[0].dashes != "" {
		line.Dashes, glyph = dashes, chart.OpenGlyph(c.colour)
	}
	panel.ErrorBars(xs, low, high, chart.Stroke(line.Color, 1))
	panel.Line(xs, means, line)
	panel.Points(xs, means, glyph)
}
