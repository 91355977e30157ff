package summary

import (
	"path/filepath"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/verdict"
)

// Collection is the leading spreads for a terminal, of a collection that lies in dir.
func Collection(c *results.Collection, dir string) string {
	var page Page
	for _, g := range c.Groups {
		page.Heading("%s: %s", g.Label, words.Count(len(g.Runs), "run"))
		rows := [][]string{{"", "runs", "median", "min", "max", "above 0"}}
		for _, s := range pick.Where(g.Spreads, func(s results.Spread) bool { return s.Leading }) {
			positive := words.Number(s.Positive)
			if !s.Signed() {
				positive = "-"
			}
			rows = append(rows, []string{s.Label, words.Number(s.Defined), words.Figure("%.3f", s.Median), words.Figure("%.3f", s.Min), words.Figure("%.3f", s.Max), positive})
		}
		page.Table(rows)
	}
	page.Heading("Results are in %s; start with %s", dir, filepath.Join(dir, "report.html"))
	page.Sentences(verdict.SpreadCaution)
	return page.String()
}
