package learn

import (
	"math"
	"slices"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

// Ridges are the models of whole assays, which learn from the outcomes of all the design's cohorts.
type Ridges struct {
	*risk.Fitted
	Cohorts     []risk.Cohort
	Informative bool // whether the combined model has the imputed features
}

// WithRidges is step 9: the fit with the ridge models beside the paper's, and with the chosen one giving the risks.
// Informative says that the imputation beats the mean.
func (f Fitted) WithRidges(d *plan.Design, s Settings, informative bool, seed uint64, progress func(share float64)) (*Fitted, error) {
	data := f.ridgeData(d)
	data.Informative, f.Warnings = informative, slices.Clip(f.Warnings)
	fitted, err := risk.Fit(data, risk.Settings{Cox: s.Cox(), Seed: seed, Progress: progress})
	chosen := risk.Kind(s.Survival.Model)
	switch {
	case err != nil && chosen == risk.Paper:
		f.Warn("only the paper's model is judged, since the ridge models cannot be fitted: %v", err)
		return &f, nil
	case err != nil:
		return nil, s.Faultf("survival.model", "the %s model cannot be fitted: %w; choose paper", chosen, err)
	}
	f.Ridges = &Ridges{fitted, data.Cohorts, informative}
	if fitted.Trained < fitted.Patients {
		f.Warn("to bound their memory, the ridge models learn from as few as %s of the %s, evenly spaced; all recipients are judged",
			words.Number(fitted.Trained), words.Count(fitted.Patients, "patient"))
	}
	if chosen != risk.Paper {
		err = f.choose(chosen, s)
	}
	return &f, err
}

// choose replaces the risks, their cutpoints and the baseline hazards, in copies.
func (f *Fitted) choose(kind risk.Kind, s Settings) error {
	m, p, r := *f.Model, *f.Model.Prognosis, f.Ridges
	p.Ridge = &model.Ridge{Model: *r.Models[kind]}
	if clinical := r.Models[risk.Clinical]; clinical != nil {
		p.Ridge.Clinical = clinical.Covariates
	}
	m.Prognosis, m.Cohorts, f.Model, f.Recipients = &p, slices.Clone(m.Cohorts), &m, slices.Clone(f.Recipients)
	for k, c := range r.Cohorts {
		risks := r.Risks[kind][k]
		if at := slices.IndexFunc(f.Recipients, func(p Predictors) bool { return p.Name == c.Name }); at >= 0 {
			f.Recipients[at].Risk = risks
		}
		if complete := pick.Where(c.Patients, func(i int) bool { return !math.IsNaN(risks[i]) }); complete != nil {
			baseline, err := survival.FitHazard(c.Outcomes(complete), pick.At(risks, complete), s.Cox().Ties)
			if err != nil {
				return err
			}
			m.Cohorts[k].Baseline = &baseline
		}
	}
	f.Patients, _ = PatientsOf(m.Terms(), f.Recipients...)
	p.Cutpoints = Thirds(f.Patients.Risk)
	return nil
}

func (f *Fitted) ridgeData(d *plan.Design) (data risk.Data) {
	data.Cohorts = pick.Each(d.Cohorts, f.ridgeCohort)
	m := forDonorsToo(d, f.Model)
	for _, assay := range m.Inputs() {
		data.Blocks = append(data.Blocks, risk.Block{Assay: assay})
	}
	for _, assay := range m.Targets() {
		data.Blocks = append(data.Blocks, risk.Block{Assay: assay, Imputed: true})
	}
	for i := range data.Blocks {
		b := &data.Blocks[i]
		b.Features, b.Values = len(d.Features[b.Assay]), pick.Each(d.Cohorts, func(c *cohort.Cohort) risk.Values { return m.Whole(c, b.Assay, b.Imputed) })
	}
	return data
}

// ridgeCohort has the patients of the paper's model for a recipient, and all with an outcome for a donor.
func (f *Fitted) ridgeCohort(c *cohort.Cohort) risk.Cohort {
	recipient, judged := pick.First(f.Recipients, func(p Predictors) bool { return p.Cohort == c })
	r := risk.Cohort{Name: c.Name, Samples: c.Samples, Judged: judged, Covariates: f.Model.Covariates(c)}
	r.Twins = pick.Each(c.Records, func(r study.Record) string { return r.Twin })
	for i, record := range c.Records {
		r.Y.Time, r.Y.Event = append(r.Y.Time, record.Days), append(r.Y.Event, record.Event)
		if record.Known && (!judged || recipient.Complete(i)) {
			r.Patients = append(r.Patients, i)
		}
	}
	return r
}

// forDonorsToo gives a model that also imputes its donors, by the maps with the most inputs, so that
// a risk is learnt on values like those that it is applied to. An assay that is also an input stays as measured.
func forDonorsToo(d *plan.Design, m *model.Model) *model.Model {
	both := *m
	both.Maps = slices.Clone(m.Maps)
	widestFirst := slices.SortedStableFunc(slices.Values(pick.All(len(d.Links))), func(a, b int) int {
		return cohort.Count(d.Links[b].Inputs) - cohort.Count(d.Links[a].Inputs)
	})
	for _, k := range widestFirst {
		p := m.Maps[k]
		for _, donor := range d.At(d.Links[k].Donors) {
			overlaps := func(other model.Map) bool { return len(pick.Common(other.Targets.Columns, p.Targets.Columns)) > 0 }
			if !slices.Contains(m.Inputs(), p.Targets.Assay) && !slices.ContainsFunc(both.MapsFor(donor.Name, p.Targets.Assay), overlaps) {
				p.Adapted = map[string]*impute.Model{donor.Name: p.Imputer}
				both.Maps = append(both.Maps, p)
			}
		}
	}
	return &both
}
