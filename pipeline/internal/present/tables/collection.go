package tables

import (
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Collected is the file by which a collection's folder is known.
const Collected = "collected.tsv"

// Collection gives the tables over many runs.
func Collection(c *results.Collection) Set {
	byGroup := func(name, header string, rows func(g results.Group, row func(...any))) Table {
		return Table{name, strings.Fields(header), func(row func(...any)) {
			for _, g := range c.Groups {
				rows(g, func(cells ...any) { row(append([]any{g.Label}, cells...)...) })
			}
		}}
	}
	const quantity = " measure cohort assay method statistic fit "
	return Set{
		byGroup(Collected, "group run seed"+quantity+"value se model", func(g results.Group, row func(...any)) {
			for _, r := range g.Runs {
				for _, f := range r.Figures {
					row(append([]any{r.Folder, strconv.FormatUint(r.Seed, 10)}, cells(f.Quantity, f.Value, f.SE)...)...)
				}
			}
		}),
		byGroup("spread.tsv", "group"+quantity+"runs defined positive mean sd min q1 median q3 max leading model", func(g results.Group, row func(...any)) {
			for _, s := range g.Spreads {
				row(cells(s.Quantity, len(g.Runs), s.Defined, s.Positive, s.Mean, s.SD, s.Min, s.Q1, s.Median, s.Q3, s.Max, s.Leading)...)
			}
		}),
		byGroup("groups.tsv", "group setting value", func(g results.Group, row func(...any)) {
			for _, pair := range g.Distinct {
				row(pair[0], pair[1])
			}
		}),
	}
}

// cells puts the figures after the quantity, and its model last.
func cells(q results.Quantity, figures ...any) []any {
	return slices.Concat(pick.Each([]string{q.Measure, q.Cohort, q.Assay, q.Method, q.Statistic, q.Fit}, orNA), figures, []any{orNA(q.Model)})
}
