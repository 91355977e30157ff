package verdict

import (
	"fmt"
	"math"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// signature says how much of the genes model the short formula keeps, or that it is not worth publishing.
func signature(s *results.Survival) []string {
	own, judged := s.Scoreboard.Pool(risk.Signature)
	if !judged {
		return nil
	}
	name := "A signature of " + words.Count(len(s.Signature.Features), s.Signature.Assay+" feature")
	c := fmt.Sprintf("C = %.3f (95%% CI %.3f to %.3f)", own.C.Value, own.C.Low, own.C.High)
	if own.C.Low <= chance {
		return []string{fmt.Sprintf("%s is no better than chance as far as these data show, with %s: "+
			"they do not support publishing it.", name, c)}
	}
	sentence := fmt.Sprintf("%s, chosen afresh in each training set, has %s; its difference from all the genes is %s.",
		name, c, change(own.Gain))
	if gain := s.Scoreboard.OverClinical[risk.Signature]; gain.Low <= 0 {
		sentence += fmt.Sprintf(" That is with the covariates: what its features add to them "+
			"is no better than chance (%s).",
			change(gain))
	}
	return append([]string{sentence}, areas(s.PooledAUC(risk.Signature))...)
}

// areas gives one model's AUC at each horizon.
func areas(rows []results.AUC) []string {
	if rows == nil {
		return nil
	}
	return []string{"Its AUC is " + strings.Join(pick.Each(rows, func(row results.AUC) string {
		return fmt.Sprintf("%.3f (%.3f to %.3f) at %s", row.AUC.Value, row.AUC.Low, row.AUC.High, words.Days(row.Horizon))
	}), ", ") + "."}
}

// published sets each given signature beside the run's own.
func published(s *results.Survival) (sentences []string) {
	_, hasOwn := s.Scoreboard.Pool(risk.Signature)
	for _, p := range s.Published {
		sentence := fmt.Sprintf("The given signature %s, with %d of its %s, has %s",
			p.Name, p.Found, words.Count(p.Genes, "gene"), concordance(p.C))
		if hasOwn {
			sentence += "; its difference from this run's signature is " + change(p.OverOwn)
		}
		sentences = append(sentences, sentence+".")
	}
	return sentences
}

// separation gives a saved model's calibration slope, and the hazard ratio between its outer risk groups.
func separation(s *results.Survival) (sentences []string) {
	if last := len(s.Slopes) - 1; last >= 0 && !math.IsNaN(s.Slopes[last].Slope.Value) {
		slope := s.Slopes[last].Slope
		sentences = append(sentences, fmt.Sprintf("Its calibration slope is %.2f (%.2f to %.2f), where 1 is ideal.",
			slope.Value, slope.Low, slope.High))
	}
	if last := len(s.RiskGroups) - 1; last >= 0 && !math.IsNaN(s.RiskGroups[last].LogHR.Value) {
		g := s.RiskGroups[last]
		sentences = append(sentences, fmt.Sprintf("Its %s-risk group has %.2f times the hazard of "+
			"its %s-risk group (%.2f to %.2f).",
			g.Group, math.Exp(g.LogHR.Value), g.Reference, math.Exp(g.LogHR.Low), math.Exp(g.LogHR.High)))
	}
	return sentences
}
