package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

func fitName(fit string) string { return fit + when(fit == results.Apparent, " (optimistic)") }

var fitMeanings = map[string]string{
	results.Apparent:       "Coefficients were fitted to the patients on whom they are judged, so this is optimistic.",
	results.CrossStudy:     "Each cohort is judged with coefficients fitted to the other cohorts.",
	results.CrossValidated: "Each patient is judged with coefficients fitted to the other folds.",
}

// leadingFit is the out-of-sample fit where there is one.
func leadingFit(s *results.Survival) string { return cmp.Or(s.OutOfSample, results.Apparent) }

// honestFirst orders items so that the apparent ones come last.
func honestFirst[T any](items []T, fit func(T) string) []T {
	apparent := func(item T) bool { return fit(item) == results.Apparent }
	return append(slices.DeleteFunc(slices.Clone(items), apparent), pick.Where(items, apparent)...)
}

func (r *runPage) prediction(s *results.Survival) {
	r.section("Survival prediction")
	r.predictionScoreboard(s)
	r.rocCurves(s)
	r.areas(s)
	r.separation(s)
	r.weights(s.Scoreboard)
	r.paragraph(fmt.Sprintf("The curves, calibration and Brier score are those of the saved model, %s.", s.Saved))
	r.kaplanMeier(s)
	r.calibration(s)
	r.brier(s)
}

func (r *runPage) paperAnalysis(s *results.Survival) {
	if len(s.Models) == 0 {
		return
	}
	r.section("The paper's gain")
	screens := pick.Each(s.Screens, func(screen results.Screen) string {
		return fmt.Sprintf("Among the donors, %s of %s of %s passed the screen, giving %s.", words.Number(screen.Selected),
			words.Count(len(screen.Features), "feature"), screen.Assay, words.Count(len(screen.Components), "component"))
	})
	r.paragraph(s.Score, prose(screens...), when(s.HasComponents(), "The full model is the base model with the components added. "+
		"Any summary of the genes is prognostic, so a gain over this base does not show that imputing helps: the gain over the genes model does."))
	if s.HasComponents() {
		r.gainForest(s)
	}
	r.concordance(s)
	r.bootstrap(s.Bootstrap)
}

func (r *runPage) gainForest(s *results.Survival) {
	f := forest{axis: "Gain in Harrell's C, " + fitName(leadingFit(s)), columns: []forestColumn{
		{"Patients", true}, {"Events", true}, {"Base C", true}, {"Full C", false}, {"Gain (95% CI)", false}}}
	rows := pick.Where(s.Concordance, func(c results.Concordance) bool { return c.Statistic == results.Harrell && c.Fit == leadingFit(s) })
	for _, c := range rows {
		row := forestRow{label: cohortName(c.Cohort), value: c.Gain.Value, low: c.Gain.Low, high: c.Gain.High, glyph: r.glyph(c.Cohort),
			texts: []string{"", "", three(c.Base), three(c.Full), estimate(c.Gain, three)}}
		if m, found := s.Model(results.Imputed, c.Cohort); found {
			row.texts[0], row.texts[1] = words.Number(m.Samples), words.Number(m.Events)
		}
		if c.Cohort == results.Pooled {
			row.kind = diamond
		}
		if row.kind != diamond || len(rows) != 2 { // one cohort's pool only repeats it
			f.rows = append(f.rows, row)
		}
	}
	lead, found := s.PooledHarrell(leadingFit(s))
	r.figure("gain", forestFigure("Gain in C from the imputed components, "+fitName(leadingFit(s)), f), fitMeanings[leadingFit(s)],
		"Right of the dashed line the full model beats the base; lines are 95% intervals"+when(found && len(rows) > 2, ", and the diamond is the pooled one")+".",
		when(found && lead.BelowChance(), "The base model's C is below 0.5, which inflates the gain: read the full model's own C."))
}

