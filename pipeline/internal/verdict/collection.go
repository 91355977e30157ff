package verdict

import (
	"fmt"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// SpreadCaution holds for every collection of runs.
const SpreadCaution = "The runs of a group share their patients, so the spread shows how much the seed matters and is no confidence interval."

// Collection gives the leading R², the main model's C and the gains of the first few groups in words.
func Collection(groups []results.Group) (sentences []string) {
	const mostGroups = 4
	for _, g := range groups[:min(mostGroups, len(groups))] {
		main := risk.Genes // where nothing was imputed
		if slices.ContainsFunc(g.Spreads, func(s results.Spread) bool { return s.Model == string(risk.Combined) }) {
			main = risk.Combined
		}
		told := pick.Where(g.Spreads, func(s results.Spread) bool {
			return s.Leading && (s.Signed() || s.Model == string(main))
		})
		if told != nil {
			sentences = append(sentences, fmt.Sprintf("%s (%s). %s", g.Label, words.Count(len(g.Runs), "run"), strings.Join(pick.Each(told, inWords), " ")))
		}
	}
	if len(groups) > mostGroups {
		sentences = append(sentences, "The tables give "+words.Count(len(groups)-mostGroups, "more group")+".")
	}
	return append(sentences, SpreadCaution)
}

func inWords(s results.Spread) string {
	switch {
	case s.Defined == 0:
		return s.Label + ": not defined."
	case s.Defined == 1:
		return fmt.Sprintf("%s: %.3f, from one run.", s.Label, s.Median)
	case s.Min == s.Max:
		return fmt.Sprintf("%s: %.3f whatever the seed.", s.Label, s.Median)
	case !s.Signed():
		return fmt.Sprintf("%s: median %.3f, from %.3f to %.3f.", s.Label, s.Median, s.Min, s.Max)
	default:
		return fmt.Sprintf("%s: median %.3f, from %.3f to %.3f, above zero in %d of %d.", s.Label, s.Median, s.Min, s.Max, s.Positive, s.Defined)
	}
}
