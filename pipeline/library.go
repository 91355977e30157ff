package pipeline

import (
	"context"
	"slices"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Study is one set of samples, measured together. Nothing in it is changed.
type Study struct {
	Name     string
	Assays   map[string]*matrix.Matrix // by assay: features in rows, samples in columns, NaN for a gap
	Clinical *clinical.Table           // its IDs, Days, Event and Columns; may be nil
	Holdout  []string                  // samples whose measured targets only judge the imputation
}

// Settings choose the analysis. The zero value is the paper's imputation, without survival.
type Settings struct {
	Method     impute.Method // nil for SMC
	Survival   bool          // also model survival
	Covariates []string      // columns of the clinical tables
	Set        []string      // any other key of a config, such as "scale=true" or "studies.A.assays.mrna.log=none"
}

// Analysis is what [Analyse] found. The types of its rows follow the tables of a run.
type Analysis struct {
	Answer   []string // a few plain sentences
	Warnings []string

	Accuracy    []Accuracy    // as imputation.tsv
	Scoreboard  []Performance // as prediction.tsv
	Terms       []Term        // of the paper's integrated Cox model
	Concordance []Concordance // as concordance.tsv
	Signature   []Weight      // as signature.tsv
	AUC         []AUC         // as auc.tsv
	Model       *Model

	Associations []Association // as associations.tsv

	found *analysis
}

// Accuracy is how well one method imputes one assay with a cohort's inputs.
type Accuracy struct {
	Assay, Cohort, Method string
	JudgedOn              string  // the cohort whose measured values judged it, or "cross-validation"
	R2                    float64 // NaN if the method failed
}

// Performance is one survival model's Harrell's C out of sample, in a cohort or "pooled".
type Performance struct {
	Model, Cohort           string
	Events                  int
	C, SE                   float64
	Gain, GainLow, GainHigh float64 // over the genes model, with its 95% interval
}

// Weight is one feature of the signature.
type Weight struct {
	Feature           string
	Weight, Stability float64
}

// AUC is one survival model's cumulative/dynamic AUC out of sample, in a cohort or "pooled".
type AUC struct {
	Model, Cohort string
	Horizon       float64 // in days
	AUC, SE       float64 // NaN without a case or a control
}

// Term is one coefficient of a Cox model.
type Term struct {
	Name         string
	LogHR, SE, P float64
}

// Concordance compares the paper's base model with its full one, in a cohort or "pooled".
type Concordance struct {
	Cohort, Statistic, Fit string
	Base, Full             float64
	GainLow, GainHigh      float64 // the 95% interval of Full − Base
}

// Analyse does what [Run] does, but reads no study from a file and writes nothing.
func Analyse(ctx context.Context, studies []Study, settings Settings) (*Analysis, error) {
	c, err := settings.config(studies)
	if err != nil {
		return nil, err
	}
	sources := sourcesOf(c)
	for i, source := range sources {
		given, _ := pick.First(studies, func(s Study) bool { return s.Name == source.Spec.Name })
		sources[i] = given.into(source)
	}
	work := newWorkspace(ctx, true, progress.Log{})
	defer work.store.Close()
	in, err := load(work, c, sources)
	if err != nil {
		return nil, err
	}
	in.method, in.inMemory = settings.Method, true
	found, err := analyse(work, in)
	if err != nil {
		return nil, err
	}
	return newAnalysis(found), nil
}

// spec names the study's parts, for messages and for overrides.
func (s Study) spec() config.Study {
	spec := config.Study{Name: s.Name, Assays: map[string]config.Assay{}}
	for assay := range s.Assays {
		spec.Assays[assay] = config.DefaultAssay("the " + assay + " matrix of " + s.Name)
	}
	if s.Clinical != nil {
		spec.Clinical = &config.Clinical{Path: "the clinical table of " + s.Name}
	}
	if len(s.Holdout) > 0 {
		spec.Holdout = &config.Holdout{Samples: "the holdout of " + s.Name}
	}
	return spec
}

func (s Study) into(source study.Source) study.Source {
	source.Matrices, source.Clinical = s.Assays, s.Clinical
	if len(s.Holdout) > 0 {
		source.Holdout = s.Holdout
	}
	return source
}

func (s Settings) config(studies []Study) (*config.Config, error) {
	var c config.Config
	c.SetDefaults()
	c.Studies = pick.Each(studies, Study.spec)
	if s.Survival || s.Covariates != nil {
		c.Survival = new(config.Survival)
		c.Survival.SetDefaults()
		c.Survival.Covariates = pick.Each(s.Covariates, func(name string) config.Covariate { return config.Covariate{Name: name, Type: "auto"} })
	}
	c, err := keys.With(c, s.Set...)
	if err != nil {
		return nil, err
	}
	if s.Method != nil {
		c.Impute = c.Impute.Of(s.Method)
	}
	return &c, c.Validate()
}

func newAnalysis(found *analysis) *Analysis {
	a := &Analysis{Answer: found.Answer, Warnings: found.Warnings, Model: &Model{found.model.Alone()}, found: found}
	a.Associations = associationsOf(found.Associations)
	for _, assay := range found.Assays {
		for _, row := range slices.Concat(assay.Scoreboard, assay.ByRecipient) {
			a.Accuracy = append(a.Accuracy, Accuracy{assay.Name, row.Cohort, row.Method, row.JudgedOn, row.R2})
		}
	}
	if s := found.Survival; s != nil {
		a.Scoreboard = pick.Each(s.Scoreboard.Rows, func(p results.Prediction) Performance {
			return Performance{string(p.Model), p.Cohort, p.Events, p.C.Value, p.C.SE, p.Gain.Value, p.Gain.Low, p.Gain.High}
		})
		integrated, _ := s.Model(results.Integrated, results.All)
		a.Terms = pick.Each(integrated.Terms, func(t results.Term) Term { return Term{t.Name, t.LogHR.Value, t.LogHR.SE, t.LogHR.P} })
		a.AUC = pick.Each(s.AUC, func(row results.AUC) AUC {
			return AUC{Model: string(row.Model), Cohort: row.Cohort, Horizon: row.Horizon, AUC: row.AUC.Value, SE: row.AUC.SE}
		})
		if s.Signature != nil {
			a.Signature = pick.Each(s.Signature.Features, func(f results.SignatureFeature) Weight {
				return Weight{Feature: f.Name, Weight: f.Weight, Stability: f.Stability}
			})
		}
		a.Concordance = pick.Each(s.Concordance, func(c results.Concordance) Concordance {
			return Concordance{c.Cohort, c.Statistic, c.Fit, c.Base, c.Full, c.Gain.Low, c.Gain.High}
		})
	}
	return a
}

// Imputed gives a cohort's imputed values of an assay: features × samples, on the centred log scale.
func (a *Analysis) Imputed(cohortName, assay string) (*matrix.Matrix, error) {
	c, found := pick.First(a.found.design.Recipients(assay), func(c *cohort.Cohort) bool { return c.Name == cohortName })
	if !found {
		return nil, fault.Errorf("%s is not imputed in a cohort called %s; name a study that lacks it, or NAME-holdout", assay, cohortName)
	}
	return imputedMatrix(a.found.model, c, assay)
}

// Write writes the tables, the model and the report to a folder, whole or not at all.
func (a *Analysis) Write(ctx context.Context, dir string) error {
	return outdir.Fill(ctx, dir, func(folder *outdir.Folder) error { return write(progress.Log{}, folder, a.found) })
}

func imputedMatrix(m *model.Model, c *cohort.Cohort, assay string) (*matrix.Matrix, error) {
	values, err := m.Imputed(c, assay)
	if err != nil {
		return nil, err
	}
	byFeature := linalg.Copy(values.Panel(0, len(values.Columns)).T())
	return &matrix.Matrix{Corner: "feature", Rows: pick.At(m.Assay(assay).Features, values.Columns), Columns: slices.Clone(c.Samples), Values: byFeature.RawMatrix().Data}, nil
}
