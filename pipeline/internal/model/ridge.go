package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/filename"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// Ridge is a model with a weight for each feature, which gives the risks in place of the paper's. Its scales are by cohort of the model.
type Ridge struct {
	risk.Model
	Clinical []float64 // the coefficients of the covariates alone
}

// Kind names the model that gives the risks.
func (p *Prognosis) Kind() risk.Kind {
	if p.Ridge == nil {
		return risk.Paper
	}
	return p.Ridge.Kind
}

// Measured gives the part for an assay's measured features, which is empty if there is none.
func (r *Ridge) Measured(assay string) risk.Part {
	part, _ := pick.First(r.Parts, func(part risk.Part) bool { return part.Assay == assay && !part.Imputed })
	return part
}

// WithoutImputing gives the model less its maps and the paper's terms, or nil if its risks need them.
func (m *Model) WithoutImputing() *Model {
	p := m.Prognosis
	if p == nil || p.Ridge == nil || slices.ContainsFunc(p.Ridge.Parts, func(part risk.Part) bool { return part.Imputed }) {
		return nil
	}
	short := *m
	short.Maps = nil
	short.Assays = pick.Each(m.Assays, func(a Assay) Assay {
		a.Loadings = nil
		return a
	})
	short.Prognosis = new(*p)
	short.Prognosis.Weights = nil
	return &short
}

// Whole gives a cohort's values of an assay as a ridge model reads them: measured, or for
// an imputed part imputed where a map serves the cohort.
func (m *Model) Whole(c *cohort.Cohort, assay string, imputed bool) (whole risk.Values) {
	values := func() (*Values, error) { return m.Imputed(c, assay) }
	if maps := m.MapsFor(c.Name, assay); imputed && maps != nil {
		whole.Columns = pick.Union(pick.Each(maps, func(p Map) []int { return p.Targets.Columns })...)
	} else if b := c.Measured(assay); b != nil {
		if whole.Columns, values = b.Columns, func() (*Values, error) { return Measured(b) }; !imputed {
			whole.Spread = b.Centre.SD
		}
	}
	whole.Open = func() (risk.Panels, error) {
		opened, err := values()
		return opened.Panel, err
	}
	return whole
}

// Risks gives each sample's risk from its terms x. A ridge model standardises
// features as in the model's cohort called like, or if there is none within c.
func (m *Model) Risks(c *cohort.Cohort, x *mat.Dense, like string) ([]float64, error) {
	r := m.Prognosis.Ridge
	if r == nil {
		return risk.Cox{Coef: m.Prognosis.Coef}.Risks(x), nil
	}
	risks := make([]float64, len(c.Samples))
	if covariates := m.Covariates(c); covariates != nil {
		risks = risk.Cox{Coef: r.Covariates}.Risks(covariates)
	}
	for _, part := range r.Parts {
		var scale *risk.Scale
		if at := slices.IndexFunc(m.Cohorts, func(c Cohort) bool { return c.Name == like }); at >= 0 {
			scale = &part.Scales[at]
		}
		share, err := part.Risk(len(c.Samples), m.Whole(c, part.Assay, part.Imputed), scale)
		if err != nil {
			return nil, err
		}
		floats.Add(risks, share)
	}
	return risks, nil
}

type ridgeIndex struct {
	Model      risk.Kind   `json:"model"`
	Covariates []float64   `json:"covariate_coefficients,omitempty"`
	Clinical   []float64   `json:"clinical_coefficients,omitempty"`
	Parts      []partIndex `json:"parts"`
}

type partIndex struct {
	Assay   string `json:"assay"`
	Imputed bool   `json:"imputed"`
	Robust  bool   `json:"robust,omitempty"`
	Weights string `json:"weights"`
	Means   string `json:"means"`
	SDs     string `json:"sds"`
}

func (s *saver) ridge(r *Ridge) *ridgeIndex {
	if r == nil {
		return nil
	}
	cohorts := pick.Each(s.model.Cohorts, func(c Cohort) string { return c.Name })
	return &ridgeIndex{r.Kind, r.Covariates, r.Clinical, pick.Each(r.Parts, func(p risk.Part) partIndex {
		stem, features := "risk."+filename.Safe(p.Assay)+"."+p.Source()+".", s.model.Assay(p.Assay).Features
		return partIndex{
			p.Assay, p.Imputed, p.Robust, s.columns(stem+"weights", features, []string{"weight"}, p.Weights),
			s.columns(stem+"means", features, cohorts, pick.Each(p.Scales, func(c risk.Scale) []float64 { return c.Mean })...),
			s.columns(stem+"sds", features, cohorts, pick.Each(p.Scales, func(c risk.Scale) []float64 { return c.SD })...),
		}
	})}
}

func (l *loader) ridge(saved *ridgeIndex) *Ridge {
	if saved == nil {
		return nil
	}
	covariates := len(l.model.Terms().Covariates())
	l.require(saved.Model != risk.Paper && slices.Contains(saved.Model.Choices(), string(saved.Model)),
		"%q is no kind of model that has weights", saved.Model)
	l.require(len(saved.Covariates) == covariates && len(saved.Clinical) == covariates, "the ridge model does not fit the covariates")
	parts := pick.Each(saved.Parts, func(p partIndex) risk.Part {
		features := len(l.model.Assay(p.Assay).Features)
		return risk.Part{Assay: p.Assay, Imputed: p.Imputed, Robust: p.Robust, Weights: l.column(p.Weights, features, 0), Scales: pick.Each(pick.All(len(l.model.Cohorts)), func(j int) risk.Scale {
			return risk.Scale{Mean: l.column(p.Means, features, j), SD: l.column(p.SDs, features, j)}
		})}
	})
	return &Ridge{risk.Model{Kind: saved.Model, Covariates: saved.Covariates, Parts: parts}, saved.Clinical}
}
