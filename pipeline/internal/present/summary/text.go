// Package summary lays out a run's results as text for the terminal, and as summary.json.
package summary

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/terminal"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Page is text for a terminal, with the sections that results have.
type Page struct{ terminal.Page }

// Text is the summary for a terminal, of results that lie in dir.
func Text(run *results.Run, dir string) string {
	var p Page
	p.Layout(run)
	for _, assay := range run.Assays {
		p.imputation(assay)
	}
	if s := run.Survival; s != nil {
		p.scoreboard(s)
		p.signature(s.Signature)
		p.associations(run.Associations)
		if len(s.Models) > 0 {
			p.cox(s)
		}
		if s.HasComponents() {
			p.concordance(s)
		}
		if len(run.Compared) > 0 && len(s.Models) > 0 {
			p.comparison(run.Methods())
		}
	}
	p.Heading("In short")
	p.Sentences(slices.Concat(run.Answer, run.Cautions)...)
	p.Heading("Results are in %s; start with %s", dir, filepath.Join(dir, "report.html"))
	return p.String()
}

// Layout lists the cohorts and counts what was set aside.
func (p *Page) Layout(run *results.Run) {
	if run.Shared() {
		p.Heading("Layout: %s in every cohort", words.Count(run.Anchors, run.Main+" feature"))
	} else {
		p.Heading("Layout: each cohort's role and features")
	}
	strips := pick.Where(run.Mosaic, func(s results.Strip) bool { return !run.Shared() || s.Assay != run.Main })
	rows := [][]string{append([]string{"cohort", "samples", "events", "gaps filled"}, pick.Each(strips, func(s results.Strip) string { return s.Assay })...)}
	for _, c := range run.Cohorts {
		row := []string{c.Name, words.Number(c.Samples), "-", words.Number(c.AnchorGaps + c.TargetGaps)}
		if c.Outcomes > 0 {
			row[2] = words.Number(c.Events)
		}
		for _, strip := range strips {
			cell := string(c.Roles[strip.Assay])
			if count := c.Features[strip.Assay]; count > 0 && !run.Shared() {
				cell += " " + words.Number(count)
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	p.Table(rows)
	counts := map[string]int{}
	for _, e := range pick.Distinct(pick.Each(run.Exclusions, results.Exclusion.Item)) {
		counts[e.Kind]++
	}
	if len(run.Exclusions) > 0 {
		p.Sentences(fmt.Sprintf("Set aside over all files: %s and %s (see exclusions.tsv).", words.Count(counts["sample"], "sample"), words.Count(counts["feature"], "feature")))
	}
	if renamed := pick.Where(run.Renamings, func(r study.Renaming) bool { return r.From != r.To }); renamed != nil {
		p.Sentences(fmt.Sprintf("Renamed: %s (see renamings.tsv).", words.Count(len(renamed), "feature")))
	}
}

func (p *Page) imputation(assay results.Assay) {
	p.Heading("Imputation of %s: %s, rank %d", assay.Name, assay.Method, assay.Rank)
	p.Sentences(assay.Explanation)
	header := []string{"held-out R²"}
	var rows [][]string
	for _, s := range assay.Scoreboard {
		if s.Method == assay.Scoreboard[0].Method {
			rows = append(rows, []string{s.Cohort + map[bool]string{true: ", left out"}[s.Evidence.IsLeftOut()]})
		}
		if len(rows) == 1 {
			header = append(header, s.Method)
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], words.Figure("%.3f", s.R2))
	}
	p.Table(append([][]string{header}, rows...))
	if assay.ByRecipient == nil {
		return
	}
	p.Gap()
	p.Table(append([][]string{{"with the inputs of", "inputs", "R²", "judged on"}}, pick.Each(assay.ByRecipient, func(s results.Accuracy) []string {
		if s.Evidence == results.Discounted {
			s.JudgedOn += ", discounted"
		}
		return []string{s.Cohort, words.Number(s.Inputs), words.Figure("%.3f", s.R2), s.JudgedOn}
	})...))
}

func (p *Page) cox(s *results.Survival) {
	m := s.Models[0]
	p.Heading("The paper's Cox model of the recipients, stratified by cohort: %s, %s", words.Count(m.Samples, "patient"), words.Count(m.Events, "event"))
	rows := [][]string{{"term", "log HR", "SE", "HR (95% CI)", "p"}}
	for _, t := range m.Terms {
		b := t.LogHR
		rows = append(rows, []string{
			t.Name, fmt.Sprintf("%.4f", b.Value), fmt.Sprintf("%.4f", b.SE),
			fmt.Sprintf("%s (%s to %s)", hazardRatio(b.Value), hazardRatio(b.Low), hazardRatio(b.High)), words.Figure("%.2g", b.P),
		})
	}
	p.Table(rows)
	if m.Ridge > 0 {
		p.Sentences(fmt.Sprintf("The model has a ridge penalty of %g, which draws the estimates towards 0.", m.Ridge))
	}
	p.Sentences(s.Score)
	for _, screen := range s.Screens {
		p.Sentences(fmt.Sprintf("The screen kept %s of %s.", words.Number(screen.Selected), words.Count(len(screen.Features), screen.Assay+" feature")))
	}
}

// hazardRatio stays short and finite for a term whose unit is far larger than its spread.
func hazardRatio(logHR float64) string {
	switch ratio := math.Exp(logHR); {
	case ratio > 9999:
		return ">9999"
	case ratio < 0.005:
		return "<0.01"
	default:
		return fmt.Sprintf("%.2f", ratio)
	}
}

// concordance shows the pooled gain in C, out of sample first.
func (p *Page) concordance(s *results.Survival) {
	p.Heading("The paper's gain in Harrell's C: its components over its base model")
	rows := [][]string{{"fit", "cohorts", "gain", "95% CI", "p"}}
	for _, fit := range []string{s.OutOfSample, results.Apparent} {
		c, found := s.PooledHarrell(fit)
		if fit == results.Apparent {
			fit += " (optimistic)"
		}
		if found {
			rows = append(rows, []string{
				fit, words.Number(len(c.Cohorts)), fmt.Sprintf("%+.3f", c.Gain.Value),
				fmt.Sprintf("%+.3f to %+.3f", c.Gain.Low, c.Gain.High), words.Figure("%.2g", c.Gain.P),
			})
		}
	}
	if len(rows) > 1 {
		p.Table(rows)
	}
}

// comparison sets the first observed model beside each method's integrated one, as the paper's Table 2 does.
func (p *Page) comparison(methods []results.Compared) {
	p.Heading("Methods compared: log HR (SE)")
	header, gains := []string{"term"}, []string{"out-of-sample gain in C"}
	models := methods[0].Survival.ModelsOf(results.Observed)
	if models != nil {
		header, gains, models = append(header, "observed"), append(gains, "-"), models[:1]
	}
	for _, method := range methods {
		if len(method.Survival.Models) == 0 {
			continue
		}
		gain := "-"
		if c, found := method.Survival.PooledHarrell(method.Survival.OutOfSample); found {
			gain = fmt.Sprintf("%+.3f", c.Gain.Value)
		}
		header, gains, models = append(header, method.Method), append(gains, gain), append(models, method.Survival.Models[0])
	}
	rows := [][]string{header}
	for _, name := range results.TermNames(models) {
		rows = append(rows, append([]string{name}, pick.Each(models, func(m results.Model) string {
			if t, found := m.Term(name); found {
				return fmt.Sprintf("%.3f (%.3f)", t.LogHR.Value, t.LogHR.SE)
			}
			return "-"
		})...))
	}
	p.Table(append(rows, gains))
}
