// Package learn fits the model: the imputers, the features that the donors teach, and the models of survival.
package learn

import (
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Fitted is a model, and what was found on the way to it. Without a survival section it has only the model.
type Fitted struct {
	Model *model.Model

	Screens    []Screen // by target assay; nil without the paper's model
	GeneScore  *GeneScore
	Recipients []Predictors
	Pool       *risk.Pool  // the patients of the design's cohorts, in their order
	Integrated risk.Nested // the paper's models of all the recipients; empty if the pool has no terms

	// FitModels fills in these.
	Models      *risk.Fitted
	Informative bool // whether the combined model has the imputed features

	study.Notes
}

// Fit is the one way from cohorts to a model, for the run, each compared method and each bootstrap replicate.
// It changes none of its arguments, and it reads no held-out value.
func Fit(d *plan.Design, imputers Imputers, s Settings) (*Fitted, error) {
	m, err := fitMaps(d, imputers, s)
	if err != nil {
		return nil, err
	}
	f := &Fitted{Model: m}
	if s.Survival == nil {
		return f, nil
	}
	if err := f.learnFeatures(d, s); err != nil {
		return nil, err
	}
	return f, f.fitCox(d, s)
}

// learnFeatures is step 6: the screen, the components and the gene score, from the donors alone.
func (f *Fitted) learnFeatures(d *plan.Design, s Settings) (err error) {
	for i, assay := range f.Model.Assays {
		if s.WithoutPaper || f.Model.MapsOf(assay.Name) == nil {
			continue
		}
		found, selected, err := screen(d, assay.Name, s)
		if err != nil {
			return err
		}
		// More components than the imputation's rank would be collinear.
		count := min(s.Survival.Components, f.Model.Rank(assay.Name))
		f.Model.Assays[i].Loadings, err = Components(d, cohort.Selection{Assay: assay.Name, Columns: selected}, count)
		if err != nil {
			return err
		}
		found.Components = f.Model.Assays[i].Components()
		f.Screens = append(f.Screens, found)
		f.warnOfFewComponents(found, s)
	}
	f.GeneScore, err = s.geneScore(d)
	return err
}

func (f *Fitted) warnOfFewComponents(found Screen, s Settings) {
	switch count := len(found.Components); {
	case found.Selected == 0:
		f.Warn("no %s feature passes the screen at p < %g, so the assay adds no component; raise survival.screen_p",
			found.Assay, s.Survival.ScreenP)
	case count < s.Survival.Components:
		f.Warn("%s gives %s, not %d: the %s imputation has rank %d, and the screen kept %s",
			found.Assay, words.Count(count, "component"), s.Survival.Components,
			f.Model.Maps[0].Imputer.Method, f.Model.Rank(found.Assay), words.Count(found.Selected, "feature"))
	}
}

// hasPaper reports whether there is a paper's model with these terms. To have none is a fault if it is the one to save.
func (s Settings) hasPaper(terms model.Terms) (bool, error) {
	if len(terms) == 0 && s.Survival.Model == risk.Paper {
		return false, s.Faultf("survival", "the model has no score, covariate or component: no feature passes the screen, "+
			"or the imputed values do not vary; add a score, raise screen_p, or impute by a method other than mean")
	}
	return len(terms) > 0 && !s.WithoutPaper, nil
}

// fitCox is step 7: the paper's model of all the recipients. It also settles who the patients are.
func (f *Fitted) fitCox(d *plan.Design, s Settings) error {
	m := f.Model
	m.Prognosis = s.prognosis(f.GeneScore)
	terms := m.Terms()
	hasPaper, err := s.hasPaper(terms)
	if err != nil {
		return err
	}
	for _, c := range d.Modelled() {
		predictors, err := PredictorsOf(m, c)
		if err != nil {
			return err
		}
		f.Recipients = append(f.Recipients, s.Replicate.redraw(predictors))
		f.Warnings = append(f.Warnings, m.Shrunk(c)...)
	}
	integrated, err := fitIntegrated(terms, f.Recipients, s)
	if err != nil {
		return err
	}
	f.Add(noteIncomplete(terms, f.Recipients))
	settings := risk.Settings{Cox: s.Cox(), Seed: s.Seed}
	if hasPaper {
		settings.Terms = paperTerms(terms)
		f.Integrated = integrated
		err = f.adoptPaper(s)
	}
	f.Pool = poolOf(m, d.Cohorts, f.Recipients, settings)
	return err
}
