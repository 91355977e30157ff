package report

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// mostROCPanels is enough for one, three, five and ten years.
const mostROCPanels = 4

// featured lists the models whose curves are drawn.
func featured(s *results.Survival) []risk.Kind {
	return pick.Where(pick.Distinct([]risk.Kind{s.Scoreboard.Lead, risk.Signature, s.Saved, risk.Clinical}),
		func(model risk.Kind) bool { return s.PooledAUC(model) != nil })
}

func (r *runPage) rocCurves(s *results.Survival) {
	drawing := chart.Figure{Title: "ROC curves, out of sample", Height: 300}
	models := featured(s)
	for i, model := range models {
		drawing.Legend = append(drawing.Legend, chart.Key{Label: string(model), Line: modelLine(i)})
	}
	horizons := pick.Groups(s.ROC, func(curve results.ROC) float64 { return curve.Horizon })
	for _, curves := range horizons[:min(mostROCPanels, len(horizons))] {
		p := chart.New("At "+words.Days(curves[0].Horizon), "1 − specificity", "Sensitivity")
		for _, curve := range curves {
			if i := slices.Index(models, curve.Model); i >= 0 {
				origin := []float64{0}
				p.Line(append(origin, curve.FalsePositiveRate...), append(origin, curve.Sensitivity...), modelLine(i))
			}
		}
		p.Diagonal()
		drawing.Panels = append(drawing.Panels, p)
	}
	r.figure("roc", drawing,
		"Cases have had the event by that time, and controls have outlived it; the dashed line is chance.",
		"The cohorts' curves are averaged by their cases, and roc.tsv has those of every model and horizon.")
}

// modelLine is in no study's colour, and differs by its dashes too.
func modelLine(i int) draw.LineStyle {
	line := chart.Line(i)
	line.Color = riskLines[(len(riskLines)-1)-i%len(riskLines)].Color
	return line
}

func (r *runPage) areas(s *results.Survival) {
	pooled := pick.Where(s.AUC, func(a results.AUC) bool { return a.Cohort == results.Pooled })
	horizons := pick.Distinct(pick.Each(pooled, func(a results.AUC) float64 { return a.Horizon }))
	t := newTable("AUC (95% CI), out of sample", columns("Model"), pick.Each(horizons, words.Days)...)
	for _, rows := range pick.Groups(pooled, func(a results.AUC) risk.Kind { return a.Model }) {
		cells := []any{rows[0].Model}
		for _, row := range rows {
			cells = append(cells, estimate(row.AUC, three))
		}
		t.add(cells...)
		t.stressIf(rows[0].Model == s.Saved)
	}
	r.table(t, "The chance that a case has a higher risk than a control of the same cohort, weighted for censoring.",
		"auc.tsv has each cohort, and says why any figure is missing.")
}

func (r *runPage) separation(s *results.Survival) {
	t := newTable("Calibration slope and risk groups, out of sample", columns("Model"),
		"Slope (95% CI)", "HR, middle third", "HR, high third")
	for _, slope := range pick.Where(s.Slopes, func(s results.Slope) bool { return s.Cohort == results.Pooled }) {
		cells := []any{slope.Model, estimate(slope.Slope, func(x float64) string { return fixed(x, 2) })}
		for _, group := range results.RiskGroups[1:] {
			row, found := pick.First(s.RiskGroups, func(g results.RiskGroup) bool {
				return g.Judged == slope.Judged && g.Group == group && g.Reference == results.RiskGroups[0]
			})
			cells = append(cells, cmp.Or(when(found, hazardRatio(row.LogHR)), undefined))
		}
		t.add(cells...)
		t.stressIf(slope.Model == s.Saved)
	}
	r.table(t, "A slope of 1 means that the risks are as far apart as the hazards; below 1 the model claims too much.",
		"Hazard ratios are against the low third of risk, with thirds taken within each cohort or fold.")
}
