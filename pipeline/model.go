package pipeline

import (
	"cmp"
	"context"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/newcohort"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Model is what an analysis has learnt. It is safe for concurrent use.
type Model struct{ fitted *model.Model }

// LoadModel reads the model in dir, or in its subfolder model. It opens those of every earlier release.
func LoadModel(dir string) (*Model, error) {
	m, err := model.Load(dir)
	if err != nil {
		return nil, err
	}
	return &Model{m}, nil
}

// Save writes the model to a folder of its own, whole or not at all.
func (m *Model) Save(ctx context.Context, dir string) error {
	if m.fitted == nil {
		return errNoModel
	}
	return outdir.Fill(ctx, dir, func(folder *outdir.Folder) error { return m.fitted.Save(folder.Write) })
}

var errNoModel = fault.Errorf("the model is empty; get one from Analyse or LoadModel")

// ApplyOptions say how a new cohort relates to the model's. They mean what those of [PredictOptions] do.
type ApplyOptions struct {
	CentreAs, Baseline string
	Times              []float64
	MaxAbsent          float64
}

// Prediction is a new cohort under a model.
type Prediction struct {
	Samples  []string
	Imputed  map[string]*matrix.Matrix // by assay: features × samples, on the centred log scale
	Warnings []string

	// The rest is nil if the model only imputes.
	Risk     []float64   // by sample; NaN where a covariate is missing
	Group    []string    // low, middle or high; empty where the risk is NaN
	Times    []float64   // days; nil without a baseline
	Survival [][]float64 // by sample, the chance of outliving each of the times
}

// Apply imputes and scores a new cohort. A clinical table needs only the model's covariates.
func (m *Model) Apply(s Study, options ApplyOptions) (*Prediction, error) {
	if m.fitted == nil {
		return nil, errNoModel
	}
	s.Name = cmp.Or(s.Name, "new")
	if m.fitted.Prognosis == nil {
		s.Clinical = nil
	}
	spec, paths := s.spec(), map[string]string{}
	for name, assay := range spec.Assays {
		paths[name] = assay.Path
	}
	source, err := newcohort.Source(m.fitted, s.Name, paths, options.CentreAs)
	if err != nil {
		return nil, err
	}
	if source.Spec.Clinical = spec.Clinical; s.Clinical != nil {
		s.Clinical = &clinical.Table{IDs: s.Clinical.IDs, Columns: s.Clinical.Columns}
	}
	outcome, err := apply(study.NewReader(cache.Temporary(), keys.Limits{}, progress.Log{}), m.fitted, s.into(source), options)
	if err != nil {
		return nil, err
	}
	p := &Prediction{Samples: outcome.Cohort.Samples, Imputed: map[string]*matrix.Matrix{}, Warnings: outcome.Warnings, Times: outcome.Times}
	for _, assay := range outcome.Model.Targets() {
		if p.Imputed[assay], err = imputedMatrix(outcome.Model, outcome.Cohort, assay); err != nil {
			return nil, err
		}
	}
	if outcome.Scores != nil {
		for _, row := range outcome.Scores.Rows {
			risk := len(row.Values) - len(p.Times) - 1
			p.Risk, p.Group, p.Survival = append(p.Risk, row.Values[risk]), append(p.Group, row.Group), append(p.Survival, row.Values[risk+1:])
		}
	}
	return p, nil
}
