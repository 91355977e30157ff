package report

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg/draw"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

// listedAssociations bounds the rows of an assay's searchable table.
const listedAssociations = 2000

// associations is the section on which features go with survival.
func (r *runPage) associations() {
	if len(r.run.Associations) == 0 {
		return
	}
	_, imputed := pick.First(r.run.Associations, func(a results.Associations) bool { return a.Imputed })
	r.section("Which features go with survival")
	r.paragraph("Each feature has a Cox model of its own, stratified by cohort and adjusted for any covariates.",
		"A hazard ratio is for one standard deviation, after values beyond two have been pulled in;",
		"q is Benjamini and Hochberg’s, within the assay.")
	if imputed {
		r.paragraph("An imputed feature starts from the donors’ measured estimate.",
			"That is corrected by how far its imputed values go with survival differently in the other cohorts",
			"(Chen and Chen, 2000), and a cohort that is unlike the donors counts for less.",
			"Do not test the values in integrated/ as if they were measured:",
			"that finds associations which are not there.")
	}
	r.volcanoes()
	for _, a := range r.run.Associations {
		if len(a.Ranked) == 0 {
			r.paragraph(fmt.Sprintf("No %s feature has an estimate (%s).", a.Assay, a.CommonestReason()),
				when(a.HasGeneSignatures(),
					"associations.tsv gives its imputed values’ own association, which is a gene signature’s."))
			continue
		}
		r.associationTable(a)
		r.cohortForests(a)
		r.trustTable(a)
	}
}

func (r *runPage) associationTable(a results.Associations) {
	numeric := columns("p", "q", "HR", "Lower", "Upper", "I², %")
	formats := []string{"p", "p", "2", "2", "2", "0"}
	if a.Imputed {
		numeric = append(numeric, "Donors’ HR", "R²")
		formats = append(formats, "2", "2")
	}
	t := newTable("Association of each "+a.Assay+" feature with survival", columns("Feature"), numeric...)
	listed := a.Ranked[:min(listedAssociations, len(a.Ranked))]
	for i, f := range pick.At(a.Features, listed) {
		interval := f.Interval()
		figures := []float64{
			f.P, f.Q, math.Exp(f.Value), math.Exp(interval.Low), math.Exp(interval.High),
			f.I2, math.Exp(f.Measured.Value), f.R2,
		}
		data := []any{chart.Printable(f.Feature)}
		texts := []any{f.Feature}
		for k, format := range formats {
			value, text := formatted(figures[k], format)
			data = append(data, value)
			texts = append(texts, text)
		}
		t.Data = append(t.Data, data)
		if i < visibleRows {
			t.add(texts...)
		}
	}
	t.Formats = formats
	untested := len(a.Features) - len(a.Ranked)
	r.table(t, "Lower and Upper bound the 95% interval,",
		"and I² is the share of the cohorts’ differences that is beyond chance.",
		when(a.Imputed, "R² is the imputation’s: at 0 or below, the estimate is the donors’ own."),
		when(len(listed) < len(a.Ranked), fmt.Sprintf(
			"Only the first %s of %s are here; associations.tsv has them all.",
			words.Number(len(listed)), words.Number(len(a.Ranked)))),
		when(untested > 0,
			fmt.Sprintf("There is no estimate for %s; associations.tsv says why.", words.Count(untested, "feature"))))
}

// formatted gives a figure for the script and as text. The format is "p", or a number of decimals.
func formatted(x float64, format string) (value any, text string) {
	if !finite(x) {
		return nil, undefined
	}
	if decimals, err := strconv.Atoi(format); err == nil {
		return json.Number(strconv.FormatFloat(x, 'f', decimals, 64)), fixed(x, decimals)
	}
	value = json.Number(strconv.FormatFloat(x, 'g', 4, 64))
	if x < 0.001 {
		return value, strings.Replace(strconv.FormatFloat(x, 'e', 1, 64), "e-0", "e-", 1)
	}
	return value, three(x)
}

