package assess

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// A line is one model in one cohort, or in all that the board has.
type line struct {
	results.Judged
	cohorts []int
	rounds  []risk.Round // the first of each cohort
}

func lineOf(board *risk.Board, model risk.Kind, name string, cohorts []int) line {
	rounds := pick.Each(cohorts, func(cohort int) risk.Round { return board.Round(model, cohort) })
	return line{Judged: results.Judged{Model: model, Cohort: name, Fit: fitOf(rounds)}, cohorts: cohorts, rounds: rounds}
}

// linesOf gives, model by model, each cohort and then the pool.
func (a *analysis) linesOf(board *risk.Board) (lines []line) {
	for _, model := range pick.Where(board.Models, board.Has) {
		for _, cohort := range board.Cohorts {
			lines = append(lines, lineOf(board, model, a.name(cohort), []int{cohort}))
		}
		lines = append(lines, lineOf(board, model, results.Pooled, board.Cohorts))
	}
	return lines
}

// scoreboard gives every model's C on the same patients, beside that of the genes model.
func (a *analysis) scoreboard(fitted *learn.Fitted, board *risk.Board) {
	s := results.Scoreboard{
		Lead:            a.found.Saved,
		Informative:     fitted.Informative,
		References:      a.settings.Borrowed.Studies,
		ReferenceEvents: a.settings.Borrowed.Events,
		Descriptions:    map[risk.Kind]string{},
		OverClinical:    map[risk.Kind]results.Interval{},
		OverSaved:       map[risk.Kind]results.Interval{},
	}
	if s.Lead == risk.Paper && fitted.Models.Of(risk.Combined) != nil {
		s.Lead = risk.Combined
	}
	s.Weights = weights(fitted.Model, fitted.Models.Of(s.Lead).Final)
	for _, l := range a.linesOf(board) {
		s.Rows = append(s.Rows, results.Prediction{
			Judged:   l.Judged,
			Patients: pick.Sum(l.rounds, func(r risk.Round) int { return len(r.Rows) }),
			Events:   board.Events(l.cohorts...),
			C:        estimate(board, l.Model, l.cohorts),
			Gain:     gain(board, l.Model, risk.Genes, l.cohorts),
		})
	}
	for _, m := range fitted.Models.All {
		s.Descriptions[m.Kind] = m.Description
		s.OverClinical[m.Kind] = gain(board, m.Kind, risk.Clinical, board.Cohorts)
		if m.Savable {
			s.OverSaved[m.Kind] = gain(board, m.Kind, a.found.Saved, board.Cohorts)
		}
	}
	a.found.Scoreboard = s
}

// estimate is a model's C or AUC. Its interval is from Student's t on the logit scale, since
// with few events the standard error is itself uncertain, and shrinks as the estimate leaves 0.5.
func estimate(board *risk.Board, model risk.Kind, cohorts []int) results.Interval {
	i := interval(board.Estimate(model, cohorts...))
	if i.SE > 0 && i.Value > 0 && i.Value < 1 {
		quantile := distuv.StudentsT{Sigma: 1, Nu: board.Freedom(model, cohorts...)}.Quantile(0.975)
		odds, factor := i.Value/(1-i.Value), math.Exp(quantile*i.SE/(i.Value*(1-i.Value)))
		i.Low = 1 / (1 + factor/odds)
		i.High = 1 / (1 + 1/(factor*odds))
	}
	return i
}

// gain is undefined unless the board has both models.
func gain(board *risk.Board, model, base risk.Kind, cohorts []int) results.Interval {
	if !board.Has(model) || !board.Has(base) {
		return undefined
	}
	return interval(board.Gain(model, base, cohorts...))
}

// weights lists a model's covariates, and then the features of each part.
func weights(m *model.Model, of risk.Model) []results.Weight {
	all := covariateWeights(m, of)
	for _, part := range of.Parts {
		features := m.Assay(part.Assay).Features
		for _, j := range largestFirst(part, features) {
			all = append(all, results.Weight{
				Source: part.Source(), Assay: part.Assay, Feature: features[j], Value: part.Weights[j], R2: math.NaN(),
			})
		}
	}
	return all
}

func covariateWeights(m *model.Model, of risk.Model) (all []results.Weight) {
	terms := m.Terms()
	names := pick.At(terms.Names(), terms.Covariates())
	for j, value := range of.Covariates {
		all = append(all, results.Weight{Source: results.Covariate, Feature: names[j], Value: value, R2: math.NaN()})
	}
	return all
}

// largestFirst orders the features that a part uses by the size of their weights.
func largestFirst(part risk.Part, names []string) []int {
	return slices.SortedFunc(slices.Values(part.Used()), func(i, j int) int {
		return cmp.Or(cmp.Compare(math.Abs(part.Weights[j]), math.Abs(part.Weights[i])), cmp.Compare(names[i], names[j]))
	})
}
