package verdict

import (
	"fmt"

	"github.com/integrate/integrate/pipeline/internal/results"
)

func survival(s *results.Survival) []string {
	if !s.HasComponents() {
		return []string{"No imputed component entered the survival model, so there is no gain to report."}
	}
	return PaperGain(s)
}

// PaperGain says whether the components improve the prediction of survival, out of sample first.
func PaperGain(s *results.Survival) []string {
	lead, honest := s.PooledHarrell(s.OutOfSample)
	apparent, fitted := s.PooledHarrell(results.Apparent)
	sentences := []string{"The data allow no out-of-sample estimate of the gain in C."}
	if honest {
		sentences[0] = outOfSample(lead, s.Bootstrap)
	} else {
		lead = apparent
	}
	if (honest || fitted) && lead.Base < 0.5-1e-9 {
		sentences = append(sentences, fmt.Sprintf("The base model's C is below 0.5, which inflates the gain: go by the full model's own C, %.3f.", lead.Full))
	}
	if fitted {
		sentences = append(sentences, fmt.Sprintf("The apparent C, fitted and judged on the same patients and so optimistic, goes from %.3f to %.3f (%+.3f).",
			apparent.Base, apparent.Full, apparent.Gain.Value))
	}
	return sentences
}

// outOfSample calls a gain an improvement only if every interval agrees.
func outOfSample(c results.Concordance, bootstrap *results.Bootstrap) string {
	low, high := c.Gain.Low, c.Gain.High
	intervals := fmt.Sprintf("95%% CI %+.3f to %+.3f", low, high)
	if bootstrap != nil {
		for _, q := range bootstrap.Quantities {
			if q.Quantity == "gain "+c.Statistic+" "+c.Fit && q.Replicates > 1 {
				low, high = min(low, q.Low), max(high, q.High)
				intervals += fmt.Sprintf("; %+.3f to %+.3f in a bootstrap that repeats imputation and screen", q.Low, q.High)
			}
		}
	}
	verdict := "not a clear change"
	if low > max(0, 0.5-c.Base) { // beating a base model that is worse than chance is not enough
		verdict = "an improvement"
	} else if high < 0 {
		verdict = "a loss"
	}
	return fmt.Sprintf("Out of sample (%s), the imputed components take Harrell's C from %.3f to %.3f: a gain of %+.3f (%s), which is %s.",
		c.Fit, c.Base, c.Full, c.Gain.Value, intervals, verdict)
}
