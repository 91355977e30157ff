package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/results"
)

func fitName(fit string) string { return fit + when(fit == results.Apparent, " (optimistic)") }

var fitMeanings = map[string]string{
	results.Apparent:       "Coefficients were fitted to the patients on whom they are judged, so this is optimistic.",
	results.CrossStudy:     "Each cohort is judged with coefficients fitted to the other cohorts.",
	results.CrossValidated: "Each patient is judged with coefficients fitted to the other folds.",
	results.External:       "Patients are judged with the coefficients of a saved model.",
}

var statisticNames = map[string]string{results.Harrell: "Harrell's C", results.Uno: "Uno's C"}

func capital(s string) string { return strings.ToUpper(s[:min(1, len(s))]) + s[min(1, len(s)):] }

// leadingFit is the out-of-sample fit where there is one.
func leadingFit(s *results.Survival) string {
	if s.OutOfSample == "" {
		return results.Apparent
	}
	return s.OutOfSample
}

// honestFirst orders items so that the apparent ones come last.
func honestFirst[T any](items []T, fit func(T) string) []T {
	apparent := func(item T) bool { return fit(item) == results.Apparent }
	return append(slices.DeleteFunc(slices.Clone(items), apparent), where(items, apparent)...)
}

func leadingRows(s *results.Survival) []results.Concordance {
	return where(s.Concordance, func(c results.Concordance) bool { return c.Statistic == results.Harrell && c.Fit == leadingFit(s) })
}

// summary is the pooled row, or the only one.
func summary(rows []results.Concordance) (results.Concordance, bool) {
	if len(rows) == 1 {
		return rows[0], true
	}
	return first(rows, func(c results.Concordance) bool { return c.Cohort == results.Pooled })
}

func leadingConcordance(s *results.Survival) (results.Concordance, bool) {
	if s == nil {
		return results.Concordance{}, false
	}
	return summary(leadingRows(s))
}

func (r *runPage) prediction(s *results.Survival) {
	r.section("Survival prediction")
	screens := each(s.Screens, func(screen results.Screen) string {
		return fmt.Sprintf("Among the donors, %s of %s of %s passed the screen, giving %s.", count(screen.Selected),
			counted(len(screen.Features), "feature"), screen.Assay, counted(len(screen.Components), "component"))
	})
	r.paragraph(s.Score, prose(screens...), when(len(s.Concordance) > 0, "The full model is the base model with the components added."))
	r.gainForest(s)
	r.concordance(s)
	r.bootstrap(s.Bootstrap)
	r.kaplanMeier(s)
	r.calibration(s)
	r.brier(s)
}

func (r *runPage) gainForest(s *results.Survival) {
	f := forest{axis: "Gain in Harrell's C", columns: []forestColumn{
		{"Patients", true}, {"Events", true}, {"Base C", true}, {"Full C", false}, {"Gain (95% CI)", false}}}
	rows := leadingRows(s)
	for _, c := range rows {
		row := forestRow{label: r.cohortName(c.Cohort), value: c.Gain.Value, low: c.Gain.Low, high: c.Gain.High, glyph: r.glyph(c.Cohort),
			texts: []string{"", "", three(c.Base), three(c.Full), estimate(c.Gain, three)}}
		if m, found := findModel(s, results.Imputed, c.Cohort); found {
			row.texts[0], row.texts[1] = count(m.Samples), count(m.Events)
		}
		if c.Cohort == results.Pooled {
			row.kind = diamond
		}
		if row.kind != diamond || len(rows) != 2 { // one cohort's pool only repeats it
			f.rows = append(f.rows, row)
		}
	}
	lead, found := summary(rows)
	r.figure("gain", forestFigure("Gain in C from the imputed components, "+fitName(leadingFit(s)), f), fitMeanings[leadingFit(s)],
		"Right of the dashed line the components help; lines are 95% intervals"+when(found && len(rows) > 2, ", and the diamond is the pooled one")+".",
		when(found && lead.Base < 0.5, "The base model's C is below 0.5, which inflates the gain: read the full model's own C."))
}

