package assess

import (
	"slices"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// One split of a cohort is noisy, so several are averaged.
const repeats = 10

const eventsToTrainATerm = 10

// trial is one way of giving the patients of a cohort their base and full risks.
type trial struct {
	fit    string
	cohort int
	rounds []round // several where cross-validation is repeated

	base, full risk.Cox // the models, unless cross-validated
	err        error
}

// round holds risks that may be compared within a fold only: each fold has its own coefficients.
type round struct {
	rows, fold []int
	base, full []float64
}

func (r *round) add(a *analysis, rows []int, fold int, base, full risk.Cox) {
	r.rows, r.fold = append(r.rows, rows...), append(r.fold, slices.Repeat([]int{fold}, len(rows))...)
	r.base, r.full = append(r.base, base.Risk(a.X, rows)...), append(r.full, full.Risk(a.X, rows)...)
}

// folds gives each one's positions in the round.
func (r *round) folds() [][]int {
	return pick.Groups(pick.All(len(r.rows)), func(i int) int { return r.fold[i] })
}

// plan judges each cohort by its own fit, and by one that has not seen its outcomes.
func (a *analysis) plan() []trial {
	var trials []trial
	var largest, most, all int // the cohort with the most events, its events, and everyone's
	for cohort, rows := range a.members {
		if !risk.Comparable(a.Outcomes(rows)) {
			a.warn("cohort %s has no model or C of its own: among its patients with complete data, no event comes before the end of another's follow-up", a.Cohorts[cohort])
			continue
		}
		trials = append(trials, trial{fit: results.Apparent, cohort: cohort})
		events := pick.Count(rows, func(row int) bool { return a.Y.Event[row] })
		if all += events; events > most {
			largest, most = cohort, events
		}
	}
	if len(trials) > 1 {
		for _, own := range trials {
			trials = append(trials, trial{fit: results.CrossStudy, cohort: own.cohort})
		}
	}
	// A few patients beside one large cohort, such as its study's unmeasured ones, cannot train a model for it.
	if rest := all - most; rest < eventsToTrainATerm*len(a.Terms) && 4*rest < most {
		trials = append(trials, trial{fit: results.CrossValidated, cohort: largest})
	}
	return trials
}

// trials runs the plan, and keeps those that could be fitted.
func (a *analysis) trials() []trial {
	trials := a.plan()
	parallel.For(len(trials), func(i int) { a.run(&trials[i]) })
	return slices.DeleteFunc(trials, func(t trial) bool {
		if t.err != nil {
			a.warn("cohort %s has no %s model: %v", a.Cohorts[t.cohort], t.fit, t.err)
		}
		if t.fit == results.CrossStudy {
			a.warnOfTerms(results.All, "the cross-study model for cohort "+a.Cohorts[t.cohort], t.full)
		}
		return t.err != nil
	})
}

func (a *analysis) warnOfThinTraining(trials []trial) {
	for _, t := range trials {
		if cox := t.full.Fitted; t.fit == results.CrossStudy && cox != nil && cox.Events < fewestEventsPerTerm*len(cox.Terms) {
			a.warn("the paper's cross-study model for cohort %s has only %s to learn %s from, so its C and gain are unreliable",
				a.Cohorts[t.cohort], words.Count(cox.Events, "event"), words.Count(len(cox.Terms), "term"))
		}
	}
}

func (a *analysis) run(t *trial) {
	rows := a.members[t.cohort]
	training := rows
	switch t.fit {
	case results.CrossValidated:
		t.rounds, t.err = a.crossValidate(rows)
		return
	case results.CrossStudy:
		training = a.rowsWhere(func(row int) bool { return a.Y.Stratum[row] != t.cohort })
	}
	if t.base, t.full, t.err = a.FitBoth(a.X, training, a.Cox); t.err == nil {
		t.rounds = make([]round, 1)
		t.rounds[0].add(a, rows, 0, t.base, t.full)
	}
}

func (a *analysis) crossValidate(rows []int) ([]round, error) {
	rounds := make([]round, repeats)
	for repeat := range rounds {
		err := a.eachFold(rows, repeat, func(fold int, test []int, base, full risk.Cox) { rounds[repeat].add(a, test, fold, base, full) })
		if err != nil {
			return nil, err
		}
	}
	return rounds, nil
}

// eachFold fits both models without each fold of the rows in turn.
func (a *analysis) eachFold(rows []int, repeat int, visit func(fold int, test []int, base, full risk.Cox)) error {
	dealt := risk.Deal(rows, func(row int) risk.Card {
		return risk.Card{ID: a.IDs[row], Twin: a.Twins[row], Stratum: a.Y.Stratum[row], Event: a.Y.Event[row]}
	}, a.Seed, repeat)
	for fold, test := range dealt {
		base, full, err := a.FitBoth(a.X, slices.Concat(slices.Concat(dealt[:fold]...), slices.Concat(dealt[fold+1:]...)), a.Cox)
		if err != nil {
			return err
		}
		visit(fold, test, base, full)
	}
	return nil
}
