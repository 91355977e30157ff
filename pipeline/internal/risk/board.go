package risk

import (
	"math"
	"slices"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// Board holds Harrell's C of each model, on the cohorts where all the models have one.
type Board struct {
	Models  []Kind
	Cohorts []int

	events  []float64 // by cohort
	entries map[place]entry
}

type place struct {
	model  Kind
	cohort int
}

type entry struct {
	Split                          // the first, which is like the others
	repeats []survival.Concordance // with the influence of each sample
}

// Judge compares patients only within a trial, since each has its own coefficients.
func Judge(cohorts []Cohort, trials []Trial) *Board {
	b := &Board{events: pick.Each(cohorts, func(c Cohort) float64 { return float64(c.Events()) }), entries: map[place]entry{}}
	groups := pick.Groups(trials, func(t Trial) place { return place{t.Model, t.Cohort} })
	entries := make([]entry, len(groups))
	parallel.For(len(groups), func(i int) { entries[i] = enter(cohorts[groups[i][0].Cohort], groups[i]) })
	for i, e := range entries {
		if e.repeats != nil {
			b.entries[place{groups[i][0].Model, e.Cohort}] = e
		}
	}
	has := func(model Kind, cohort int) bool { return b.entries[place{model, cohort}].repeats != nil }
	b.Cohorts = pick.Where(pick.All(len(cohorts)), func(k int) bool { return has(Genes, k) })
	b.Models = pick.Where([]Kind{Clinical, Paper, Genes, Imputed, Combined}, func(model Kind) bool {
		return slices.ContainsFunc(b.Cohorts, func(k int) bool { return has(model, k) })
	})
	b.Cohorts = pick.Where(b.Cohorts, func(k int) bool {
		return !slices.ContainsFunc(b.Models, func(model Kind) bool { return !has(model, k) })
	})
	return b
}

func enter(c Cohort, trials []Trial) entry {
	e := entry{Split: trials[0].Split}
	for _, repeat := range pick.Groups(trials, func(t Trial) int { return t.Repeat }) {
		var samples, folds []int
		var risks []float64
		for fold, t := range repeat {
			samples, risks = append(samples, t.Test...), append(risks, pick.At(t.Risk, t.Test)...)
			folds = append(folds, slices.Repeat([]int{fold}, len(t.Test))...)
		}
		y := c.Outcomes(samples)
		y.Stratum = folds
		if found, err := survival.Concord(y, risks, survival.Weighting{}); err == nil {
			influence := make([]float64, len(c.Samples))
			for i, sample := range samples {
				influence[sample] = found.Influence[i]
			}
			found.Influence = influence
			e.repeats = append(e.repeats, found)
		}
	}
	return e
}

// CrossValidated reports whether a model saw other folds of the cohort that judges it.
func (b *Board) CrossValidated(model Kind, cohort int) bool {
	return b.entries[place{model, cohort}].CrossValidated
}

// C is a model's concordance in some cohorts, pooled by their events.
func (b *Board) C(model Kind, cohorts ...int) survival.Estimate {
	return b.pooled(cohorts, func(cohort int) survival.Estimate {
		return average(pick.Each(b.entries[place{model, cohort}].repeats, func(c survival.Concordance) survival.Estimate {
			return survival.Estimate{Value: c.C, SE: c.SE}
		}))
	})
}

// Gain is a model's C less that of base, in some cohorts or in all. Among patients who take turns
// to train each other, a chance agreement counts twice, so the variance grows by their share of the training.
func (b *Board) Gain(model, base Kind, cohorts ...int) survival.Estimate {
	gain := b.pooled(cohorts, func(cohort int) survival.Estimate {
		ours, theirs := b.entries[place{model, cohort}], b.entries[place{base, cohort}]
		gain := average(pick.Each(pick.All(max(len(ours.repeats), len(theirs.repeats))), func(i int) survival.Estimate {
			return survival.Gain(theirs.repeats[i%len(theirs.repeats)], ours.repeats[i%len(ours.repeats)])
		}))
		mutual := max(ours.Own, theirs.Own)
		if len(cohorts) > 1 {
			mutual = max(ours.Own+ours.Others, theirs.Own+theirs.Others)
		}
		gain.SE *= math.Sqrt(1 + mutual)
		return gain
	})
	gain.Value = b.C(model, cohorts...).Value - b.C(base, cohorts...).Value
	return gain
}

// average takes the mean variance too: repeats share their patients, so they are credited with no precision.
func average(repeats []survival.Estimate) (mean survival.Estimate) {
	share := 1 / float64(len(repeats))
	for _, e := range repeats {
		mean.Value, mean.SE = mean.Value+share*e.Value, math.Hypot(mean.SE, math.Sqrt(share)*e.SE)
	}
	return mean
}

// pooled weights by events. The inverse variance of a gain would favour the cohort where the models differ least.
func (b *Board) pooled(cohorts []int, of func(cohort int) survival.Estimate) (mean survival.Estimate) {
	total := pick.Sum(cohorts, func(cohort int) float64 { return b.events[cohort] })
	for _, cohort := range cohorts {
		e, share := of(cohort), b.events[cohort]/total
		mean.Value, mean.SE = mean.Value+share*e.Value, math.Hypot(mean.SE, share*e.SE)
	}
	return mean
}
