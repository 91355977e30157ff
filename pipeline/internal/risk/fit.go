package risk

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// Inputs are what the models read beside the patients' outcomes and covariates.
type Inputs struct {
	Blocks        []Block
	Main          string // the assay that signatures are made of
	Informative   bool   // the imputation beats the mean
	SignatureSize int
	Published     []Published

	// Progress, which may be nil, is given each further share of the work.
	Progress func(share float64)
}

// Block is one assay in every cohort, as an input or as a target.
type Block struct {
	Assay    string
	Imputed  bool
	Robust   bool // to be standardised by medians and deciles
	Features int
	Values   []Values // by cohort
	Prior    *Prior   // what references teach of its weights; may be nil
}

// Training is what a model is fitted from.
type Training struct {
	*Pool
	Inputs
	// Sets are the rows that train the model in each split, and last all the patients.
	// A fit reads the outcomes of its own set, and no others.
	Sets [][]int

	splits     []Split
	covariates *scaledCovariates // nil if there are none
	fitted     *Fitted
	genes      *ridgeFits // the genes model in every set, which the signature mimics
}

// Fits is one model, fitted to all the patients and in each split.
type Fits struct {
	Definition
	Final  Model
	Risks  []float64 // by row, under Final
	Trials []Trial

	// Stability, for a model that selects features, is the share of half-samples that select each of the main assay's.
	Stability []float64
}

// Fitted is every model that suits the data.
type Fitted struct {
	All      []*Fits
	Failures []Failure
	// Trained is how many of the patients the ridge models learn from: all, unless memory allows only so many.
	Trained int
}

// Failure is why a model has no fits.
type Failure struct {
	Kind Kind
	Err  error
}

// Unsuited reports whether the model does not apply to the data, so that nothing went wrong.
func (f Failure) Unsuited() bool {
	_, unsuited := errors.AsType[Unsuited](f.Err)
	return unsuited
}

// Of gives a model's fits, or nil.
func (f *Fitted) Of(kind Kind) *Fits {
	fits, _ := pick.First(f.All, func(fits *Fits) bool { return fits.Kind == kind })
	return fits
}

// Fit fits each of Models, and then the published signatures. The patients must have an event.
func (p *Pool) Fit(in Inputs) *Fitted {
	t := &Training{Pool: p, Inputs: in, splits: p.splits(), covariates: p.scaleCovariates()}
	t.Sets = append(pick.Each(t.splits, func(s Split) []int { return s.Train }), p.Patients())
	t.fitted = &Fitted{Trained: len(p.Patients())}
	definitions := slices.Concat(Models, pick.Each(in.Published, Published.definition))
	for _, d := range definitions {
		if fits, err := d.Fit(t); err != nil {
			t.fitted.Failures = append(t.fitted.Failures, Failure{Kind: d.Kind, Err: err})
		} else {
			fits.Definition = d
			fits.Final.Kind = d.Kind
			t.fitted.All = append(t.fitted.All, fits)
		}
		if in.Progress != nil {
			in.Progress(1 / float64(len(definitions)))
		}
	}
	return t.fitted
}

// Score gives the fits of a model from its weights in each of the Sets. It fills in the parts' scales.
func (t *Training) Score(models []Model) (*Fits, error) {
	final := models[len(models)-1]
	fromFeatures := mat.NewDense(t.Rows(), len(models), nil)
	for j, part := range final.Parts {
		block, _ := t.block(part.Assay, part.Imputed)
		block.Robust = part.Robust
		s := newStack(block, t.starts, false)
		weights := pick.Each(models, func(m Model) []float64 { return m.Parts[j].Weights })
		if err := s.addRisks(fromFeatures, weights); err != nil {
			return nil, err
		}
		final.Parts[j].Scales = s.scales
	}
	return t.assemble(models, fromFeatures), nil
}

func (t *Training) block(assay string, imputed bool) (Block, bool) {
	return pick.First(t.Blocks, func(b Block) bool { return b.Assay == assay && b.Imputed == imputed })
}

// assemble adds each set's covariates to the rows × sets of risk that come from its features.
func (t *Training) assemble(models []Model, fromFeatures *mat.Dense) *Fits {
	risks := func(set, first, end int) []float64 {
		values := mat.Col(nil, set, linalg.Rows(fromFeatures, first, end))
		if coef := models[set].Covariates; coef != nil {
			for i := range values {
				c, sample := t.locate(first + i)
				values[i] += linalg.Dot(c.Covariates.RawRowView(sample), coef)
			}
		}
		return values
	}
	last := len(models) - 1
	fits := &Fits{Final: models[last], Risks: risks(last, 0, t.Rows())}
	for set, s := range t.splits {
		first, end := t.Span(s.Cohort)
		fits.Trials = append(fits.Trials, t.Trial(s, risks(set, first, end)))
	}
	return fits
}
