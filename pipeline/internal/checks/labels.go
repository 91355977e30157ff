package checks

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/study"
)

const (
	fewestToMatch = 25 // samples; fewer teach too little of how the assays go together

	// Both assays are reduced to leading components, few enough for the samples to fit.
	mostInputComponents  = 30
	mostTargetComponents = 15
	samplesPerInput      = 4
	samplesPerTarget     = 6

	// Among n samples, a stranger is n²/falseMatches times as likely as the true partner in at most this share of cohorts.
	falseMatches = 0.05
	mostNamed    = 40
)

// swappedLabels finds samples whose values of one assay fit another sample's main assay clearly better than their
// own, as when columns have slipped or tubes were exchanged. Each teaches the imputation a false link.
func swappedLabels(d *Data) (warnings []string) {
	for _, inputs := range d.panels {
		if inputs.assay != inputs.study.Main().Assay || len(inputs.samples) < fewestToMatch {
			continue
		}
		for _, targets := range d.panels {
			if targets.cohort != inputs.cohort || targets == inputs {
				continue
			}
			if strays := mismatches(inputs, targets); strays != nil {
				warnings = append(warnings, warnOfStrays(inputs, targets, strays))
			}
		}
	}
	return warnings
}

// stray is a sample whose targets fit the inputs of another, its match.
type stray struct {
	sample, match int
	lead          float64
}

func (s stray) isExchanged(all []stray) bool {
	return slices.ContainsFunc(all, func(other stray) bool { return other.sample == s.match && other.match == s.sample })
}

func (s stray) isChained(all []stray) bool {
	return slices.ContainsFunc(all, func(other stray) bool { return other.sample == s.match || other.match == s.sample })
}

// mismatches regresses the targets on the inputs, and sets each sample's targets against every sample's fitted ones.
// Wrong labels blur the fit, so it is repeated without the samples in doubt.
func mismatches(inputs, targets *panel) []stray {
	const rounds = 6
	samples := len(inputs.samples)
	x, _ := inputs.components(min(mostInputComponents, samples/samplesPerInput))
	y, _ := targets.components(min(mostTargetComponents, samples/samplesPerTarget))
	if x == nil || y == nil {
		return nil
	}
	var suspects []stray
	trusted := pick.All(samples)
	for range rounds {
		fits, ok := matchAll(x, y, trusted)
		if !ok {
			break
		}
		suspects = fits.strays(math.Log(float64(samples)))
		still := pick.Without(pick.All(samples), involved(suspects))
		if slices.Equal(still, trusted) || len(still) < samples/2 {
			break
		}
		trusted = still
	}
	isClear := func(s stray) bool { return s.lead > math.Log(float64(samples*samples)/falseMatches) }
	if !slices.ContainsFunc(suspects, isClear) {
		return nil
	}
	// Where some labels are surely wrong, those in a pair or a chain need less evidence.
	return pick.Where(suspects, func(s stray) bool { return isClear(s) || s.isChained(suspects) })
}

// strays lists the samples whose best match has more than some lead.
func (m matching) strays(leastLead float64) (strays []stray) {
	samples, _ := m.distances.Dims()
	for i := range samples {
		match := floats.MinIdx(m.distances.RawRowView(i))
		if lead := m.lead(i, match); lead > leastLead {
			strays = append(strays, stray{sample: i, match: match, lead: lead})
		}
	}
	return strays
}

// involved lists the strays and their matches, whose own labels must then be wrong too.
func involved(strays []stray) []int {
	return pick.Union(pick.Flat(strays, func(s stray) []int { return []int{s.sample, s.match} }))
}

// idColumn names the column by which where can leave samples out.
func idColumn(s *study.Study) string {
	if s.Spec.Clinical != nil && s.Spec.Clinical.ID != "" {
		return s.Spec.Clinical.ID
	}
	return "ID_COLUMN"
}

func warnOfStrays(inputs, targets *panel, strays []stray) string {
	names := inputs.samples
	var listed []string
	for _, s := range strays {
		if s.isExchanged(strays) {
			first, second := min(s.sample, s.match), max(s.sample, s.match)
			listed = append(listed, fmt.Sprintf("%s and %s fit each other", names[first], names[second]))
		} else {
			listed = append(listed, fmt.Sprintf("%s fits %s", names[s.sample], names[s.match]))
		}
	}
	listed = pick.Distinct(listed)
	if len(listed) > mostNamed {
		listed = append(listed[:mostNamed], fmt.Sprintf("and %s more", words.Number(len(listed)-mostNamed)))
	}
	return fmt.Sprintf("%s: %s of cohort %s may have wrong labels, since one sample's %s fits another's %s clearly better "+
		"than its own (%s); correct the labels, or leave those samples out with %s.where: {%s: {not: [...]}}",
		targets.study.Matrix(targets.assay).Spec.Path, words.Count(len(involved(strays)), "sample"), targets.cohort.Name,
		targets.assay, inputs.assay, strings.Join(listed, ", "), targets.study.Key(), idColumn(targets.study))
}
