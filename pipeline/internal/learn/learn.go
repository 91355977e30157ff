// Package learn fits the model: the imputers, the features that the donors teach, and the Cox model of the recipients.
package learn

import (
	"slices"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Imputers gives the fitted imputer of a design's k-th link.
type Imputers func(k int) (*impute.Model, error)

// By fits each link's imputer afresh.
func By(method impute.Method, d *plan.Design) Imputers {
	return func(k int) (*impute.Model, error) {
		problem, err := d.Problem(d.Links[k])
		if err != nil {
			return nil, err
		}
		return method.Fit(problem)
	}
}

// Fitted is a model, and what was found on the way to it. Without a survival section it has only the model.
type Fitted struct {
	Model *model.Model

	Screens    []Screen // by target assay
	GeneScore  *GeneScore
	Recipients []Predictors
	Patients   Patients
	Base, Full risk.Cox // the integrated models
	Ridges     *Ridges  // nil until WithRidges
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

// fitMaps is step 5: the model that only imputes.
func fitMaps(d *plan.Design, imputers Imputers, s Settings) (*model.Model, error) {
	m := &model.Model{Main: d.Main, Scale: s.Scale}
	for _, name := range d.Assays() {
		m.Assays = append(m.Assays, model.Assay{Name: name, Features: d.Features[name], Donors: d.DonorScale(name)})
	}
	for k, link := range d.Links {
		imputer, err := imputers(k)
		if err != nil {
			return nil, err
		}
		p, err := serve(d, link, imputer, s.Replicate)
		if err != nil {
			return nil, err
		}
		m.Maps = append(m.Maps, p)
	}
	for _, c := range d.Cohorts {
		inputs := pick.Where(c.Blocks, func(b *cohort.Block) bool { return !b.HeldOut && slices.Contains(m.Inputs(), b.Assay) })
		m.Cohorts = append(m.Cohorts, model.Cohort{Name: c.Name, Inputs: pick.Each(inputs, (*cohort.Block).WithoutValues)})
	}
	return m, nil
}

// knownCells bounds the inputs of the recipients whose imputed values a model keeps at hand.
const knownCells = 1 << 25

// serve adapts a link's imputer to each of its recipients.
func serve(d *plan.Design, link plan.Link, imputer *impute.Model, replicate *Replicate) (model.Map, error) {
	p := model.Map{Inputs: link.Inputs, Targets: link.Targets, Imputer: imputer, Adapted: map[string]*impute.Model{}, Known: map[*cohort.Cohort]*impute.Imputed{}}
	recipients, cells := d.At(link.Recipients), pick.Sum(d.Links, func(l plan.Link) int { return d.InputsOf(l).Rows() * cohort.Count(l.Inputs) })
	adapted := slices.Repeat([]*impute.Model{imputer}, len(recipients))
	err := parallel.Try(len(recipients), func(i int) (err error) {
		like := recipients[i]
		if len(like.Samples) == 1 { // it is centred as its study's first cohort, and so also adapted
			like, _ = pick.First(d.Cohorts, func(other *cohort.Cohort) bool { return other.Study == like.Study })
		}
		if !replicate.unadapted(recipients[i].Name) {
			adapted[i], err = p.Adapt(like)
		}
		return err
	})
	for i, c := range recipients {
		if p.Adapted[c.Name] = adapted[i]; err == nil && cells <= knownCells {
			p.Known[c], err = p.Impute(c)
		}
	}
	return p, err
}

// learnFeatures is step 6: the screen, the components and the gene score, from the donors alone.
func (f *Fitted) learnFeatures(d *plan.Design, s Settings) (err error) {
	for i, assay := range f.Model.Assays {
		if f.Model.MapsOf(assay.Name) == nil {
			continue
		}
		found, selected, err := screen(d, assay.Name, s)
		if err != nil {
			return err
		}
		// More components than the imputation's rank would be collinear.
		count := min(s.Survival.Components, f.Model.Rank(assay.Name))
		if f.Model.Assays[i].Loadings, err = Components(d, cohort.Selection{Assay: assay.Name, Columns: selected}, count); err != nil {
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
		f.Warn("no %s feature passes the screen at p < %g, so the assay adds no component; raise survival.screen_p", found.Assay, s.Survival.ScreenP)
	case count < s.Survival.Components:
		f.Warn("%s gives %s, not %d: the %s imputation has rank %d, and the screen kept %s", found.Assay, words.Count(count, "component"),
			s.Survival.Components, f.Model.Maps[0].Imputer.Method, f.Model.Rank(found.Assay), words.Count(found.Selected, "feature"))
	}
}

const noTerms = "the model has no score, covariate or component: no feature passes the screen, or the imputed values do not vary; add a score, raise screen_p, or impute by a method other than mean"

// fitCox is step 7: the model of all the recipients, stratified by cohort.
func (f *Fitted) fitCox(d *plan.Design, s Settings) (err error) {
	m := f.Model
	if m.Prognosis = s.prognosis(f.GeneScore); len(m.Terms()) == 0 {
		return s.Faultf("survival", noTerms)
	}
	for _, c := range d.Modelled() {
		predictors, err := PredictorsOf(m, c)
		if err != nil {
			return err
		}
		f.Recipients, f.Warnings = append(f.Recipients, s.Replicate.redraw(predictors)), append(f.Warnings, m.Shrunk(c)...)
	}
	patients, lacking := PatientsOf(m.Terms(), f.Recipients...)
	if err = lackOfPatients(m.Terms(), f.Recipients); err == nil {
		f.Base, f.Full, err = fitIntegrated(patients, s.Cox())
	}
	if err != nil {
		return s.Faultf("survival", "%w", err)
	}
	f.Patients = patients
	f.Add(lacking)
	m.Prognosis.Coef, m.Prognosis.BaseCoef = f.Full.Coef, f.Base.Coef
	f.Patients.Risk = f.Full.Risk(patients.X, pick.All(len(patients.IDs)))
	m.Prognosis.Cutpoints = Thirds(f.Patients.Risk)
	for i, c := range f.Recipients {
		f.Recipients[i].Risk = f.Full.Risk(c.X, pick.All(len(c.Samples)))
	}
	for i, c := range m.Cohorts {
		if stratum := slices.Index(patients.Cohorts, c.Name); stratum >= 0 {
			m.Cohorts[i].Baseline = new(f.Full.Fitted.Baseline(stratum))
		}
	}
	return nil
}
