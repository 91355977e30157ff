package collect

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/terminal"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

const tidyName = "collected.tsv"

const caution = "The runs of a group share their patients, so the spread shows how much the seed matters and is no confidence interval."

func writeTables(folder *outdir.Folder, c *results.Collection, groups []*group) error {
	write := func(name, header string, rows func(row func(...any))) error {
		return folder.Write(name, func(w io.Writer) error {
			out := table.NewWriter(w, strings.Fields(header)...)
			rows(out.Row)
			return out.Flush()
		})
	}
	const quantity = " measure cohort assay method statistic fit "
	return errors.Join(
		write(tidyName, "group run seed"+quantity+"value se model", func(row func(...any)) {
			for _, r := range c.Rows {
				row(slices.Concat([]any{r.Group, r.Folder, strconv.FormatUint(r.Seed, 10)}, cells(r.Quantity, r.Value, r.SE))...)
			}
		}),
		write("spread.tsv", "group"+quantity+"runs defined positive mean sd min q1 median q3 max leading model", func(row func(...any)) {
			for _, g := range c.Groups {
				for _, s := range g.Spreads {
					figures := []any{len(g.Runs), s.Defined, s.Positive, s.Mean, s.SD, s.Min, s.Q1, s.Median, s.Q3, s.Max, s.Leading}
					row(slices.Concat([]any{g.Label}, cells(s.Quantity, figures...))...)
				}
			}
		}),
		write("groups.tsv", "group setting value", func(row func(...any)) {
			for _, g := range groups {
				for _, pair := range g.distinct {
					row(g.label, pair[0], pair[1])
				}
			}
		}))
}

// cells puts the figures after the quantity, and its model last.
func cells(q results.Quantity, figures ...any) []any {
	row := slices.Concat([]any{q.Measure, q.Cohort, q.Assay, q.Method, q.Statistic, q.Fit}, figures, []any{q.Model})
	for i := range row {
		if row[i] == "" {
			row[i] = nil
		}
	}
	return row
}

// answer gives the leading R², the combined model's C and the gains of the first few groups in words.
func answer(groups []results.Group) (sentences []string) {
	const mostGroups = 4
	for _, g := range groups[:min(mostGroups, len(groups))] {
		var parts []string
		for _, s := range g.Spreads {
			if s.Leading && (s.Signed() || s.Model == string(risk.Combined)) {
				parts = append(parts, inWords(s))
			}
		}
		if parts != nil {
			sentences = append(sentences, fmt.Sprintf("%s (%s). %s", g.Label, words.Count(len(g.Runs), "run"), strings.Join(parts, " ")))
		}
	}
	if len(groups) > mostGroups {
		sentences = append(sentences, "The tables give "+words.Count(len(groups)-mostGroups, "more group")+".")
	}
	return append(sentences, caution)
}

func inWords(s results.Spread) string {
	switch {
	case s.Defined == 0:
		return s.Label + ": not defined."
	case s.Defined == 1:
		return fmt.Sprintf("%s: %.3f, from one run.", s.Label, s.Median)
	case s.Min == s.Max:
		return fmt.Sprintf("%s: %.3f whatever the seed.", s.Label, s.Median)
	case !s.Signed():
		return fmt.Sprintf("%s: median %.3f, from %.3f to %.3f.", s.Label, s.Median, s.Min, s.Max)
	default:
		return fmt.Sprintf("%s: median %.3f, from %.3f to %.3f, above zero in %d of %d.", s.Label, s.Median, s.Min, s.Max, s.Positive, s.Defined)
	}
}

// Text is the leading spreads for a terminal, of a collection that lies in dir.
func Text(c *results.Collection, dir string) string {
	var page terminal.Page
	for _, g := range c.Groups {
		page.Heading("%s: %s", g.Label, words.Count(len(g.Runs), "run"))
		rows := [][]string{{"", "runs", "median", "min", "max", "above 0"}}
		for _, s := range g.Spreads {
			if !s.Leading {
				continue
			}
			positive := words.Number(s.Positive)
			if !s.Signed() {
				positive = "-"
			}
			rows = append(rows, []string{s.Label, words.Number(s.Defined), words.Figure("%.3f", s.Median), words.Figure("%.3f", s.Min), words.Figure("%.3f", s.Max), positive})
		}
		page.Table(rows)
	}
	page.Heading("Results are in %s; start with %s", dir, filepath.Join(dir, "report.html"))
	page.Sentences(caution)
	return page.String()
}
