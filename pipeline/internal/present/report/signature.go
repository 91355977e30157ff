package report

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// signature gives all that a reader needs to apply the formula by hand.
func (r *runPage) signature(s *results.Survival) {
	own := s.Signature
	if own == nil {
		return
	}
	r.section("A short signature")
	r.paragraph(fmt.Sprintf("These %s best mimic a ridge model of all the genes, in all the patients.",
		words.Count(len(own.Features), own.Assay+" feature")),
		"Its C and AUC above are those of the same procedure, repeated without the patients who judge it.")
	if !slices.ContainsFunc(own.Features, func(f results.SignatureFeature) bool { return !finite(f.Weight) }) {
		r.paragraph(own.Formula())
	}
	r.paragraph(own.MeaningOfZ(),
		when(len(own.Covariates) > 0,
			"A covariate enters in its own unit, and a level in square brackets counts as 1 or 0."),
		"The risk is a log hazard ratio, so a patient whose risk is higher by 0.69 has twice the hazard.")

	t := newTable("The signature's features", columns("Feature"), "Weight", "Stability")
	for _, f := range own.Features {
		t.add(f.Name, fixed(f.Weight, 4), percent(f.Stability, 0))
	}
	r.table(t, "Stability is the share of random halves of the patients whose own signature has the feature.",
		"Where it is low, another feature would serve as well:",
		"the formula predicts, but its members are no list of markers.")
	r.published(s)
}

func (r *runPage) published(s *results.Survival) {
	t := newTable("Published signatures", columns("Signature"),
		"Genes found", "Weight found", "C (95% CI)", "Less this run's signature (95% CI)")
	for _, p := range s.Published {
		found := fmt.Sprintf("%s of %s", words.Number(p.Found), words.Number(p.Genes))
		t.add(p.Name, found, percent(p.WeightFound, 0), estimate(p.C, three), estimate(p.OverOwn, three))
	}
	r.table(t, "Each is its weights times the centred log values, judged on the same patients; the difference is paired.",
		"A signature that was derived from any of these patients has an unfair lead.")
}

func signatureMethods(s *results.Survival) string {
	if s.Signature == nil {
		return ""
	}
	return fmt.Sprintf("In each training set, a signature of up to %s was chosen by forward selection, with shrunken "+
		"covariances, to approximate the risk of that set's ridge model (preconditioning; Paul, Bair, Hastie and "+
		"Tibshirani, 2008).", words.Count(len(s.Signature.Features), "feature")) +
		when(s.Signature.Robust, " For this, features were standardised by their median and interdecile range.")
}
