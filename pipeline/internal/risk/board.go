package risk

import (
	"math"
	"slices"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// Board holds one statistic of several models, in the cohorts where all of them have it.
type Board struct {
	Models  []Kind
	Cohorts []int

	entries map[place]entry
}

type place struct {
	model  Kind
	cohort int
}

type entry struct {
	first  Round
	scores Scores
	err    error
}

// Judge takes a statistic of each model in each judged cohort. A model that has it nowhere is left out.
func (p *Pool) Judge(models []*Fits, statistic Statistic) *Board {
	cohorts := p.Judged()
	entries := make([]entry, len(models)*len(cohorts))
	parallel.For(len(entries), func(i int) {
		if rounds := p.Rounds(models[i/len(cohorts)].Trials, cohorts[i%len(cohorts)]); rounds != nil {
			entries[i].first = rounds[0]
			entries[i].scores, entries[i].err = statistic.Of(rounds)
		}
	})
	b := &Board{entries: map[place]entry{}}
	for i, e := range entries {
		b.entries[place{model: models[i/len(cohorts)].Kind, cohort: cohorts[i%len(cohorts)]}] = e
	}
	for _, m := range models {
		has := pick.Where(cohorts, func(k int) bool { return b.entry(m.Kind, k).scores != nil })
		if has == nil {
			continue
		}
		if b.Models == nil {
			b.Cohorts = has
		}
		b.Models = append(b.Models, m.Kind)
		b.Cohorts = pick.Common(b.Cohorts, has)
	}
	return b
}

func (b *Board) entry(model Kind, cohort int) entry {
	return b.entries[place{model: model, cohort: cohort}]
}

// Has reports whether a model is on the board.
func (b *Board) Has(model Kind) bool { return len(b.Cohorts) > 0 && slices.Contains(b.Models, model) }

// Round gives a model's first round in a cohort.
func (b *Board) Round(model Kind, cohort int) Round { return b.entry(model, cohort).first }

// Failure says why the statistic could not be taken of a model's rounds in a cohort, or is nil.
func (b *Board) Failure(model Kind, cohort int) error { return b.entry(model, cohort).err }

// Events counts those that the statistic rests on in some cohorts.
func (b *Board) Events(cohorts ...int) int {
	return pick.Sum(cohorts, func(cohort int) int { return b.entry(b.Models[0], cohort).scores[0].Events })
}

// Estimate is a model's statistic in some of the board's cohorts.
func (b *Board) Estimate(model Kind, cohorts ...int) survival.Estimate {
	return b.pooled(cohorts, func(cohort int) survival.Estimate {
		own := b.entry(model, cohort)
		mean := own.scores.Mean()
		mean.SE *= own.first.Widening(len(cohorts) > 1)
		return mean
	})
}

// Freedom is the effective number of patients that the standard error of Estimate rests on, (ΣI²)²/ΣI⁴ over their
// influences I (Satterthwaite, 1946). With few events it is small, and a normal interval too narrow.
func (b *Board) Freedom(model Kind, cohorts ...int) float64 {
	var squares, fourthPowers float64
	for _, cohort := range cohorts {
		events := float64(b.Events(cohort))
		for _, influence := range b.entry(model, cohort).scores[0].Influence {
			square := events * influence * events * influence
			squares += square
			fourthPowers += square * square
		}
	}
	return squares * squares / fourthPowers
}

// Gain is a model's statistic less that of base.
func (b *Board) Gain(model, base Kind, cohorts ...int) survival.Estimate {
	return b.pooled(cohorts, func(cohort int) survival.Estimate {
		ours, theirs := b.entry(model, cohort), b.entry(base, cohort)
		gain := ours.scores.Gain(theirs.scores)
		gain.SE *= max(ours.first.Widening(len(cohorts) > 1), theirs.first.Widening(len(cohorts) > 1))
		return gain
	})
}

// pooled weights by events. The inverse variance of a gain would favour the cohort where the models differ least.
func (b *Board) pooled(cohorts []int, of func(cohort int) survival.Estimate) (mean survival.Estimate) {
	total := float64(b.Events(cohorts...))
	for _, cohort := range cohorts {
		own, share := of(cohort), float64(b.Events(cohort))/total
		mean.Value += share * own.Value
		mean.SE = math.Hypot(mean.SE, share*own.SE)
	}
	return mean
}
