package assess

import (
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// signatures describes the run's own, and sets each published one beside it.
func (a *analysis) signatures(fitted *learn.Fitted, board *risk.Board) {
	if fits := fitted.Models.Of(risk.Signature); fits != nil {
		part := fits.Final.Parts[0]
		names := fitted.Model.Assay(part.Assay).Features
		own := &results.Signature{Assay: part.Assay, Robust: part.Robust}
		own.Covariates = covariateWeights(fitted.Model, fits.Final)
		for _, j := range largestFirst(part, names) {
			feature := results.SignatureFeature{Name: names[j], Weight: part.Weights[j], Stability: fits.Stability[j]}
			own.Features = append(own.Features, feature)
		}
		a.found.Signature = own
	}
	for _, p := range a.settings.Published {
		published := results.Published{Published: p, C: undefined}
		if row, judged := a.found.Scoreboard.Pool(risk.Kind(p.Name)); judged {
			published.C = row.C
		}
		published.OverOwn = gain(board, risk.Kind(p.Name), risk.Signature, board.Cohorts)
		a.found.Published = append(a.found.Published, published)
	}
}