func (r *runPage) concordance(s *results.Survival) {
	numeric := columns("Base C (SE)", "Full C (SE)", "Gain (95% CI)", "p")
	if !s.HasComponents() {
		numeric = columns("C (SE)")
	}
	overall := newTable("Concordance", columns("Fit", "Statistic"), numeric...)
	detail := newTable("Concordance in each cohort", columns("Cohort"), numeric...)
	detail.Folded = true
	figures := func(c results.Concordance, labels ...any) []any {
		all := []any{withSE(c.Base, c.BaseSE), withSE(c.Full, c.FullSE), estimate(c.Gain, three), pValue(c.Gain.P)}
		return append(labels, all[:len(numeric)]...)
	}
	ordered := honestFirst(s.Concordance, func(c results.Concordance) string { return c.Fit })
	for _, rows := range pick.Groups(ordered, func(c results.Concordance) [2]string { return [2]string{c.Fit, c.Statistic} }) {
		fit, statistic := capital(fitName(rows[0].Fit)), results.StatisticNames[rows[0].Statistic]
		c, found := pick.First(rows, func(c results.Concordance) bool { return c.Cohort == results.Pooled })
		if found {
			alone := when(len(c.Cohorts) == 1 && !oneCohort(s), ", in "+list(c.Cohorts)+" alone")
			overall.add(figures(c, fit+alone, statistic)...)
			overall.stressIf(c.Fit == s.OutOfSample && c.Statistic == results.Harrell)
		}
		if found && len(rows) <= 2 {
			continue
		}
		detail.group(fit + ", " + statistic)
		for _, c := range pick.Where(rows, func(c results.Concordance) bool { return c.Cohort != results.Pooled }) {
			detail.add(figures(c, r.cohortCell(c.Cohort))...)
		}
	}
	r.table(overall, "C is the chance that, of two patients, the one with the higher risk has the earlier event.",
		when(len(detail.Rows) > 0 && s.HasComponents(), "Cohorts are weighted by the inverse variance of their gains, as in the paper, so the full model's C is not the scoreboard's, which weights them by events."),
		when(s.OutOfSample != "", "The row in bold is the one to report for this analysis."))
	r.table(detail)
}

func (r *runPage) bootstrap(b *results.Bootstrap) {
	if b == nil {
		return
	}
	t := newTable("Bootstrap intervals", columns("Quantity"), "Estimate", "SE", "95% interval")
	uneven := slices.ContainsFunc(b.Quantities, func(q results.Resampled) bool { return q.Replicates != b.Replicates-b.Failed })
	if uneven {
		t.Columns = append(t.Columns, "Replicates")
	}
	for _, q := range honestFirst(b.Quantities, func(q results.Resampled) string { _, fit := quantityName(q.Quantity); return fit }) {
		name, _ := quantityName(q.Quantity)
		t.add([]any{name, three(q.Estimate), three(q.SE), between(q.Low, q.High, three), q.Replicates}[:len(t.Columns)]...)
	}
	outcome := fmt.Sprintf("%s of %s failed.", cmp.Or(when(b.Failed == 0, "None"), words.Number(b.Failed)), words.Count(b.Replicates, "bootstrap replicate"))
	if len(t.Rows) == 0 {
		r.paragraph(outcome)
	}
	r.table(t, "Percentile intervals that include the uncertainty of imputing and screening.", outcome)
}

// quantityName puts "gain harrell cross-study", or "log_hr age", into words.
func quantityName(quantity string) (name, fit string) {
	kind, rest, _ := strings.Cut(quantity, " ")
	statistic, fit, _ := strings.Cut(rest, " ")
	switch kind {
	case results.MeasureGain:
		return "Gain in " + results.StatisticNames[statistic] + ", " + fitName(fit), fit
	case results.MeasureFull:
		return results.StatisticNames[statistic] + " of the full model, " + fitName(fit), fit
	case "log_hr":
		return "Log hazard ratio of " + rest, results.Apparent
	}
	return quantity, ""
}

func (r *runPage) brier(s *results.Survival) {
	numeric := columns("No predictors", "Base model", "Full model")
	if s.Saved != risk.Paper {
		numeric = columns("No predictors", "Covariates alone", capital(string(s.Saved))+" model")
	}
	overall := newTable("Brier score", columns("Fit", "Horizon"), numeric...)
	detail := newTable("Brier score in each cohort", columns("Cohort", "Horizon"), numeric...)
	detail.Folded = true
	fit := func(b results.Brier) string { return b.Fit }
	for _, rows := range pick.Groups(honestFirst(s.Brier, fit), fit) {
		name := capital(fitName(rows[0].Fit))
		for _, b := range pick.Where(rows, func(b results.Brier) bool { return b.Cohort == results.All }) {
			overall.add(name, words.Days(b.Horizon), three(b.Null), three(b.Base), three(b.Full))
		}
		if len(pick.Distinct(pick.Each(rows, func(b results.Brier) string { return b.Cohort }))) <= 2 { // one, and all
			continue
		}
		for i, b := range pick.Where(rows, func(b results.Brier) bool { return b.Cohort != results.All }) {
			if i == 0 {
				detail.group(name)
			}
			detail.add(r.cohortCell(b.Cohort), words.Days(b.Horizon), three(b.Null), three(b.Base), three(b.Full))
		}
	}
	const meaning = "The mean squared error of predicted survival, weighted for censoring; lower is better. With no predictors, the prediction is the Kaplan-Meier curve."
	r.table(overall, meaning)
	r.table(detail, when(len(overall.Rows) == 0, meaning))
}
