package verdict

import (
	"fmt"

	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// paperGain gives the gain from the components, out of sample if it can. It passes no
// verdict on it: any map of the genes is prognostic, even one to shuffled targets.
func paperGain(s *results.Survival, opening string) []string {
	c, found := s.PooledHarrell(s.OutOfSample)
	if !found {
		opening = "fitted and judged on the same patients, and so optimistically"
		if c, found = s.PooledHarrell(results.Apparent); !found {
			return nil
		}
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
	return []string{fmt.Sprintf("In the paper's analysis, %s, the imputed components take Harrell's C from %.3f to %.3f (%+.3f, %s). %s", opening, c.Base, c.Full, c.Gain.Value, intervals, caveat)}
}

func paper(s *results.Survival) []string {
	if !s.HasComponents() {
		return []string{"No imputed component entered the paper's model, so it has no gain to report."}
	}
	return paperGain(s, "out of sample ("+s.OutOfSample+")")
}

// Validation says how well a saved model ranks a new cohort. Compared says that it has a
// base to stand beside, and seen that the cohort is one that trained it.
func Validation(s *results.Survival, compared, seen bool) []string {
	c, found := s.PooledHarrell(results.External)
	if !found {
		return []string{"The cohort's outcomes allow no estimate of C."}
	}
	where := "Out of sample (external)"
	if seen {
		where = "On patients that trained it, which is no external test"
	}
	sentence := fmt.Sprintf("%s, the %s model predicts survival with %s", where, s.Saved, concordance(results.Around(c.Full, c.FullSE)))
	switch {
	case compared && s.Saved == risk.Paper:
		return append([]string{sentence + "."}, paperGain(s, "on this cohort")...)
	case compared:
		sentence += beside(c.Base, c.Gain)
	case s.Saved == risk.Paper:
		sentence += "; it has no imputed component, so there is no gain to report"
	}
	return []string{sentence + "."}
}