func (r *runPage) concordance(s *results.Survival) {
	numeric := columns("Base C (SE)", "Full C (SE)", "Gain (95% CI)", "p")
	overall := newTable("Concordance", columns("Fit", "Statistic"), numeric...)
	detail := newTable("Concordance in each cohort", columns("Cohort"), numeric...)
	detail.Folded = true
	figures := func(c results.Concordance, labels ...any) []any {
		return append(labels, withSE(c.Base, c.BaseSE), withSE(c.Full, c.FullSE), estimate(c.Gain, three), pValue(c.Gain.P))
	}
	ordered := honestFirst(s.Concordance, func(c results.Concordance) string { return c.Fit })
	for _, rows := range groupBy(ordered, func(c results.Concordance) [2]string { return [2]string{c.Fit, c.Statistic} }) {
		fit, statistic := capital(fitName(rows[0].Fit)), statisticNames[rows[0].Statistic]
		c, found := summary(rows)
		if found {
			overall.add(figures(c, fit, statistic)...)
			overall.stressIf(c.Fit == s.OutOfSample && c.Statistic == results.Harrell)
		}
		if found && len(rows) <= 2 {
			continue
		}
		detail.group(fit + ", " + statistic)
		for _, c := range where(rows, func(c results.Concordance) bool { return c.Cohort != results.Pooled }) {
			detail.add(figures(c, r.cohortCell(c.Cohort))...)
		}
	}
	r.table(overall, "C is the chance that, of two patients, the one with the higher risk has the earlier event.",
		when(len(detail.Rows) > 0, "The base C, the full C and the gain are each pooled with their own weights, so the gain need not be the difference of the two."),
		when(s.OutOfSample != "", "The row in bold is the one to report."))
	r.table(detail)
}

func (r *runPage) bootstrap(b *results.Bootstrap) {
	if b == nil {
		return
	}
	t := newTable("Bootstrap intervals", columns("Quantity"), "Estimate", "SE", "95% interval", "Replicates")
	words := strings.NewReplacer(results.Apparent, fitName(results.Apparent), results.Harrell, "(Harrell),", results.Uno, "(Uno),",
		"c_full", "full C", "c_base", "base C")
	for _, q := range b.Quantities {
		t.add(words.Replace(q.Quantity), three(q.Estimate), three(q.SE), between(q.Low, q.High, three), q.Replicates)
	}
	outcome := fmt.Sprintf("Of %s, %s failed.", counted(b.Replicates, "bootstrap replicate"), count(b.Failed))
	if len(t.Rows) == 0 {
		r.paragraph(outcome)
	}
	r.table(t, "Percentile intervals that include the uncertainty of imputing and screening.", outcome)
}

func (r *runPage) brier(s *results.Survival) {
	numeric := columns("No predictors", "Base model", "Full model")
	overall := newTable("Brier score", columns("Fit", "Horizon"), numeric...)
	detail := newTable("Brier score in each cohort", columns("Cohort", "Horizon"), numeric...)
	detail.Folded = true
	fit := func(b results.Brier) string { return b.Fit }
	for _, rows := range groupBy(honestFirst(s.Brier, fit), fit) {
		name := capital(fitName(rows[0].Fit))
		for _, b := range where(rows, func(b results.Brier) bool { return b.Cohort == results.All }) {
			overall.add(name, horizon(b.Horizon), three(b.Null), three(b.Base), three(b.Full))
		}
		for i, b := range where(rows, func(b results.Brier) bool { return b.Cohort != results.All }) {
			if i == 0 {
				detail.group(name)
			}
			detail.add(r.cohortCell(b.Cohort), horizon(b.Horizon), three(b.Null), three(b.Base), three(b.Full))
		}
	}
	const meaning = "The mean squared error of predicted survival, weighted for censoring; lower is better. With no predictors, the prediction is the Kaplan-Meier curve."
	r.table(overall, meaning)
	r.table(detail, when(len(overall.Rows) == 0, meaning))
}