// cohortForests draws the leading features cohort by cohort.
func (r *runPage) cohortForests(a results.Associations) {
	var panels []forest
	for _, leading := range a.Leading {
		if len(leading.Measured)+len(leading.Imputed) > 1 {
			panels = append(panels, r.cohortForest(a.Features[leading.Feature], leading))
		}
	}
	found, _ := a.Found()
	r.figure("associations-by-cohort-"+a.Assay, forestFigure("The leading "+a.Assay+" features, by cohort", panels...),
		"Hazard ratios for one standard deviation, with 95% intervals.",
		when(a.Corrected() > 0, "Those of imputed values are a gene signature’s, and are not pooled with the "+
			"measured ones: only their difference between the donors and the others moves the estimate."),
		when(found < len(a.Leading),
			fmt.Sprintf("A feature whose q is over %g may lead by chance alone.", results.FalseDiscoveryRate)))
}

func (r *runPage) cohortForest(f results.Association, estimates results.CohortEstimates) forest {
	_, q := formatted(f.Q, "p")
	panel := forest{
		title: f.Feature + ", q = " + q, axis: "Hazard ratio", log: true, null: 1,
		columns: []forestColumn{{title: "HR (95% CI)"}},
	}
	if len(estimates.Imputed) > 0 {
		panel.rows = append(panel.rows, forestRow{label: "Measured", kind: subheading})
	}
	for _, own := range estimates.Measured {
		panel.rows = append(panel.rows, ratioRow(own.Cohort, own.Estimate, r.glyph(own.Cohort)))
	}
	if len(estimates.Imputed) > 0 {
		panel.rows = append(panel.rows,
			forestRow{label: "Imputed, R² " + fixed(f.R2, 2), kind: subheading},
			ratioRow("Donors", estimates.DonorsImputed, neutral(0)))
	}
	for _, own := range estimates.Imputed {
		panel.rows = append(panel.rows, ratioRow(own.Cohort, own.Estimate, r.glyph(own.Cohort)))
	}
	all := ratioRow("Estimate", f.Estimate, neutral(0))
	all.kind = diamond
	panel.rows = append(panel.rows, all)
	return panel
}

func ratioRow(label string, logHR survival.Estimate, glyph draw.GlyphStyle) forestRow {
	interval := results.Around(logHR.Value, logHR.SE)
	return forestRow{
		label: label, glyph: glyph, texts: []string{hazardRatio(interval)},
		value: math.Exp(interval.Value), low: math.Exp(interval.Low), high: math.Exp(interval.High),
	}
}

// trustTable says what each cohort gives to an imputed assay's estimates.
func (r *runPage) trustTable(a results.Associations) {
	if !a.Imputed {
		return
	}
	t := newTable("What each cohort gives to the "+a.Assay+" estimates",
		columns("Cohort", "Values"), "Patients", "Events", "Trust")
	t.Folded = true
	for _, c := range a.Cohorts {
		values := cell{Text: "measured"}
		if c.Imputed {
			values = cell{Text: "imputed", Note: c.Reason}
		}
		t.add(r.cohortCell(c.Name), values, c.Patients, c.Events, percent(c.Trust, 0))
	}
	r.table(t, "Patients have an outcome and every covariate, and count once.",
		"Trust is 100% if a cohort’s imputed features go with survival as the donors’ do, but for chance,",
		"and falls towards 0 as they differ.")
}

// associationMethods is their paragraph of the methods.
func (r *runPage) associationMethods() {
	if len(r.run.Associations) == 0 {
		return
	}
	_, corrected := pick.First(r.run.Associations, func(a results.Associations) bool { return a.Corrected() > 0 })
	r.paragraph("Each feature was standardised within cohorts, cut off at two standard deviations and rescaled,",
		"and entered a Cox model of its own, stratified by cohort and adjusted for any covariates.",
		when(corrected, "For imputed features, the donors’ estimate was corrected by the difference between "+
			"the recipients’ and the donors’ estimates from imputed values, the donors’ being out of fold "+
			"(Chen and Chen, 2000), with an extra variance for each cohort that was estimated across features."),
		"We took the larger of the Wald and likelihood-ratio p-values, and controlled the false discovery rate",
		"within each assay by the method of Benjamini and Hochberg.")
}
