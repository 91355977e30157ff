package verdict

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// prediction answers how well survival can be predicted, by a short signature too, and whether
// imputing adds to the genes. It also says which model to save.
func prediction(run *results.Run) []string {
	s, board := run.Survival, run.Survival.Scoreboard
	lead, judged := board.Pool(board.Lead)
	if !judged {
		return []string{"The data allow no out-of-sample estimate of how well survival can be predicted."}
	}
	how := fmt.Sprintf("Out of sample, the %s model predicts survival with %s", lead.Model, concordance(lead.C))
	if clinical, found := board.Pool(risk.Clinical); found {
		how += beside(clinical.C.Value, board.OverClinical[lead.Model])
	}
	return slices.Concat([]string{how + "."}, signature(s), published(s), borrowing(board), imputing(run, board), saved(s))
}

// chance is the C, and the AUC, of a guess.
const chance = 0.5

func concordance(c results.Interval) string {
	text := fmt.Sprintf("Harrell's C = %.3f (95%% CI %.3f to %.3f)", c.Value, max(c.Low, 0), min(c.High, 1))
	if c.Low <= chance {
		text += ", no clear advance on chance"
	}
	return text
}

func beside(clinical float64, gain results.Interval) string {
	return fmt.Sprintf("; the covariates alone reach %.3f, so the assays give %s (%s)", clinical, size(gain), change(gain))
}

func change(gain results.Interval) string {
	return fmt.Sprintf("%+.3f, 95%% CI %+.3f to %+.3f", gain.Value, gain.Low, gain.High)
}

// smallGain is one pair of patients in a hundred.
const smallGain = 0.01

func size(gain results.Interval) string {
	switch {
	case gain.Low > 0 && gain.Value < smallGain:
		return "a small gain"
	case gain.Low > 0:
		return "a clear gain"
	case gain.High < 0:
		return "a loss"
	}
	return "no clear gain"
}

// borrowing says what the references' outcomes were worth.
func borrowing(board results.Scoreboard) []string {
	alone, judged := board.Pool(risk.Unborrowed)
	if !judged {
		return nil
	}
	gain := results.Around(-alone.Gain.Value, alone.Gain.SE)
	return []string{fmt.Sprintf("The outcomes of %s (%s) give the genes model %s (%s).",
		words.Count(len(board.References), "reference"), words.Count(board.ReferenceEvents, "event"), size(gain), change(gain))}
}

func imputing(run *results.Run, board results.Scoreboard) []string {
	genes, _ := board.Pool(risk.Genes)
	imputed, _ := board.Pool(risk.Imputed)
	combined, judged := board.Pool(risk.Combined)
	if !judged {
		return nil
	}
	control := fmt.Sprintf("the genes model, of the measured features alone (C = %.3f)", genes.C.Value)
	if !board.Informative {
		return []string{fmt.Sprintf("Imputing gives no clear gain over %s: the imputed values do not beat the mean among the donors, so the combined model leaves them out.", control)}
	}
	sentences := []string{fmt.Sprintf("Imputing gives %s over %s: combining the two changes C by %s.", size(combined.Gain), control, change(combined.Gain))}
	if imputed.C.Low > chance {
		accuracy := "not clearly different from that of the genes"
		if imputed.Gain.High < 0 {
			accuracy = "below that of the genes"
		} else if imputed.Gain.Low > 0 {
			accuracy = "above that of the genes"
		}
		sentences = append(sentences, fmt.Sprintf("What it offers is a model in terms of %s, whose C of %.3f is %s.",
			words.Some(pick.Each(run.Assays, func(a results.Assay) string { return a.Name })), imputed.C.Value, accuracy))
	}
	return sentences
}

// saved gives the line to change if another model is clearly better, and of several such the best.
func saved(s *results.Survival) []string {
	board := s.Scoreboard
	own, judged := board.Pool(s.Saved)
	rivals := pick.Where(board.Pools(), func(p results.Prediction) bool { return board.OverSaved[p.Model].Low > 0 })
	if rivals != nil {
		best := slices.MaxFunc(rivals, func(a, b results.Prediction) int { return cmp.Compare(a.C.Value, b.C.Value) })
		return []string{fmt.Sprintf("The saved model, %s (C = %.3f), is clearly beaten by %s (%s): "+
			"write \"model: %[3]s\" under survival, or add --set survival.model=%[3]s.",
			s.Saved, own.C.Value, best.Model, change(board.OverSaved[best.Model]))}
	}
	if judged && s.Saved != board.Lead {
		return []string{fmt.Sprintf("The saved model is %s, with C = %.3f.", s.Saved, own.C.Value)}
	}
	return nil
}
