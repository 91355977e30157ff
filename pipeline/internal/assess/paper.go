package assess

import (
	"math"
	"slices"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// With fewer events than this for each term, a Cox model's estimates and intervals are biased
// (Vittinghoff and McCulloch, Am J Epidemiol 2007).
const fewestEventsPerTerm = 5

// Discriminate is the part of Analyse that a bootstrap repeats: the concordance of the paper's models.
func Discriminate(pool *risk.Pool, s Settings) *Findings {
	a := &analysis{pool: pool, settings: s}
	a.concordance(a.paperTrials())
	return &a.found
}

// paperAnalysis is steps 7 and 8: the Cox models, their concordance, and how far the cohorts agree.
func (a *analysis) paperAnalysis(fitted *learn.Fitted) {
	trials := a.paperTrials()
	a.concordance(trials)
	if cox := fitted.Integrated.Full.Fitted; cox.Events < fewestEventsPerTerm*len(cox.Terms) {
		a.warn("the recipients have only %s for %s, so the hazard ratios, the gain in C and their intervals are unreliable",
			words.Count(cox.Events, "event"), words.Count(len(cox.Terms), "term"))
	} else if a.found.OutOfSample == results.CrossStudy {
		a.warnOfThinTraining(trials)
	}

	a.addModel(results.Integrated, results.All, fitted.Integrated)
	for _, t := range trials {
		if t.Fit == results.Apparent {
			a.addModel(results.Imputed, a.name(t.Cohort), t.Models)
		}
	}
	for _, c := range fitted.Recipients {
		a.addObservedModel(c)
	}
	a.found.Pooling = append(poolTerms(&a.found.Survival), poolGains(a.found.Concordance)...)
}

// paperTrials gives those that could be fitted.
func (a *analysis) paperTrials() (fitted []risk.PaperTrial) {
	for _, t := range a.pool.PaperTrials() {
		if t.Err != nil {
			a.warn("cohort %s has no %s model: %v", a.name(t.Cohort), t.Fit, t.Err)
			continue
		}
		if t.Fit == results.CrossStudy {
			a.warnOfTerms(results.All, "the cross-study model for cohort "+a.name(t.Cohort), t.Models.Full)
		}
		fitted = append(fitted, t)
	}
	return fitted
}

func (a *analysis) warnOfThinTraining(trials []risk.PaperTrial) {
	for _, t := range trials {
		cox := t.Models.Full.Fitted
		if t.Fit == results.CrossStudy && cox != nil && cox.Events < fewestEventsPerTerm*len(cox.Terms) {
			a.warn("the paper's cross-study model for cohort %s has only %s to learn %s from, "+
				"so its C and gain are unreliable",
				a.name(t.Cohort), words.Count(cox.Events, "event"), words.Count(len(cox.Terms), "term"))
		}
	}
}

func (a *analysis) warnOfTerms(cohort, name string, f risk.Cox) {
	for _, problem := range f.Dropped {
		a.warnOf(cohort, "%s leaves a term out: %v", name, problem)
	}
	if f.Separating != nil {
		a.warnOf(cohort, "%s is fitted with a ridge penalty of %g: without one %v", name, f.Options.Ridge, f.Separating)
	}
}

// addObservedModel fits a holdout with the components of its measured values.
func (a *analysis) addObservedModel(c learn.Predictors) {
	cohort := a.cohortCalled(c.Name)
	if c.Observed == nil || len(a.pool.Members[cohort]) == 0 {
		return
	}
	terms := linalg.TakeRows(c.Observed, a.pool.Cohorts[cohort].Patients)
	models, err := a.pool.FitNested(a.pool.Outcomes(a.pool.Members[cohort]), terms)
	if err != nil {
		a.warn("cohort %s has no observed model: %v", c.Name, err)
		return
	}
	a.addModel(results.Observed, c.Name, models)
}

// addModel describes the full model, if it has a term left.
func (a *analysis) addModel(kind, cohort string, models risk.Nested) {
	name := "the " + kind + " model"
	if cohort != results.All {
		name += " of " + cohort
	}
	a.warnOfTerms(cohort, name, models.Full)
	cox := models.Full.Fitted
	if cox == nil {
		return
	}
	m := results.Model{Kind: kind, Cohort: cohort, Samples: cox.N, Events: cox.Events, Ridge: models.Full.Options.Ridge}
	m.Tests = []results.Test{{Name: "wald", Test: cox.Wald()}, {Name: "likelihood-ratio", Test: cox.LikelihoodRatio()}}
	if nested := models.Base.Fitted; nested != nil && models.Base.Options == models.Full.Options &&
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
	for j, name := range cox.Terms {
		term := results.Term{
			Name:         name,
			LogHR:        results.Around(cox.Coef[j], cox.SE[j]),
			RobustSE:     robust[j],
			Proportional: math.NaN(),
		}
		if err == nil {
			term.Proportional = perTerm[j].P
		}
		m.Terms = append(m.Terms, term)
	}
	a.found.Models = append(a.found.Models, m)
}
