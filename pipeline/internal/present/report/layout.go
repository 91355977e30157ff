package report

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// blockLayout draws the integrated matrix to scale: cohorts down, assays across.
type blockLayout struct{ *runPage }

const labelHeight = 16

func (l blockLayout) height() vg.Length {
	return vg.Length(max(290, 80+(labelHeight+3)*len(l.run.Cohorts)))
}

func (l blockLayout) Draw(c draw.Canvas) {
	cohorts := l.run.Cohorts
	var names vg.Length
	for _, cohort := range cohorts {
		names = max(names, chart.Text().Width(cohort.Name))
	}
	names = min(names, 0.34*c.Size().X)
	countsEnd := c.Min.X + max(names+8+chart.Small().Width(words.Number(l.run.Samples())), 50)
	area := draw.Crop(c, countsEnd+16-c.Min.X, 0, 0, -38)
	assays := l.run.Mosaic
	widths := divide(area.Size().X, 3, pick.Each(assays, func(s results.Strip) int { return s.Features }))
	heights := divide(area.Size().Y, 1.5, pick.Each(cohorts, func(c results.Cohort) int { return c.Samples }))

	chart.Small().In(chart.Grey).Right().Write(c, countsEnd, area.Max.Y+15, "Samples")
	for i, offset := range spread(heights, labelHeight, area.Size().Y) {
		cohort, y := cohorts[i], area.Max.Y-offset
		colour := l.glyph(cohort.Name).Color
		chart.Text().Write(c, c.Min.X, y, chart.Text().Shorten(cohort.Name, names))
		chart.Small().In(chart.Grey).Right().Write(c, countsEnd, y, words.Number(cohort.Samples))
		c.StrokeLine2(chart.Stroke(colour, 1), countsEnd+4, y, area.Min.X-2, area.Max.Y-heights[i].middle())
		for j, assay := range assays {
			left, width := area.Min.X+widths[j].from, widths[j].to-widths[j].from
			for _, tile := range pick.Where(assay.Tiles, func(t results.Tile) bool { return t.Cohort == cohort.Name }) {
				box := vg.Rectangle{
					Min: vg.Point{X: left + width*vg.Length(tile.From), Y: area.Max.Y - heights[i].to},
					Max: vg.Point{X: left + width*vg.Length(tile.To), Y: area.Max.Y - heights[i].from},
				}
				drawBlock(draw.Canvas{Canvas: c.Canvas, Rectangle: box}, colour, tile.Role)
			}
		}
	}
	slot := min(96, area.Size().X/vg.Length(len(assays)))
	for j, offset := range spread(widths, slot, area.Size().X) {
		x, size := area.Min.X+offset, words.Count(assays[j].Features, "feature")
		if chart.Small().Width(size) > slot {
			size = words.Number(assays[j].Features)
		}
		chart.Heading().Centred().Write(c, x, area.Max.Y+30, chart.Heading().Shorten(assays[j].Assay, slot-4))
		chart.Small().In(chart.Grey).Centred().Write(c, x, area.Max.Y+15, size)
		c.StrokeLine2(chart.Stroke(chart.Grey, 0.8), x, area.Max.Y+8, area.Min.X+widths[j].middle(), area.Max.Y+1)
	}
}

func drawBlock(c draw.Canvas, colour color.Color, role plan.Role) {
	size, label := c.Size(), "imputed"
	if role == plan.Donor || role == plan.Measured {
		fill(c, colour)
		return
	}
	fill(c, chart.Fade(colour, 0.16))
	if role == plan.Holdout {
		label = "held out and imputed"
		for x := c.Min.X - size.Y; x < c.Max.X; x += 7 {
			hatch := []vg.Point{{X: x, Y: c.Min.Y}, {X: x + size.Y, Y: c.Max.Y}}
			c.StrokeLines(chart.Stroke(chart.Fade(colour, 0.25), 1), c.ClipLinesX(hatch)...)
		}
	}
	if size.Y >= 13 && size.X >= chart.Small().Width(label)+8 {
		chart.Small().Centred().Write(c, c.Center().X, c.Center().Y, label)
	}
}

func fill(c draw.Canvas, colour color.Color) {
	c.SetColor(colour)
	c.Fill(c.Path())
}

type extent struct{ from, to vg.Length }

func (e extent) middle() vg.Length { return (e.from + e.to) / 2 }

// divide shares a length in proportion to sizes, with a gap between parts. No part is thinner than a hairline.
func divide(length, gap vg.Length, sizes []int) []extent {
	const hairline = 0.5
	total := pick.Sum(sizes, func(size int) int { return size })
	unit := (length + gap - (gap+hairline)*vg.Length(len(sizes))) / vg.Length(max(total, 1))
	var from vg.Length
	return pick.Each(sizes, func(size int) extent {
		part := extent{from, from + hairline + unit*vg.Length(size)}
		from = part.to + gap
		return part
	})
}

// spread places a label of the given size near the middle of each part, within the length and clear of its neighbours.
func spread(parts []extent, size, length vg.Length) []vg.Length {
	places := pick.Each(parts, extent.middle)
	limit := size / 2
	for i := range places {
		places[i] = max(places[i], limit)
		limit = places[i] + size
	}
	limit = length - size/2
	for i := len(places) - 1; i >= 0; i-- {
		places[i] = min(places[i], limit)
		limit = places[i] - size
	}
	return places
}
