package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/results"
)

const citation = "Cai T, Cai TT, Zhang A (2016). Structured matrix completion with applications to genomic data integration. " +
	"Journal of the American Statistical Association. doi:10.1080/01621459.2015.1021005"

var methodNames = map[string]string{
	"smc":   "structured matrix completion (SMC)",
	"ridge": "ridge regression",
	"nnm":   "nuclear norm minimisation",
	"knn":   "nearest neighbours",
	"mean":  "the cohort mean",
	"auto":  "robust ridge regression with a penalty for each target, adapted to each cohort (auto)",
}

func methodName(method string) string { return cmp.Or(methodNames[method], method) }

// methods writes what was done, in the past tense of a manuscript.
func (r *runPage) methods() {
	r.section("Methods")
	r.paragraph(r.preparation(), r.estimator(), r.validation())
	if settings, s := r.run.Config.Survival, r.run.Survival; settings != nil && s != nil {
		if text := scoreboardMethods(s); text != "" {
			r.paragraph(text)
		}
		r.paragraph(when(len(s.Models) > 0, modelMethods(settings, s)), r.judgingMethods(settings, s))
	}
	r.associationMethods()
	r.add(block{Reference: citation})
}

func (r *runPage) preparation() string {
	settings := r.run.Config
	files := pick.Flat(r.run.Studies, func(s results.Study) []results.File { return s.Files })
	var transforms []string
	for _, alike := range pick.Groups(files, transformOf) {
		if transform := transformOf(alike[0]); transform != transformNames["none"] {
			which := cmp.Or(when(len(alike) == len(files), "every matrix"), fmt.Sprintf("%d of the %d matrices", len(alike), len(files)))
			transforms = append(transforms, which+" to "+transform)
		}
	}
	return prose(
		fmt.Sprintf("We integrated %s (%s) with the program integrate (version %s), following Cai, Cai and Zhang (2016).",
			words.Count(len(r.run.Studies), "study"), words.Count(r.run.Samples(), "sample"), r.run.Version),
		when(len(transforms) > 0, "We transformed "+list(transforms)+"."),
		cmp.Or(when(r.run.Shared(), fmt.Sprintf("The "+cmp.Or(when(len(r.run.Assays) > 0, "anchors"), "inputs")+" were the %s of %s that every cohort had measured", words.Count(r.run.Anchors, "feature"), r.run.Main)),
			when(len(r.run.Assays) == 0, "Each cohort's inputs were the features that it had measured"),
			"Each cohort was imputed from the features that both it and the donors had measured")+
			" with at most 20% missing"+when(len(settings.Features) > 0, ", among a given list")+".",
		"Each feature was centred"+when(settings.Scale, " and scaled to unit standard deviation")+
			" within each cohort, and any remaining gap was set to the cohort's mean.")
}

func (r *runPage) estimator() string {
	settings := r.run.Config.Impute
	detail := map[string]string{
		"smc":   fmt.Sprintf(" with %s thresholding at c = %g", settings.Threshold, settings.C),
		"ridge": " on the anchors, with the penalty chosen by leave-one-out error among the donors",
		"nnm":   ", with the penalty chosen by cross-validation",
		"knn":   fmt.Sprintf(" (k = %d)", settings.Neighbours),
	}
	if settings.Rank > 0 {
		detail["smc"] = " at a fixed rank"
	}
	sentences := pick.Each(r.run.Assays, func(a results.Assay) string {
		return fmt.Sprintf("From %s, we imputed %s of %s in %s by %s%s%s.", a.Teachers(), words.Count(a.Targets, "feature"),
			a.Name, words.Count(a.Recipients, "recipient"), methodName(a.Method), detail[a.Method], when(a.Method == "smc", fmt.Sprintf(" (rank %d)", a.Rank)))
	})
	others := pick.Each(r.run.Methods()[1:], func(c results.Compared) string { return methodName(c.Method) })
	return prose(prose(sentences...), when(len(others) > 0, "For comparison, the analysis was repeated with "+list(others)+"."))
}

const referenceMethods = "The imputation started from ridge regressions on reference cohorts, from which our own patients were removed. " +
	"The donors weighted and corrected these; where there were none, we judged accuracy by leaving out each reference in turn."

func (r *runPage) validation() string {
	holdouts := pick.Each(r.run.Holdouts(r.run.Assays...), func(c results.Cohort) string { return words.Count(c.Samples, "sample") + " of " + c.Study })
	noHoldout := pick.Where(r.run.Assays, func(a results.Assay) bool { return a.Has(results.AmongDonors) })
	return prose(
		when(len(holdouts) > 0, "Accuracy was judged on "+list(holdouts)+", whose measured values were withheld from the fit."),
		when(len(noHoldout) > 0, "Accuracy for "+list(pick.Each(noHoldout, func(a results.Assay) string { return a.Name }))+
			" was"+when(len(holdouts) > 0, " also")+" judged by cross-validation among the donors."),
		when(slices.ContainsFunc(r.run.Assays, func(a results.Assay) bool { return a.References != nil }), referenceMethods))
}

