package risk

import (
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
)

// Model gives a risk as a sum of weights times standardised features and of coefficients times covariates.
type Model struct {
	Kind       Kind
	Covariates []float64 // log hazard ratios, in the covariates' own units
	Parts      []Part
}

// Part is what one block adds to a risk.
type Part struct {
	Assay   string
	Imputed bool
	Robust  bool      // standardised by medians and deciles
	Weights []float64 // log hazard ratios for a standard deviation, by feature of the assay
	Scales  []Scale   // by cohort
}

// Source says whether the part's features are measured or imputed.
func (p Part) Source() string {
	if p.Imputed {
		return "imputed"
	}
	return "measured"
}

// Values are one cohort's values of a block. The zero value is a cohort that has none.
type Values struct {
	Columns []int // among the assay's features, ascending
	// Open is called when they are needed, so that many cohorts need not be in memory at once.
	Open func() (Panels, error)
	// Spread is each column's standard deviation as it was measured, before any scaling; nil if imputed.
	Spread []float64
}

// Panels gives samples × the features at Columns[from:to], centred or nearly.
type Panels func(from, to int) *mat.Dense

// Risk gives the part's share of each sample's risk, by the scale of the cohort that
// they are like, or with nil by their own. An absent feature adds nothing.
func (p Part) Risk(samples int, v Values, like *Scale) ([]float64, error) {
	one := newStack(Block{Robust: p.Robust, Features: len(p.Weights), Values: []Values{v}}, []int{0, samples}, false)
	if like != nil {
		one.scales[0] = *like
	}
	risks := mat.NewDense(samples, 1, nil)
	err := one.addRisks(risks, [][]float64{p.Weights})
	return risks.RawMatrix().Data, err
}

// Used lists the features that have a weight.
func (p Part) Used() []int {
	return pick.Where(pick.All(len(p.Weights)), func(j int) bool { return p.Weights[j] != 0 })
}
