// Package risk fits the models of survival, and judges each on patients whose
// outcomes it has not seen. It knows no files and no config.
//
// [Models] lists them. A [Pool] of patients is cut into splits, each model is fitted in
// every split, and a [Board] compares the risks that they give to the patients left out.
package risk

import "github.com/integrate/integrate/internal/pick"

// Kind is a model's name in the config, the tables and a saved model.
type Kind string

// The models that the conclusions speak of by name.
const (
	Clinical   Kind = "clinical"
	Paper      Kind = "paper"
	Genes      Kind = "genes" // the control, which the others are compared with
	Imputed    Kind = "imputed"
	Combined   Kind = "combined"
	Signature  Kind = "signature"
	Unborrowed Kind = "unborrowed"
)

// Definition is one model of survival.
type Definition struct {
	Kind        Kind
	Description string // completes "The model is ..."
	Savable     bool   // survival.model may name it
	// Fit may build on the models before it. Its error is an Unsuited if the data have nothing for it.
	Fit func(*Training) (*Fits, error)
}

// Models is the one list of them, in the order of the tables.
var Models = []Definition{
	{Kind: Clinical, Fit: fitClinical, Description: "a Cox model of the covariates alone"},
	{Kind: Paper, Fit: fitPaper, Savable: true, Description: "the full one of the paper's analysis"},
	{Kind: Genes, Fit: fitGenes, Savable: true, Description: "a ridge Cox model of all measured inputs"},
	{Kind: Imputed, Fit: fitImputed, Savable: true, Description: "a ridge Cox model of all imputed features"},
	{Kind: Combined, Fit: fitCombined, Savable: true, Description: combinedDescription},
	{Kind: Signature, Fit: fitSignature, Savable: true, Description: signatureDescription},
	{Kind: Unborrowed, Fit: fitUnborrowed, Description: "the genes model without what the references teach"},
}

// Choices lists the models that can be saved. The config and its schema take their choices from it.
func (Kind) Choices() []string {
	savable := pick.Where(Models, func(d Definition) bool { return d.Savable })
	return pick.Each(savable, func(d Definition) string { return string(d.Kind) })
}

// Unsuited is the reason why a model does not apply to the data, which is no failure.
type Unsuited string

func (u Unsuited) Error() string { return string(u) }
