package report

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// RenderCollection returns the page over many runs, with its figures, keyed as by Render.
func RenderCollection(c *results.Collection) (files map[string][]byte, err error) {
	p := &collectionPage{}
	runs := 0
	for i, group := range c.Groups {
		runs += len(group.Runs)
		for _, spread := range group.Spreads {
			p.spreads = append(p.spreads, groupSpread{spread, chart.Key{Label: group.Label, Glyph: chart.Glyph(i)}})
		}
	}
	p.open("Collected runs", words.Count(runs, "run")+" in "+words.Count(len(c.Groups), "group"), c.Answer, c.Warnings)
	p.topic("Imputation", strips{"r2", "Held-out R² over runs", "Held-out R²", 0, []string{results.MeasureR2},
		"Left of the dashed line is worse than filling in the mean."})
	p.topic("Survival prediction",
		strips{"prediction", "C of each model over runs", "Harrell's C, out of sample", 0.5, []string{results.MeasureC}, "The dashed line is chance."},
		strips{"gain-over-genes", "Gain from imputing over runs", "Gain in C over the genes", 0, []string{results.MeasureOverGenes},
			"Right of the dashed line imputing helps. Runs that share patients are not independent, so this spread is no confidence interval."})
	p.topic("The paper's gain",
		strips{"gain", "Gain in C over runs", "Gain in C", 0, []string{results.MeasureGain},
			"Right of the dashed line the full model beats the base model, which is no test of imputing."},
		strips{"concordance", "C of the base and the full model over runs", "C", 0.5, []string{results.MeasureBase, results.MeasureFull},
			"The dashed line is chance; a base model below it inflates the gain."})
	p.runs(c)
	return p.files()
}

type collectionPage struct {
	page
	spreads []groupSpread
}

type groupSpread struct {
	results.Spread
	group chart.Key
}

// strips describes a figure of some measures, with a panel for each quantity and a row for each group.
type strips struct {
	name, title, axis string
	null              float64
	measures          []string
	reading           string
}

func byLabel(spreads []groupSpread) [][]groupSpread {
	return pick.Groups(spreads, func(s groupSpread) string { return s.Label })
}

func (s groupSpread) positive() string {
	if !s.Signed() {
		return ""
	}
	return words.Number(s.Positive) + " of " + words.Number(s.Defined)
}

func (p *collectionPage) topic(title string, figures ...strips) {
	spreads := pick.Where(p.spreads, func(s groupSpread) bool {
		return slices.ContainsFunc(figures, func(f strips) bool { return slices.Contains(f.measures, s.Measure) })
	})
	if len(spreads) == 0 {
		return
	}
	p.section(title)
	leading := pick.Where(spreads, func(s groupSpread) bool { return s.Leading })
	for _, f := range figures {
		p.strips(f, pick.Where(leading, func(s groupSpread) bool { return slices.Contains(f.measures, s.Measure) }))
	}
	p.table(spreadTable("Spread over runs", leading), "Runs counts those in which the quantity is defined.")
	others := spreadTable("Other quantities", pick.Where(spreads, func(s groupSpread) bool { return !s.Leading }))
	others.Folded = len(leading) > 0
	p.table(others, when(slices.ContainsFunc(spreads, func(s groupSpread) bool { return s.Fit == results.Apparent }), "Apparent estimates are optimistic."))
}

func (p *collectionPage) strips(f strips, spreads []groupSpread) {
	const mostPanels, mostRows, mostPoints = 6, 40, 200
	quantities := byLabel(spreads)
	cut := len(quantities) > mostPanels
	var span []float64 // the panels share one axis
	for _, s := range spreads {
		span = append(span, s.Min, s.Max)
	}
	panels := pick.Each(quantities[:min(mostPanels, len(quantities))], func(groups []groupSpread) forest {
		panel := forest{title: groups[0].Label, axis: f.axis, null: f.null, span: span, rowHeight: 34, columns: []forestColumn{{title: "Median"}}}
		if groups[0].positive() != "" {
			panel.columns = append(panel.columns, forestColumn{"Above 0", true})
		}
		cut = cut || len(groups) > mostRows
		for _, s := range groups[:min(mostRows, len(groups))] {
			values := slices.Sorted(slices.Values(pick.Where(s.Values, finite)))
			cut = cut || len(values) > mostPoints
			panel.rows = append(panel.rows, forestRow{kind: strip, label: s.group.Label, glyph: s.group.Glyph,
				value: s.Median, low: s.Q1, high: s.Q3, values: pick.Few(values, mostPoints), texts: []string{three(s.Median), s.positive()}})
		}
		return panel
	})
	p.figure(f.name, forestFigure(f.title, panels...), "Each point is a run; the box spans the middle half and the line is the median.", f.reading,
		when(cut, fmt.Sprintf("At most %d quantities, %d groups and %d evenly ranked runs of each are drawn.", mostPanels, mostRows, mostPoints)))
}

func spreadTable(title string, spreads []groupSpread) *table {
	text := columns("Group")
	if slices.ContainsFunc(spreads, func(s groupSpread) bool { return s.Method != "" }) {
		text = append(text, "Method")
	}
	t := newTable(title, text, "Runs", "Median", "Quartiles", "Range", "Mean (SD)", "Above 0")
	for _, groups := range byLabel(spreads) {
		t.group(groups[0].Label)
		for _, s := range groups {
			names := []any{marked(s.group), s.Method}[:len(text)]
			t.add(append(names, s.Defined, three(s.Median), between(s.Q1, s.Q3, three), between(s.Min, s.Max, three), withSE(s.Mean, s.SD), s.positive())...)
		}
	}
	return t
}

func (p *collectionPage) runs(c *results.Collection) {
	const most = 200
	p.section("Provenance")
	p.paragraph(fmt.Sprintf("Collected by integrate (version %s). The runs of a group differ only in their seed.", c.Version))
	t := newTable("Runs", columns("Folder", "Version"), "Seed")
	t.Folded = true
	for i, group := range c.Groups {
		t.group(marked(chart.Key{Label: group.Label, Glyph: chart.Glyph(i)}))
		for _, run := range group.Runs[:min(most, len(group.Runs))] {
			t.add(run.Folder, run.Version, run.Seed)
		}
		if len(group.Runs) > most {
			t.add("and " + words.Number(len(group.Runs)-most) + " more")
		}
	}
	p.table(t)
}
