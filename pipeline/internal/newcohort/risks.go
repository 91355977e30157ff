package newcohort

import (
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// validated gives the terms that a validation needs, the base model's first, with that model's coefficients.
// Any model but the paper's needs only its covariates, which are its base.
func validated(m *model.Model, p learn.Predictors) (model.Terms, learn.Predictors, []float64) {
	terms, r := m.Terms(), m.Prognosis.Ridge
	if r == nil {
		return terms, p, m.Prognosis.BaseCoef
	}
	p.X = m.Covariates(p.Cohort)
	return pick.At(terms, terms.Covariates()), p, r.Clinical
}

// noteFilled warns of the covariates that the model has filled.
func (o *Outcome) noteFilled() {
	var samples int
	var names []string
	for _, record := range o.Cohort.Records {
		if filled := o.Model.Prognosis.Filled(record); filled != nil {
			samples++
			names = pick.Distinct(append(names, filled...))
		}
	}
	if samples > 0 {
		o.Warn("the risk of %s rests on a mean in place of their %s, as in the model's run (missing_covariates: fill); "+
			"give what you know with --covariates FILE", words.Count(samples, "sample"), strings.Join(names, " or "))
	}
}

// refusePartialProfile is for a file of only a signature's features. A sample's
// depth, quantiles and ranks would then be those of a few genes, and not its own.
func refusePartialProfile(read *study.Matrix, known int) error {
	if read.Spec.Normalise == "none" || 2*len(read.Features) >= known {
		return nil
	}
	return fault.Errorf("%s: normalise: %s needs each sample's whole profile, and the file has %s of the run's %s; give "+
		"them all, or give values that are normalised already and add --set assays.%s.normalise=none",
		read.Spec.Path, read.Spec.Normalise, words.Number(len(read.Features)), words.Count(known, "feature"), read.Assay)
}

// onUsable gives no weight, in a component or a ridge model, to a measured feature that a run would have left out of this cohort.
func onUsable(m model.Model, usable *cohort.Cohort) model.Model {
	m.Assays = pick.Each(m.Assays, func(a model.Assay) model.Assay {
		if b := usable.Block(a.Name); b != nil && a.Loadings != nil {
			a.Loadings = a.LoadingsOn(b.Columns)
		}
		return a
	})
	if m.Prognosis == nil || m.Prognosis.Ridge == nil {
		return m
	}
	own, ridge := *m.Prognosis, *m.Prognosis.Ridge
	m.Prognosis, own.Ridge, ridge.Parts = &own, &ridge, pick.Each(ridge.Parts, func(part risk.Part) risk.Part {
		if b := usable.Block(part.Assay); b != nil {
			all := part.Weights
			part.Weights = make([]float64, len(all))
			for _, j := range b.Columns {
				part.Weights[j] = all[j]
			}
		}
		return part
	})
	return m
}

// weighAbsent says how much of the risk rests on the wanted features of an assay that are absent, and refuses most of it.
func (o *Outcome) weighAbsent(m *model.Model, path, assay string, wanted, present []int, most float64) error {
	var weights []float64
	what := "the gene score's weight"
	if p := m.Prognosis; p != nil && p.Ridge != nil {
		weights, what = p.Ridge.Measured(assay).Weights, "the "+string(p.Kind())+" model's weight on "+assay
	} else if p != nil && assay == m.Main {
		weights = p.Weights
	}
	if weights == nil {
		return nil
	}
	share := floats.Norm(pick.At(weights, pick.Without(wanted, present)), 1) / floats.Norm(pick.At(weights, wanted), 1)
	if share > max(most, 0.5) {
		return fault.Errorf("%s: the absent features carry %s of %s, so the risks would mean little; give the platform's annotation with --set assays.%s.map=FILE, or allow it with --max-absent 1",
			path, words.Percent(share), what, assay)
	}
	if share >= 0.01 {
		o.Warn("%s: the absent features carry %s of %s", path, words.Percent(share), what)
	}
	return nil
}
