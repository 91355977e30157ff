package assess

import (
	"math"
	"slices"

	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// models describes the integrated model, each cohort's own, and those on measured components.
func (a *analysis) models(f *learn.Fitted, trials []trial) []results.Model {
	models := a.describe(results.Integrated, results.All, f.Base, f.Full)
	for _, t := range trials {
		if t.fit == results.Apparent {
			models = append(models, a.describe(results.Imputed, a.Cohorts[t.cohort], t.base, t.full)...)
		}
	}
	for _, cohort := range a.Holdouts {
		base, full, err := a.FitBoth(a.Observed, a.members[cohort], a.Cox)
		if err != nil {
			a.warn("cohort %s has no observed model: %v", a.Cohorts[cohort], err)
			continue
		}
		models = append(models, a.describe(results.Observed, a.Cohorts[cohort], base, full)...)
	}
	return models
}

func (a *analysis) warnOfTerms(cohort, name string, f risk.Cox) {
	for _, problem := range f.Dropped {
		a.warnOf(cohort, "%s leaves a term out: %v", name, problem)
	}
	if f.Separating != nil {
		a.warnOf(cohort, "%s is fitted with a ridge penalty of %g: without one %v", name, f.Options.Ridge, f.Separating)
	}
}

// describe gives one model, or none if it has no term left.
func (a *analysis) describe(kind, cohort string, base, full risk.Cox) []results.Model {
	name := "the " + kind + " model"
	if cohort != results.All {
		name += " of " + cohort
	}
	a.warnOfTerms(cohort, name, full)
	cox := full.Fitted
	if cox == nil {
		return nil
	}
	m := results.Model{Kind: kind, Cohort: cohort, Samples: cox.N, Events: cox.Events, Ridge: full.Options.Ridge}
	m.Tests = []results.Test{{Name: "wald", Test: cox.Wald()}, {Name: "likelihood-ratio", Test: cox.LikelihoodRatio()}}
	if nested := base.Fitted; nested != nil && base.Options == full.Options &&
		len(nested.Terms) < len(cox.Terms) && slices.Equal(nested.Terms, cox.Terms[:len(nested.Terms)]) {
		m.Tests = append(m.Tests, results.Test{Name: "components", Test: cox.Against(nested)})
	}
	perTerm, global, err := cox.ProportionalHazards()
	if err == nil {
		m.Tests = append(m.Tests, results.Test{Name: "proportional-hazards", Test: global})
	} else {
		a.warnOf(cohort, "%s has no test of proportional hazards: %v", name, err)
	}
	robust := cox.RobustSE()
	for j := range cox.Terms {
		term := results.Term{Name: cox.Terms[j], LogHR: results.Around(cox.Coef[j], cox.SE[j]), RobustSE: robust[j], Proportional: math.NaN()}
		if err == nil {
			term.Proportional = perTerm[j].P
		}
		m.Terms = append(m.Terms, term)
	}
	return []results.Model{m}
}
