package report

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

func modelMeaning(b results.Scoreboard, model risk.Kind) string {
	if model == risk.Combined && !b.Informative {
		return "the genes model again, since the imputed values do not beat the mean"
	}
	return b.Descriptions[model]
}

// predictionHeadlines are the answers of the scoreboard.
func (r *runPage) predictionHeadlines(b results.Scoreboard) {
	lead, judged := b.Pool(b.Lead)
	if !judged {
		return
	}
	note := "chance is 0.5"
	if clinical, found := b.Pool(risk.Clinical); found {
		note = "the covariates alone have " + three(clinical.C.Value)
	}
	r.headline("C out of sample", three(lead.C.Value), string(b.Lead)+" model; "+note)
	if own, found := b.Pool(risk.Signature); found && b.Lead != risk.Signature {
		r.headline("C of the signature", three(own.C.Value), "95% CI "+between(own.C.Low, own.C.High, three))
	}
	combined, found := b.Pool(risk.Combined)
	if !found {
		return
	}
	if note = "95% CI " + between(combined.Gain.Low, combined.Gain.High, three); !b.Informative {
		note = "the imputed values are left out"
	}
	r.headline("Gain in C from imputing", signed(combined.Gain.Value), "over the genes; "+note)
}

func (r *runPage) predictionScoreboard(s *results.Survival) {
	b := s.Scoreboard
	pools := b.Pools()
	if pools == nil {
		return
	}
	r.paragraph(fmt.Sprintf("Every model is judged on the same %s with %s, none of whose outcomes it has seen.", words.Count(pools[0].Patients, "patient"), words.Count(pools[0].Events, "event")),
		prose(pick.Each(pools, func(p results.Prediction) string {
			return "The " + string(p.Model) + " model is " + modelMeaning(b, p.Model) + "."
		})...),
		when(pools[0].Model == risk.Clinical, "All include the covariates."),
		when(len(s.Filled) > 0, "Gaps in covariates were filled with the cohort's mean: "+list(s.Filled)+" of these patients."))
	f := forest{axis: "Harrell's C, out of sample", null: 0.5, columns: []forestColumn{{"C", false}, {"Gain over genes (95% CI)", false}}}
	for _, p := range pools {
		f.rows = append(f.rows, forestRow{label: string(p.Model), bold: p.Model == s.Saved,
			value: p.C.Value, low: p.C.Low, high: p.C.High, glyph: neutral(2), texts: []string{three(p.C.Value), gainOverGenes(p)}})
	}
	several := len(b.Rows) > 2*len(pools)
	r.figure("prediction", forestFigure("How well each model predicts survival", f),
		"C is the chance that, of two patients, the one with the higher risk has the earlier event; the dashed line is chance.",
		"The saved model is in bold.", when(several, "Cohorts are weighted by their events."),
		"Lines are 95% intervals. Their overlap is no test of a difference: read the gain, whose interval is paired.")

	t := newTable("Prediction in each cohort", columns("Model", "Fit"), "Events", "C (SE)", "Gain over genes (95% CI)")
	t.Folded = true
	for _, rows := range pick.Groups(b.Rows, func(p results.Prediction) string { return p.Cohort }) {
		if rows[0].Cohort != results.Pooled {
			t.group(r.cohortCell(rows[0].Cohort))
			for _, p := range rows {
				t.add(p.Model, p.Fit, p.Events, withSE(p.C.Value, p.C.SE), gainOverGenes(p))
			}
		}
	}
	r.table(t, "A cross-study model is trained on the other cohorts, and a cross-validated one also on the cohort's other folds.",
		when(len(s.Models) > 0, "The paper's coefficients come from recipients only."))
}

func gainOverGenes(p results.Prediction) string {
	return when(p.Model != risk.Genes, estimate(p.Gain, three))
}

func (r *runPage) weights(b results.Scoreboard) {
	const mostPanels, mostRows = 4, 12
	// Below this R² an imputed feature is hardly that feature, and its weight says nothing about it.
	const leastR2 = 0.1
	if b.Lead == risk.Signature { // which has a section of its own
		return
	}
	features := pick.Where(b.Weights, func(w results.Weight) bool {
		return w.Source != results.Covariate && (w.Source != results.Imputed || w.R2 >= leastR2)
	})
	anyImputed := slices.ContainsFunc(b.Weights, func(w results.Weight) bool { return w.Source == results.Imputed })
	parts := pick.Groups(features, func(w results.Weight) [2]string { return [2]string{w.Source, w.Assay} })
	panels := pick.Each(parts[:min(mostPanels, len(parts))], func(part []results.Weight) forest {
		f := forest{title: fmt.Sprintf("%s %s: the largest of %s", capital(part[0].Source), part[0].Assay, words.Number(len(part))), axis: "Log hazard ratio for 1 SD"}
		if part[0].Source == results.Imputed {
			f.columns = []forestColumn{{title: "R²"}}
		}
		for _, w := range part[:min(mostRows, len(part))] {
			f.rows = append(f.rows, forestRow{
				label: w.Feature, kind: bar, value: w.Value, low: w.Value, high: w.Value, glyph: neutral(0),
				texts: []string{fixed(w.R2, 2)},
			})
		}
		return f
	})
	r.figure("weights", forestFigure("The features that carry most risk in the "+string(b.Lead)+" model", panels...),
		"Right of the line, more of a feature means an earlier event. A ridge model shares the risk among correlated features, so these are its largest of many small weights, not tested markers.",
		when(anyImputed, fmt.Sprintf("Imputed features with R² below %g are left out.", leastR2)), "weights.tsv has them all.")
}

func scoreboardMethods(s *results.Survival) string {
	b := s.Scoreboard
	_, imputes := b.Pool(risk.Combined)
	return when(b.Rows != nil, prose(
		fmt.Sprintf("To predict survival, we standardised each feature within its cohort, clipped it at ±%g, and fitted ridge Cox models, stratified by cohort and with any covariates unpenalised,", risk.Clip),
		"to the measured inputs (genes)"+when(imputes, " and to the imputed features (imputed)")+".",
		"The prior standard deviation of a measured feature's weight was proportional to the feature's own, events were weighted by the share of their cohort still at risk,",
		"and each assay's penalty was chosen by marginal likelihood.",
		when(imputes, "The combined model was "+modelMeaning(b, risk.Combined)+"."),
		when(len(b.References) > 0, "The weights' prior was centred on the mean of ridge models of "+
			words.Count(len(b.References), "reference")+", scaled by how well those predicted each other."),
		signatureMethods(s),
		when(len(s.Filled) > 0, "A missing covariate was set to its mean in the cohort."),
		"Each "+when(imputes, "recipient ")+"cohort was judged by models trained on all other cohorts"+when(imputes, ", donors included")+", or where those had too few events by five-fold cross-validation.",
		"Harrell's C was pooled by events, and it and its paired differences have infinitesimal-jackknife intervals, widened for patients who train each other's models.",
		when(len(s.ROC) > 0, "The AUC was the cumulative/dynamic one, with inverse-probability-of-censoring weights from the Kaplan-Meier curve."),
		"The model that we saved was "+string(s.Saved)+"."))
}
