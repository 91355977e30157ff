package checks

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

const (
	// Cohorts disagree if Cochran's Q is this unlikely, and their Cs are this far apart: enough to change a conclusion.
	disagreementP = 0.005
	tellingGap    = 0.1
	// A C is clearly below chance if it is this unlikely, allowing for the number of cohorts.
	belowChanceP = 0.005
	// With fewer events, a C's standard error is too small to trust.
	eventsToCompare = 10
)

// cohortsDisagree finds a pooled C that hides a cohort in which the model fails, or works in reverse.
func cohortsDisagree(_ *Data, run *results.Run) []string {
	if run.Survival == nil {
		return nil
	}
	board := run.Survival.Scoreboard
	rows := pick.Where(board.Rows, func(p results.Prediction) bool {
		return p.Model == board.Lead && p.Cohort != results.Pooled && p.Events >= eventsToCompare && p.C.SE > 0
	})
	if rows == nil {
		return nil
	}
	slices.SortStableFunc(rows, func(a, b results.Prediction) int { return cmp.Compare(a.C.Value, b.C.Value) })
	worst, best := rows[0], rows[len(rows)-1]
	describe := func(p results.Prediction) string {
		return fmt.Sprintf("%.3f in %s (SE %.3f)", p.C.Value, p.Cohort, p.C.SE)
	}
	remedy := fmt.Sprintf("check that the status (clinical.event_value), endpoint and values of %s mean "+
		"what the others' do, or leave its study out", worst.Cohort)
	oneSided := survival.NormalP((worst.C.Value-0.5)/worst.C.SE) / 2
	belowChance := worst.C.Value < 0.5 && oneSided*float64(len(rows)) < belowChanceP

	switch {
	case best.C.Value-worst.C.Value >= tellingGap && heterogeneityP(rows) < disagreementP:
		return []string{fmt.Sprintf("the cohorts disagree on the %s model's C, which runs from %s to %s, so the pooled C "+
			"holds for neither; %s", board.Lead, describe(worst), describe(best), remedy)}
	case belowChance:
		return []string{fmt.Sprintf("the %s model's C is %s, clearly below chance: those whom it calls high risk do "+
			"better there; %s", board.Lead, describe(worst), remedy)}
	}
	return nil
}

func heterogeneityP(rows []results.Prediction) float64 {
	pooled, err := survival.PoolFixed(pick.Each(rows, func(p results.Prediction) survival.Estimate {
		return survival.Estimate{Value: p.C.Value, SE: p.C.SE}
	}))
	if err != nil {
		return 1
	}
	return distuv.ChiSquared{K: float64(len(rows) - 1)}.Survival(pooled.Q)
}
