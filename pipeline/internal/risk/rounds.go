package risk

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// Trial is a split with its model's risk for every sample of the judged cohort.
type Trial struct {
	Split
	Risks []float64

	first int // the cohort's first row
}

// Trial joins a split with the risks of its cohort's samples.
func (p *Pool) Trial(s Split, risks []float64) Trial {
	return Trial{Split: s, Risks: risks, first: p.starts[s.Cohort]}
}

// At gives the risks of some of the cohort's rows.
func (t Trial) At(rows []int) []float64 {
	return pick.Each(rows, func(row int) float64 { return t.Risks[row-t.first] })
}

// Round gives each patient of a cohort one risk. Each fold has its own coefficients,
// so the folds are strata: patients are compared only within one.
type Round struct {
	Cohort      int
	Fit         string
	Own, Others float64 // as in Split

	Rows  []int
	Y     survival.Outcomes
	Risks []float64
}

// Rounds gathers a model's trials in one cohort into a round for each repeat.
func (p *Pool) Rounds(trials []Trial, cohort int) (rounds []Round) {
	own := pick.Where(trials, func(t Trial) bool { return t.Cohort == cohort })
	for _, folds := range pick.Groups(own, func(t Trial) int { return t.Repeat }) {
		rows, first := p.Members[cohort], own[0]
		r := Round{
			Cohort: cohort, Fit: first.Fit, Own: first.Own, Others: first.Others,
			Rows: rows, Y: p.Outcomes(rows), Risks: make([]float64, len(rows)),
		}
		for fold, t := range folds {
			risks := t.At(t.Test)
			for i, at := range pick.Among(t.Test, rows) {
				r.Y.Stratum[at] = fold
				r.Risks[at] = risks[i]
			}
		}
		rounds = append(rounds, r)
	}
	return rounds
}

// Folds gives the positions in the round of each fold's patients.
func (r Round) Folds() [][]int {
	return pick.Groups(pick.All(len(r.Rows)), func(i int) int { return r.Y.Stratum[i] })
}

// Widening is the factor for a standard error that takes the coefficients as fixed, for the round's cohort alone or
// in a pool of cohorts. Among patients who take turns to train each other, a chance agreement counts twice, once in
// each direction. So the variance grows by their share of the training events, and at most doubles.
func (r Round) Widening(pooled bool) float64 {
	if pooled {
		return math.Sqrt(1 + r.Own + r.Others)
	}
	return math.Sqrt(1 + r.Own)
}

// Score is a statistic of one round.
type Score struct {
	survival.Estimate
	Influence []float64 // by patient
	Events    int       // those that it rests on, which are its weight among cohorts
}

// Statistic measures how well a round's risks go with its outcomes.
type Statistic func(Round) (Score, error)

// Concordance is Harrell's or Uno's C.
func Concordance(weighting survival.Weighting) Statistic {
	return func(r Round) (Score, error) {
		c, err := survival.Concord(r.Y, r.Risks, weighting)
		events := pick.Count(r.Y.Event, func(event bool) bool { return event })
		return Score{Estimate: survival.Estimate{Value: c.C, SE: c.SE}, Influence: c.Influence, Events: events}, err
	}
}

// AUC is the cumulative/dynamic AUC at a horizon.
func AUC(horizon float64) Statistic {
	return func(r Round) (Score, error) {
		auc, err := survival.DynamicAUC(r.Y, r.Risks, horizon)
		estimate := survival.Estimate{Value: auc.Value, SE: auc.SE}
		return Score{Estimate: estimate, Influence: auc.Influence, Events: auc.Cases}, err
	}
}

// Scores are those of one model's rounds in one cohort.
type Scores []Score

// Of takes the statistic in each round that has it. The error is for none that does.
func (statistic Statistic) Of(rounds []Round) (scores Scores, err error) {
	for _, r := range rounds {
		var score Score
		if score, err = statistic(r); err == nil {
			scores = append(scores, score)
		}
	}
	if scores == nil {
		return nil, err
	}
	return scores, nil
}

// Mean averages the variances too: the rounds share their patients, so repeating is credited with no precision.
func (scores Scores) Mean() (mean survival.Estimate) {
	share := 1 / float64(len(scores))
	for _, s := range scores {
		mean.Value += share * s.Value
		mean.SE = math.Hypot(mean.SE, math.Sqrt(share)*s.SE)
	}
	return mean
}

// Gain is the difference from another model's scores on the same patients, with its paired standard error.
func (scores Scores) Gain(base Scores) survival.Estimate {
	paired := make(Scores, max(len(scores), len(base)))
	for i := range paired {
		paired[i].SE = floats.Distance(scores[i%len(scores)].Influence, base[i%len(base)].Influence, 2)
	}
	return survival.Estimate{Value: scores.Mean().Value - base.Mean().Value, SE: paired.Mean().SE}
}
