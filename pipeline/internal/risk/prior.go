package risk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// Prior is what other cancers teach of a block's weights. With it they are
//
//	β = Mean + Σₖ γₖ·Directions[k] + b,   γₖ ~ N(0, 1),   b ~ N(0, 1/λ)
//
// so that a study's own outcomes decide how far to trust the references, and which, and add what is its own.
type Prior struct {
	Mean       []float64   // by feature of the assay
	Directions [][]float64 // each as long
}

// Reference is some patients of another study, with their outcomes.
type Reference struct {
	Study string // a large one comes in several pieces
	Y     survival.Outcomes
	// Values gives a new matrix of patients × all the features of the assay, with 0 for one that they lack.
	Values func() (*mat.Dense, error)
}

const (
	// The risk that cancers share varies in strength from one to the next by about this share of it.
	strengthSD = 0.6
	// A study's risk has about this much more or less of any one reference's own. With more, noise in them costs C.
	kinshipSD = 0.15
	// The references' shared risk counts only as far as they predict each other by more than this many standard errors.
	convincingZ = 2
)

// LearnPrior fits a ridge model to each reference. Their mean is the risk that cancers share, and its strength is
// how well the others' mean predicts each in turn. It is 0 for references whose outcomes are noise.
func LearnPrior(references []Reference, ties survival.Ties) (*Prior, error) {
	own := make([][]float64, len(references))
	err := parallel.Try(len(references), func(k int) (err error) {
		own[k], err = references[k].ridgeWeights(ties)
		return err
	})
	if err != nil {
		return nil, err
	}
	strength, err := sharedStrength(references, own, ties)
	if err != nil {
		return nil, err
	}
	prior := &Prior{Mean: scaled(strength, meanOf(own))}
	prior.Directions = append(prior.Directions, scaled(strengthSD, prior.Mean))
	for _, pieces := range pick.Groups(pick.All(len(own)), func(k int) string { return references[k].Study }) {
		prior.Directions = append(prior.Directions, scaled(kinshipSD, meanOf(pick.At(own, pieces))))
	}
	return prior, nil
}

func (r Reference) standardised() (*mat.Dense, error) {
	values, err := r.Values()
	if err != nil {
		return nil, err
	}
	columns := pick.All(values.RawMatrix().Cols)
	scale := newScale(len(columns))
	scale.measure(columns, values)
	scale.standardise(values, columns, columns, values)
	return values, nil
}

func (r Reference) ridgeWeights(ties survival.Ties) ([]float64, error) {
	z, err := r.standardised()
	if err != nil {
		return nil, err
	}
	fit, err := survival.FitRidge(r.Y, []survival.Features{{X: z}}, survival.RidgeOptions{Ties: ties, Gehan: true})
	if err != nil {
		return nil, err
	}
	return fit.Coef[0], nil
}

// sharedStrength is the Cox coefficient b of each reference's risk under the mean
// weights of the others, shrunk as James and Stein do: b·(1 − (convincingZ/z)²), or 0.
func sharedStrength(references []Reference, own [][]float64, ties survival.Ties) (float64, error) {
	if len(references) < 2 {
		return 0, nil
	}
	risks := make([][]float64, len(references))
	err := parallel.Try(len(references), func(k int) error {
		z, err := references[k].standardised()
		if err == nil {
			risks[k] = Cox{Coef: meanOf(slices.Concat(own[:k], own[k+1:]))}.Risks(z)
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	var y survival.Outcomes
	for k, r := range references {
		y.Time = append(y.Time, r.Y.Time...)
		y.Event = append(y.Event, r.Y.Event...)
		y.Stratum = append(y.Stratum, slices.Repeat([]int{k}, len(r.Y.Time))...)
	}
	x := mat.NewDense(len(y.Time), 1, slices.Concat(risks...))
	cox, err := FitCox(y, x, []string{"risk"}, survival.CoxOptions{Ties: ties})
	if err != nil || cox.Fitted == nil {
		return 0, err
	}
	z := cox.Coef[0] / (math.Sqrt2 * cox.Fitted.SE[0]) // they train each other: see Round.Widening
	if z <= convincingZ {
		return 0, nil
	}
	return cox.Coef[0] * (1 - convincingZ*convincingZ/(z*z)), nil
}

func meanOf(vectors [][]float64) []float64 {
	mean := make([]float64, len(vectors[0]))
	for _, v := range vectors {
		floats.AddScaled(mean, 1/float64(len(vectors)), v)
	}
	return mean
}

// borrowed is a block's prior as a ridge model's fits read it.
type borrowed struct {
	block int
	// weights are the prior's mean and then its directions, and risks the rows × each of those.
	weights [][]float64
	risks   *mat.Dense
}

func (s *stack) borrow(block, rows int) (borrowed, error) {
	b := borrowed{block: block}
	for _, all := range slices.Concat([][]float64{s.Prior.Mean}, s.Prior.Directions) {
		// Only the features that a cohort here has get a weight.
		own := make([]float64, len(all))
		for _, j := range s.columns {
			own[j] = all[j]
		}
		b.weights = append(b.weights, own)
	}
	b.risks = mat.NewDense(rows, len(b.weights), nil)
	return b, s.addRisks(b.risks, b.weights)
}

// addTo adds the borrowed risk to one set's fit, given the coefficients of the directions.
func (b borrowed) addTo(fits *ridgeFits, set int, directions []float64) {
	coef := append([]float64{1}, directions...)
	for k, weights := range b.weights {
		floats.AddScaled(fits.models[set].Parts[b.block].Weights, coef[k], weights)
	}
	linalg.MulAdd(linalg.Columns(fits.fromFeatures, set, set+1), 1, b.risks, mat.NewDense(len(coef), 1, coef))
}
