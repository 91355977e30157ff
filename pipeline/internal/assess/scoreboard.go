package assess

import (
	"cmp"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// scoreboard judges the ridge models beside the paper's trials.
func (a *analysis) scoreboard(fitted *learn.Fitted, trials []trial) (s results.Scoreboard) {
	r, saved := fitted.Ridges, fitted.Model.Prognosis.Kind()
	if s.Lead, s.Informative = saved, r.Informative; saved == risk.Paper {
		s.Lead = risk.Combined
	}
	s.Weights = weights(fitted.Model, r.Models[s.Lead])
	board := risk.Judge(r.Cohorts, slices.Concat(r.Trials, a.paperTrials(r, trials)))
	if len(board.Cohorts) == 0 {
		return s
	}
	s.OverSaved = map[risk.Kind]results.Interval{}
	for _, kind := range board.Models {
		row := func(name string, cohorts ...int) results.Prediction {
			p := results.Prediction{Model: kind, Cohort: name, C: interval(board.C(kind, cohorts...)), Gain: interval(board.Gain(kind, risk.Genes, cohorts...))}
			for _, k := range cohorts {
				p.Patients, p.Events = p.Patients+len(r.Cohorts[k].Patients), p.Events+r.Cohorts[k].Events()
				if fit := fitOf(board.CrossValidated(kind, k)); p.Fit == "" {
					p.Fit = fit
				} else if p.Fit != fit {
					p.Fit = results.Mixed
				}
			}
			return p
		}
		for _, k := range board.Cohorts {
			s.Rows = append(s.Rows, row(r.Cohorts[k].Name, k))
		}
		s.Rows = append(s.Rows, row(results.Pooled, board.Cohorts...))
		if kind == risk.Clinical {
			s.OverClinical = interval(board.Gain(s.Lead, kind, board.Cohorts...))
		} else if kind != risk.Paper && slices.Contains(board.Models, saved) {
			s.OverSaved[kind] = interval(board.Gain(kind, saved, board.Cohorts...))
		}
	}
	return s
}

func fitOf(crossValidated bool) string {
	if crossValidated {
		return results.CrossValidated
	}
	return results.CrossStudy
}

// among gives the position of one of the patients' cohorts among those of the ridge models.
func (a *analysis) among(r *learn.Ridges, cohort int) int {
	return slices.IndexFunc(r.Cohorts, func(c risk.Cohort) bool { return c.Name == a.Cohorts[cohort] })
}

// paperTrials gives each cohort's last out-of-sample trial, which is the cross-validated one if it has that.
func (a *analysis) paperTrials(r *learn.Ridges, trials []trial) (all []risk.Trial) {
	honest := pick.Where(trials, func(t trial) bool { return t.fit != results.Apparent })
	for _, own := range pick.Groups(honest, func(t trial) int { return t.cohort }) {
		t := own[len(own)-1]
		split := risk.Split{Cohort: a.among(r, t.cohort), Others: 1}
		if t.fit == results.CrossValidated {
			split.CrossValidated, split.Own, split.Others = true, 1, 0
		}
		for repeat, round := range t.rounds {
			risks := missing(len(r.Cohorts[split.Cohort].Samples))
			for i, row := range round.rows {
				risks[a.Samples[row]] = round.full[i]
			}
			for _, fold := range round.folds() {
				split.Repeat, split.Test = repeat, pick.At(a.Samples, pick.At(round.rows, fold))
				all = append(all, risk.Trial{Model: risk.Paper, Split: split, Risk: risks})
			}
		}
	}
	return all
}

func weights(m *model.Model, of *risk.Model) (all []results.Weight) {
	terms := m.Terms()
	for j, term := range pick.At(terms, terms.Covariates()) {
		all = append(all, results.Weight{Source: results.Covariate, Feature: term.Name, Value: of.Covariates[j]})
	}
	for _, part := range of.Parts {
		first := len(all)
		for j, feature := range m.Assay(part.Assay).Features {
			if part.Weights[j] != 0 {
				all = append(all, results.Weight{Source: part.Source(), Assay: part.Assay, Feature: feature, Value: part.Weights[j]})
			}
		}
		slices.SortFunc(all[first:], func(a, b results.Weight) int {
			return cmp.Or(cmp.Compare(math.Abs(b.Value), math.Abs(a.Value)), cmp.Compare(a.Feature, b.Feature))
		})
	}
	return all
}
