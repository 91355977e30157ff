package report

import (
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// comparison sets the methods of impute.compare beside the run's own.
func (r *runPage) comparison() {
	methods := r.run.Methods()
	if len(methods) == 1 {
		return
	}
	r.section("Methods compared")
	r.paragraph("The whole analysis was run with each of", list(pick.Each(methods, func(c results.Compared) string { return c.Method }))+".")
	r.comparedAccuracy(methods)
	if r.run.Survival == nil {
		return
	}
	if r.run.Survival.HasComponents() {
		r.comparedGain(methods)
	}
	r.comparedModels(methods)
}

func (r *runPage) comparedAccuracy(methods []results.Compared) {
	t := newTable("Imputation by each method", columns("Method", "Assay"), "Rank", "Held-out R²")
	for _, method := range methods {
		for _, assay := range method.Assays {
			t.add(method.Method, assay.Name, assay.Rank, three(assay.MeanR2(method.Method, assay.Leading())))
		}
	}
	r.table(t)
}

func (r *runPage) comparedGain(methods []results.Compared) {
	f := forest{axis: "Gain in Harrell's C", columns: []forestColumn{{"Base C", true}, {"Full C", false}, {"Gain (95% CI)", false}}}
	fit := leadingFit(r.run.Survival)
	for i, method := range methods {
		if c, found := method.Survival.PooledHarrell(leadingFit(method.Survival)); found {
			f.rows = append(f.rows, forestRow{label: method.Method + when(i == 0, " (used)") + when(c.Fit != fit, ", "+c.Fit), bold: i == 0,
				value: c.Gain.Value, low: c.Gain.Low, high: c.Gain.High, glyph: neutral(2),
				texts: []string{three(c.Base), three(c.Full), estimate(c.Gain, three)}})
		}
	}
	r.figure("compared", forestFigure("Gain in C by imputation method, "+fitName(fit), f),
		"Lines are 95% intervals. All methods are judged on the same patients, so the overlap of two intervals is no test of their difference.")
}

// comparedModels is Table 2 of Cai, Cai and Zhang.
func (r *runPage) comparedModels(methods []results.Compared) {
	names := pick.Each(methods, func(c results.Compared) string { return c.Method })
	fitted := func(kind, cohort string) []results.Model {
		return pick.Each(methods, func(c results.Compared) results.Model {
			m, _ := c.Survival.Model(kind, cohort)
			return m
		})
	}
	observed := r.run.Survival.ModelsOf(results.Observed)
	measured := pick.Each(observed, func(m results.Model) string { return "Measured, " + m.Cohort })
	t := newTable("The integrated model by imputation method", columns("Term"), slices.Concat(measured, names)...)
	addSideBySide(t, slices.Concat(observed, fitted(results.Integrated, results.All)))
	r.table(t, "Log hazard ratios (SE) and p-values, as in Table 2 of Cai, Cai and Zhang (2016).",
		when(len(observed) > 0, "A measured column is the model of one holdout with its measured values; the others take all recipients with imputed ones."))

	t = newTable("The model in each cohort by imputation method", columns("Term"), names...)
	t.Folded = true
	for _, m := range r.run.Survival.ModelsOf(results.Imputed) {
		t.group(r.cohortCell(m.Cohort))
		addSideBySide(t, fitted(results.Imputed, m.Cohort))
	}
	r.table(t, "Log hazard ratios (SE) and p-values.")
}

func addSideBySide(t *table, models []results.Model) {
	for _, name := range results.TermNames(models) {
		t.add(append([]any{name}, pick.Each(models, func(m results.Model) any {
			if term, found := m.Term(name); found {
				return cell{Text: withSE(term.LogHR.Value, term.LogHR.SE), Note: pEquals(term.LogHR.P)}
			}
			return undefined
		})...)...)
	}
}