func modelMethods(settings *config.Survival, s *results.Survival) string {
	screen := fmt.Sprintf("For the analysis of Cai, Cai and Zhang, among the donors alone, target features with Wald p < %g in a marginal Cox model were kept, and their", settings.ScreenP)
	if settings.ScreenP >= 1 {
		screen = "For the analysis of Cai, Cai and Zhang, among the donors alone, all target features were kept, and their"
	}
	var base []string
	switch score := settings.Score; {
	case score.Weights != "":
		base = append(base, "a gene score with given weights")
	case score.Column != "":
		base = append(base, "the score in the clinical column "+score.Column)
	case score.Method != "none":
		base = append(base, "a gene score trained on the donors (anchor features with marginal p < 0.01, or else the best one, weighted by their log hazard ratios)")
	}
	base = append(base, pick.Each(settings.Covariates, func(c config.Covariate) string { return c.Name })...)
	return prose(
		fmt.Sprintf("%s leading principal components (at most %d per assay) were applied to the recipients' imputed values.", screen, settings.Components),
		fmt.Sprintf("The base model held %s; the full model added the components.", cmp.Or(list(base), "no predictor")),
		when(!s.HasComponents(), "No component was available, so the two models are the same."),
		fmt.Sprintf("Cox models were fitted to %s with %s's method for ties%s.",
			cmp.Or(when(oneCohort(s), "the recipients"), "each recipient cohort and to all together, stratified by cohort,"),
			capital(settings.Ties), when(settings.Ridge > 0, fmt.Sprintf(" and a ridge penalty of %g", settings.Ridge))),
		when(slices.ContainsFunc(s.Models, func(m results.Model) bool { return m.Ridge > settings.Ridge }),
			"A model with a separating term was given a ridge penalty, as listed in cox.tsv."))
}

func (r *runPage) judgingMethods(settings *config.Survival, s *results.Survival) string {
	tau := "each cohort's 90th percentile of follow-up times"
	if settings.Tau > 0 {
		tau = words.Days(settings.Tau)
	}
	outOfSample := map[string]string{
		results.CrossStudy:     "Out-of-sample estimates judge each cohort with coefficients from the other recipient cohorts; because the cohorts train each other, the interval of the pooled gain uses √2 × SE.",
		results.CrossValidated: "Out-of-sample estimates come from ten repeats of five-fold cross-validation, comparing patients within a fold, with the standard error of a single repeat.",
	}
	var sentences []string
	if len(s.Concordance) > 0 {
		sentences = append(sentences, "Discrimination was measured by Harrell's C, and by Uno's C up to "+tau+".",
			"Standard errors of the gain in C come from the paired infinitesimal jackknife"+when(!oneCohort(s), ", and cohorts were pooled by inverse variance")+".",
			outOfSample[s.OutOfSample],
			"Apparent estimates fit and judge on the same patients and are optimistic.",
			when(slices.ContainsFunc(s.Pooling, func(p results.Pooling) bool { return p.Cohorts > 1 }),
				"Random-effects summaries use DerSimonian and Laird's τ²."))
	}
	if horizons := pick.Groups(s.Brier, func(b results.Brier) float64 { return b.Horizon }); len(horizons) > 0 {
		sentences = append(sentences, "Prediction error was the Brier score with inverse-probability-of-censoring weights at "+
			list(pick.Each(horizons, func(b []results.Brier) string { return words.Days(b[0].Horizon) }))+".")
	}
	if s.Bootstrap != nil {
		sentences = append(sentences, fmt.Sprintf("Percentile intervals come from %s of donors and recipients (seed %d), each repeating the imputation, screen and fit.",
			words.Count(s.Bootstrap.Replicates, "bootstrap resample"), r.run.Config.Seed))
	}
	return prose(sentences...)
}

func (r *runPage) provenance() {
	const most = 100
	r.section("Provenance")
	r.paragraph(fmt.Sprintf("Made by integrate (version %s) with seed %d.", r.run.Version, r.run.Config.Seed),
		"In the output folder, config.resolved.yaml spells out every setting and repeats the run, the tables hold every number at full precision,",
		"and figures/ has each figure as an SVG file.")
	inputs := r.run.Inputs
	t := newTable("Input files", columns("File and SHA-256"))
	for _, input := range inputs[:min(most, len(inputs))] {
		t.add(cell{Text: input.Path, Note: input.SHA256})
	}
	t.Folded = true
	r.table(t, when(len(inputs) > most, fmt.Sprintf("The first %d of %s; summary.json lists them all.", most, words.Number(len(inputs)))))
}
