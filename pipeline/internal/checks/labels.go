package checks

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/study"
)

const (
	fewestToMatch = 25 // samples; fewer teach too little of how the assays go together

	// Both assays are reduced to leading components, few enough for the samples to fit.
	mostInputComponents  = 60
	mostTargetComponents = 50
	samplesPerInput      = 4
	samplesPerTarget     = 6

	// The surplus that each sample of a cycle must bring. Normal errors would need far less, but where real genes
	// say little of the targets, cycles of rightly labelled tumours reach 8.
	clearSurplus = 9.0
	mostNamed    = 40
)

// swappedLabels finds samples whose values of one assay fit another sample's main assay clearly better than their
// own, as when columns have slipped or tubes were exchanged. Each teaches the imputation a false link.
func swappedLabels(d *Data) []string {
	warnings := make([][]string, len(d.panels))
	parallel.For(len(d.panels), func(i int) {
		inputs := d.panels[i]
		if inputs.assay != inputs.study.Main().Assay || len(inputs.samples) < fewestToMatch {
			return
		}
		for _, targets := range d.panels {
			if targets.cohort != inputs.cohort || targets == inputs {
				continue
			}
			if cycles := mismatches(inputs, targets); cycles != nil {
				warnings[i] = append(warnings[i], warnOfLabels(inputs, targets, cycles))
			}
		}
	})
	return slices.Concat(warnings...)
}

// cycle is some samples, of which each has the targets of the next, and the last those of the first.
type cycle struct {
	samples []int
	surplus float64 // the log-likelihood that relabelling them gains, beyond its cost
}

func (c cycle) isSure() bool { return c.surplus > clearSurplus*float64(len(c.samples)) }

func samplesIn(cycles []cycle) []int {
	return pick.Union(pick.Each(cycles, func(c cycle) []int { return c.samples })...)
}

// mismatches regresses the targets on the inputs, and finds the labelling that fits best. It gives nil unless that is
// clearly not the files' own. Wrong labels blur the fit, so it is repeated without the samples in doubt.
func mismatches(inputs, targets *panel) []cycle {
	const rounds = 5
	samples := len(inputs.samples)
	x := components(standardised(inputs.values), min(mostInputComponents, samples/samplesPerInput))
	y := components(standardised(targets.values), min(mostTargetComponents, samples/samplesPerTarget))
	if x == nil || y == nil {
		return nil
	}
	var cycles, sure []cycle
	trusted := pick.All(samples)
	for round := range rounds {
		likelihoods := matchAll(x, y, trusted)
		if likelihoods == nil {
			break
		}
		if round == 0 { // wrong labels hide each other at first, so leave out whoever is in any doubt
			cycles = relabel(likelihoods, math.Log(float64(samples))/2)
		} else {
			// A sample has n others to fit by chance. Each label that is surely wrong makes the next less surprising.
			cycles = relabel(likelihoods, math.Log(float64(samples)/math.Sqrt(float64(1+len(samplesIn(sure))))))
			cycles = pick.Where(cycles, func(c cycle) bool { return c.isSure() || len(c.samples) == 2 })
		}
		sure = pick.Where(cycles, cycle.isSure)
		still := pick.Without(pick.All(samples), samplesIn(cycles))
		if len(still) < samples/2 { // too few would be left to fit
			still = pick.Without(pick.All(samples), samplesIn(sure))
		}
		if slices.Equal(still, trusted) {
			break
		}
		trusted = still
	}
	if sure == nil {
		return nil
	}
	return cycles
}

// relabel gives the cycles of the likeliest labelling, when each change of a label has a cost. It overwrites the
// likelihoods. Only whole cycles count, or an unusual tumour would be matched with the most unusual other.
func relabel(likelihoods *mat.Dense, cost float64) (cycles []cycle) {
	samples, _ := likelihoods.Dims()
	for i := range samples {
		likelihoods.Set(i, i, likelihoods.At(i, i)+cost)
	}
	next, seen := assign(likelihoods), make([]bool, samples)
	for first := range samples {
		var c cycle
		for i := first; !seen[i]; i = next[i] {
			seen[i] = true
			c.samples = append(c.samples, i)
			c.surplus += likelihoods.At(i, next[i]) - likelihoods.At(i, i)
		}
		if len(c.samples) > 1 {
			cycles = append(cycles, c)
		}
	}
	return cycles
}

func howToLeaveOut(s *study.Study) string {
	if s.Spec.Clinical == nil || s.Spec.Clinical.ID == "" {
		return "remove those samples from the file"
	}
	return fmt.Sprintf("leave those samples out with %s.where: {%s: {not: [...]}}", s.Key(), s.Spec.Clinical.ID)
}

func warnOfLabels(inputs, targets *panel, cycles []cycle) string {
	slices.SortStableFunc(cycles, func(a, b cycle) int { return cmp.Compare(b.surplus, a.surplus) })
	var listed []string
	for _, c := range cycles {
		names := pick.At(inputs.samples, c.samples)
		if len(names) == 2 {
			listed = append(listed, fmt.Sprintf("%s and %s fit each other", names[0], names[1]))
			continue
		}
		for i, name := range names {
			listed = append(listed, fmt.Sprintf("%s fits %s", name, names[(i+1)%len(names)]))
		}
	}
	if len(listed) > mostNamed {
		listed = append(listed[:mostNamed], fmt.Sprintf("and %s more", words.Number(len(listed)-mostNamed)))
	}
	home := targets.study
	return fmt.Sprintf("%s: %s of cohort %s may have wrong labels, since one sample's %s fits another's %s clearly "+
		"better than its own (the surest first: %s); correct the labels, or %s",
		home.Matrix(targets.assay).Spec.Path, words.Count(len(samplesIn(cycles)), "sample"), targets.cohort.Name,
		targets.assay, inputs.assay, strings.Join(listed, ", "), howToLeaveOut(home))
}
