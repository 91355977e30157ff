package risk

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The imputed features are made from the measured ones, so they get the smaller say.
const (
	imputedShare        = 1.0 / 3
	combinedDescription = "two thirds of the genes model's risk and one third of the imputed model's"
)

// fitCombined is the genes model alone, unless the imputation beats the mean.
func fitCombined(t *Training) (*Fits, error) {
	genes, imputed := t.fitted.Of(Genes), t.fitted.Of(Imputed)
	if genes == nil || imputed == nil {
		return nil, Unsuited("it needs both the genes model and the imputed one")
	}
	if !t.Informative {
		return &Fits{Final: genes.Final, Risks: genes.Risks, Trials: genes.Trials}, nil
	}
	both := &Fits{Risks: blend(genes.Risks, imputed.Risks), Trials: slices.Clone(genes.Trials)}
	for i, trial := range imputed.Trials {
		both.Trials[i].Risks = blend(genes.Trials[i].Risks, trial.Risks)
	}
	both.Final.Covariates = blend(genes.Final.Covariates, imputed.Final.Covariates)
	for _, part := range slices.Concat(genes.Final.Parts, imputed.Final.Parts) {
		share := 1 - imputedShare
		if part.Imputed {
			share = imputedShare
		}
		part.Weights = scaled(share, part.Weights)
		both.Final.Parts = append(both.Final.Parts, part)
	}
	return both, nil
}

func blend(genes, imputed []float64) []float64 {
	sum := scaled(1-imputedShare, genes)
	floats.AddScaled(sum, imputedShare, imputed)
	return sum
}

func scaled(factor float64, values []float64) []float64 {
	product := slices.Clone(values)
	floats.Scale(factor, product)
	return product
}
