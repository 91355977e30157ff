// Package risk predicts survival from whole assays by ridge Cox models, and judges
// each on patients whose outcomes it has not seen. It knows no files and no config.
package risk

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// Kind names a model of the scoreboard.
type Kind string

// The models, in the scoreboard's order. The last three include the covariates.
const (
	Clinical Kind = "clinical" // the covariates alone
	Paper    Kind = "paper"    // fitted elsewhere, and only judged here
	Genes    Kind = "genes"    // the measured inputs
	Imputed  Kind = "imputed"  // all the imputed features
	Combined Kind = "combined" // the mean of those two, with imputedShare
)

// The imputed features are made from the measured ones, so they get the smaller say.
const imputedShare = 1.0 / 3

// Data are the cohorts and their assays.
type Data struct {
	Cohorts []Cohort
	Blocks  []Block
	// Informative says that the imputation beats the mean. Otherwise Combined is Genes.
	Informative bool
}

// Cohort is a group of samples with a baseline hazard of its own.
type Cohort struct {
	Name     string
	Samples  []string
	Twins    []string          // by sample, a key that it shares with others from the same patient, or empty; may be nil
	Patients []int             // the samples that are modelled, ascending
	Y        survival.Outcomes // of each sample, with no strata; only the patients' are read
	// Covariates are samples × terms, or nil in every cohort. In training, a gap is the cohort's mean.
	Covariates *mat.Dense
	Judged     bool // a recipient, which the scoreboard has a row for
}

// Outcomes gives those of some samples.
func (c Cohort) Outcomes(samples []int) survival.Outcomes { return Select(c.Y, samples) }

// Events counts those of the patients.
func (c Cohort) Events() int { return c.events(c.Patients) }

func (c Cohort) events(samples []int) int {
	return pick.Count(samples, func(i int) bool { return c.Y.Event[i] })
}

// Block is one assay in every cohort, as an input or as a target.
type Block struct {
	Assay    string
	Imputed  bool
	Features int
	Values   []Values // by cohort
}

// Settings are the choices of the survival section.
type Settings struct {
	Cox  survival.CoxOptions // its penalty is for the covariates
	Seed uint64
	// Progress, which may be nil, is given each further share of the work, from several goroutines.
	Progress func(share float64)
}

// Fitted is each kind of model as fitted to all the cohorts, and its trials.
type Fitted struct {
	Models map[Kind]*Model
	Risks  map[Kind][][]float64 // by cohort and sample, under Models
	Trials []Trial
	// The models learn from all the patients, unless memory allows them only so many.
	Patients, Trained int
}

// Fit fits every model. It needs an event, and a block of each sort.
func Fit(d Data, s Settings) (*Fitted, error) {
	p := newPool(d, s)
	clinical, err := p.fitClinical()
	if err != nil {
		return nil, err
	}
	var families [2]family // of the measured blocks, and of the imputed
	if err := parallel.TryFew(len(families), fitsAtOnce(len(p.patients)), func(i int) (err error) {
		families[i], err = p.fitRidges(pick.Where(d.Blocks, func(b Block) bool { return b.Imputed == (i == 1) }))
		return err
	}); err != nil {
		return nil, err
	}
	genes, imputed := families[0], families[1]
	f := &Fitted{Models: map[Kind]*Model{}, Risks: map[Kind][][]float64{}, Patients: len(p.patients), Trained: min(genes.trained, imputed.trained)}
	if p.covariates != nil {
		f.add(Clinical, p, clinical)
	}
	f.add(Genes, p, genes)
	f.add(Imputed, p, imputed)
	if d.Informative {
		f.add(Combined, p, blend(genes, imputed))
	} else {
		f.add(Combined, p, genes)
	}
	return f, nil
}

// A family is one kind of model, fitted once for each split.
type family struct {
	final   Model      // of the last split, which leaves no one out
	risks   *mat.Dense // all the samples × splits
	trained int
}

func (f *Fitted) add(kind Kind, p *pool, fits family) {
	fits.final.Kind = kind
	f.Models[kind] = &fits.final
	of := func(cohort, split int) []float64 {
		return mat.Col(nil, split, linalg.Rows(fits.risks, p.starts[cohort], p.starts[cohort+1]))
	}
	last := len(p.splits) - 1
	for k, s := range p.splits[:last] {
		f.Trials = append(f.Trials, Trial{kind, s, of(s.Cohort, k)})
	}
	f.Risks[kind] = pick.Each(pick.All(len(p.Cohorts)), func(cohort int) []float64 { return of(cohort, last) })
}

func blend(genes, imputed family) family {
	scaled := func(share float64, values []float64) []float64 {
		return floats.ScaleTo(make([]float64, len(values)), share, values)
	}
	mean := func(a, b []float64) []float64 {
		sum := scaled(1-imputedShare, a)
		floats.AddScaled(sum, imputedShare, b)
		return sum
	}
	rows, splits := genes.risks.Dims()
	both := family{risks: mat.NewDense(rows, splits, mean(genes.risks.RawMatrix().Data, imputed.risks.RawMatrix().Data))}
	both.final.Covariates = mean(genes.final.Covariates, imputed.final.Covariates)
	for _, part := range slices.Concat(genes.final.Parts, imputed.final.Parts) {
		if part.Imputed {
			part.Weights = scaled(imputedShare, part.Weights)
		} else {
			part.Weights = scaled(1-imputedShare, part.Weights)
		}
		both.final.Parts = append(both.final.Parts, part)
	}
	return both
}
