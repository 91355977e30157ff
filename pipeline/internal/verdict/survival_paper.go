package verdict

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// paperGain gives the gain from the components, out of sample if it can. It passes no
// verdict on it: any map of the genes is prognostic, even one to shuffled targets. Nor does it
// give a C, since the paper pools the cohorts otherwise than the scoreboard, which has the one to quote.
func paperGain(s *results.Survival, opening string) []string {
	c, found := s.PooledHarrell(s.OutOfSample)
	if !found {
		opening = "fitted and judged on the same patients, and so optimistically"
		if c, found = s.PooledHarrell(results.Apparent); !found {
			return nil
		}
	}
	if len(c.Cohorts) == 1 && len(s.ModelsOf(results.Imputed)) > 1 {
		opening += ", in cohort " + c.Cohorts[0] + " alone"
	}
	intervals := fmt.Sprintf("95%% CI %+.3f to %+.3f", c.Gain.Low, c.Gain.High)
	if s.Bootstrap != nil {
		for _, q := range s.Bootstrap.Quantities {
			if q.Quantity == "gain "+c.Statistic+" "+c.Fit && q.Replicates > 1 {
				intervals += fmt.Sprintf("; %+.3f to %+.3f in a bootstrap that repeats imputation and screen", q.Low, q.High)
			}
		}
	}
	caveat := "That gain is over a simple base model, not over all the genes: any other summary of them may gain as much."
	if c.BelowChance() {
		caveat = "That base model's C is below 0.5, which inflates the gain, and any other summary of the genes may gain as much."
	}
	return []string{fmt.Sprintf("In the paper's analysis, %s, the imputed components change Harrell's C by %+.3f (%s). %s",
		opening, c.Gain.Value, intervals, caveat)}
}

func paper(s *results.Survival) []string {
	if !s.HasComponents() {
		return []string{"No imputed component entered the paper's model, so it has no gain to report."}
	}
	return paperGain(s, "out of sample ("+s.OutOfSample+")")
}

// Validation says how well a saved model ranks a new cohort. Compared says that it has a
// base to stand beside, and where, which opens the sentence, who its patients are.
func Validation(s *results.Survival, compared bool, where string) []string {
	c, found := s.PooledHarrell(s.OutOfSample)
	if !found {
		return []string{"The cohort's outcomes allow no estimate of C."}
	}
	sentence := fmt.Sprintf("%s, the %s model predicts survival with %s", where, s.Saved, concordance(results.Around(c.Full, c.FullSE)))
	var gain []string
	switch {
	case compared && s.Saved == risk.Paper:
		gain = paperGain(s, "on this cohort")
	case compared:
		sentence += beside(c.Base, c.Gain)
	case s.Saved == risk.Paper:
		sentence += "; it has no imputed component, so there is no gain to report"
	}
	return slices.Concat([]string{sentence + "."}, areas(s.PooledAUC(s.Saved)), separation(s), gain)
}
