package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// oneCohort is true where the integrated model is just that of the only cohort.
func oneCohort(s *results.Survival) bool {
	all, _ := s.Model(results.Integrated, results.All)
	own := s.ModelsOf(results.Imputed)
	return len(own) == 1 && own[0].Samples == all.Samples
}

func (r *runPage) coxModels(s *results.Survival) {
	if len(results.TermNames(s.Models)) == 0 {
		return
	}
	r.section("The paper's Cox models")
	r.hazardForests(s)
	r.coefficients(s)
	r.pooling(s)
}

func (r *runPage) hazardForests(s *results.Survival) {
	const most = 8
	components := pick.Flat(s.Screens, func(screen results.Screen) []string { return screen.Components })
	all := results.TermNames(s.Models)
	names := pick.Where(all, func(name string) bool { return slices.Contains(components, name) })
	names = append(names, pick.Where(all, func(name string) bool { return !slices.Contains(components, name) })...)
	panels := pick.Each(names[:min(most, len(names))], func(name string) forest { return r.hazardForest(s, name) })
	r.figure("hazard-ratios", forestFigure("Hazard ratios", panels...),
		"Each is per unit of its term and adjusted for the other terms; right of the dashed line, higher values go with earlier events.",
		"Lines are 95% intervals"+when(!oneCohort(s), ", and the diamond is the model of all recipients, stratified by cohort")+".",
		when(len(s.ModelsOf(results.Observed)) > 0, "“As measured” refits a holdout with its measured values in place of the imputed ones."),
		when(len(names) > most, fmt.Sprintf("%d of %d terms are drawn; cox.tsv has them all.", most, len(names))))
}

func (r *runPage) hazardForest(s *results.Survival, name string) forest {
	f := forest{title: name, axis: "Hazard ratio (log scale)", log: true, null: 1, columns: []forestColumn{{title: "HR (95% CI)"}}}
	for _, kind := range []string{results.Imputed, results.Integrated, results.Observed} {
		if kind == results.Integrated && oneCohort(s) {
			continue
		}
		for i, m := range s.ModelsOf(kind) {
			row := forestRow{label: cohortName(m.Cohort), glyph: r.glyph(m.Cohort), value: math.NaN(), low: 1, high: 1, texts: []string{undefined}}
			if term, found := m.Term(name); found {
				hr := term.LogHR
				row.value, row.low, row.high, row.texts[0] = math.Exp(hr.Value), math.Exp(hr.Low), math.Exp(hr.High), hazardRatio(hr)
			}
			if kind == results.Integrated {
				row.kind = diamond
			}
			if kind == results.Observed && i == 0 {
				f.rows = append(f.rows, forestRow{kind: subheading, label: "As measured"})
			}
			f.rows = append(f.rows, row)
		}
	}
	return f
}

func (r *runPage) coefficients(s *results.Survival) {
	numeric := columns("Log HR", "SE", "Robust SE", "HR (95% CI)", "p", "PH p")
	addTerms := func(t *table, m results.Model) {
		for _, term := range m.Terms {
			hr := term.LogHR
			t.add(term.Name, precise(hr.Value), precise(hr.SE), precise(term.RobustSE), hazardRatio(hr), pValue(hr.P), pValue(term.Proportional))
		}
	}
	size := func(m results.Model) string {
		return words.Count(m.Samples, "patient") + ", " + words.Count(m.Events, "event")
	}
	if m, found := s.Model(results.Integrated, results.All); found {
		t := newTable("The integrated model", columns("Term"), numeric...)
		addTerms(t, m)
		r.table(t, size(m)+when(!oneCohort(s), ", stratified by cohort")+".",
			"PH p tests proportional hazards: a small value means that the hazard ratio changes with time.",
			when(len(s.References) > 0, "Reference levels: "+strings.Join(s.References, "; ")+"."))
		tests := newTable("Tests of the integrated model", columns("Test"), "χ²", "df", "p")
		for _, test := range m.Tests {
			tests.add(testNames[test.Name], fixed(test.ChiSquare, 2), test.DF, pValue(test.P))
		}
		r.table(tests)
	}
	t := newTable("The model in each cohort", columns("Term"), numeric...)
	t.Folded = true
	for _, m := range pick.Where(s.Models, func(m results.Model) bool { return m.Kind != results.Integrated }) {
		heading := r.cohortCell(m.Cohort)
		heading.Text += when(m.Kind == results.Observed, ", as measured") + ": " + size(m)
		t.group(heading)
		addTerms(t, m)
	}
	r.table(t)
}

var testNames = map[string]string{
	"wald": "All terms, Wald", "likelihood-ratio": "All terms, likelihood ratio",
	"components": "Components added to the base model", "proportional-hazards": "Proportional hazards",
}

func (r *runPage) pooling(s *results.Survival) {
	t := newTable("Agreement between cohorts", columns("Quantity"), "Cohorts", "Fixed effect (95% CI)", "Random effects (95% CI)", "τ²", "I²")
	isGain := func(p results.Pooling) bool { return results.StatisticNames[p.Statistic] != "" }
	several := pick.Where(s.Pooling, func(p results.Pooling) bool { return p.Cohorts > 1 && (s.HasComponents() || !isGain(p)) })
	heading := func(p results.Pooling) string {
		if isGain(p) {
			return "Gain in C, " + fitName(p.Fit)
		}
		return "Log hazard ratio"
	}
	ordered := honestFirst(pick.Where(several, isGain), func(p results.Pooling) string { return p.Fit })
	for _, rows := range pick.Groups(append(ordered, slices.DeleteFunc(several, isGain)...), heading) {
		t.group(heading(rows[0]))
		for _, p := range rows {
			name := p.Quantity
			if isGain(p) {
				name = results.StatisticNames[p.Statistic]
			}
			t.add(name, p.Cohorts, estimate(p.Fixed, three), estimate(p.Random, three), fixed(p.Tau2, 4), percent(p.I2/100, 0))
		}
	}
	r.table(t, "The cohorts' own estimates, pooled by inverse variance. I² is the share of their variation beyond chance; where it is large, prefer the random-effects interval.")
}
