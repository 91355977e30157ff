package newcohort

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// validated gives the terms that a validation needs, the base model's first, with that model's coefficients.
// A ridge model needs only its covariates, which are its base.
func validated(m *model.Model, p learn.Predictors) (model.Terms, learn.Predictors, []float64) {
	terms, r := m.Terms(), m.Prognosis.Ridge
	if r == nil {
		return terms, p, m.Prognosis.BaseCoef
	}
	p.X = linalg.TakeColumns(p.X, append(terms.Covariates(), -1)) // a matrix cannot have no columns
	return append(pick.At(terms, terms.Covariates()), model.Term{Kind: model.Component}), p, r.Clinical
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
		part, _ := pick.First(p.Ridge.Parts, func(part risk.Part) bool { return part.Assay == assay && !part.Imputed })
		weights, what = part.Weights, "the "+string(p.Kind())+" model's weight on "+assay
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

// trainedOn names the model's cohort whose means are this one's, if there is one.
func trainedOn(m *model.Model, c *cohort.Cohort) (string, error) {
	for _, b := range c.Blocks {
		values, err := b.Values()
		if err != nil {
			return "", err
		}
		few := pick.Evenly(len(b.Columns), 200)
		means := pick.Each(few, func(j int) float64 { return b.Centre.Undo(j, stat.Mean(mat.Col(nil, j, values), nil)) })
		at := slices.IndexFunc(m.Cohorts, func(known model.Cohort) bool {
			return known.Input(b.Assay) != nil && sameMeans(known.Input(b.Assay), pick.At(b.Columns, few), means)
		})
		if at >= 0 {
			return m.Cohorts[at].Name, nil
		}
	}
	return "", nil
}

// sameMeans passes over means of zero, which all studies of z-scores share.
func sameMeans(known *cohort.Block, columns []int, means []float64) bool {
	var telling, same int
	for j, at := range pick.Among(columns, known.Columns) {
		if at >= 0 && math.Abs(means[j]) > 1e-7 {
			if telling++; math.Abs(known.Centre.Mean[at]-means[j]) <= 1e-7*math.Abs(means[j]) {
				same++
			}
		}
	}
	return 2*same > telling
}
