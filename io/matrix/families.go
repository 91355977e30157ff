package matrix

import (
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

// A family is the columns that hold one measure, one column for each sample: "Peptides d01", "Peptides d02".
// Reports of mass spectrometry have many families among dozens of annotations, and no list could name them all.
// But one known family gives the names of the samples, and those give the other families.

// findFamilies fills in the heading's samples and measures, if it is made of families, and sets the other columns
// aside. It returns the columns that are left.
func (r *reading) findFamilies(h *heading, columns []int) []int {
	names := pick.At(h.names, columns)
	known, samples := r.knownFamily(names)
	if samples == nil {
		return columns
	}
	found := heading{names: slices.Clone(h.names), measures: make([]string, len(h.names))}
	sizes := map[string]int{}
	for _, j := range columns {
		found.names[j], found.measures[j] = splitAtSample(h.names[j], samples)
		sizes[found.measures[j]]++
	}
	inFamily := func(j int) bool { return found.measures[j] != "" && 2*sizes[found.measures[j]] > len(samples) }
	members := pick.Where(columns, inFamily)
	if len(members) <= len(samples) && everydayMeasures[known] && r.opt.Value == "" {
		return columns // the word may be part of a few samples' names
	}
	for _, j := range columns {
		if !inFamily(j) {
			found.names[j], found.measures[j] = h.names[j], ""
			r.setAside("column", h.names[j], "an annotation, not a measurement")
		}
	}
	*h = found
	return members
}

// knownFamily returns the samples of the first of proteinMeasures that several columns have. Failing
// that, it tries the measure that the user asks for, unless findMeasuresInNames knows that one.
func (r *reading) knownFamily(names []string) (measure string, samples map[string]bool) {
	families := map[string][]string{}
	asked := text.Key(r.opt.Value)
	for _, name := range names {
		sample, found := splitAtMeasure(name, isProteinMeasure)
		if found == "" && asked != "" && !isMeasure(asked) {
			sample, found = splitAtMeasure(name, func(part string) bool { return text.Key(part) == asked })
		}
		if found != "" {
			families[text.Key(found)] = append(families[text.Key(found)], sample)
		}
	}
	for _, measure := range append(slices.Clone(proteinMeasures), asked) {
		if len(families[measure]) < 2 {
			continue
		}
		samples = map[string]bool{}
		for _, sample := range families[measure] {
			samples[sample] = true
		}
		return measure, samples
	}
	return "", nil
}

// splitAtSample splits a name that begins or ends with one of the samples, the longest that fits.
// The measure is empty if none does.
func splitAtSample(name string, samples map[string]bool) (sample, measure string) {
	if samples[name] {
		return name, bareMeasure
	}
	for i := 1; i < len(name)-1; i++ {
		if !isSeparator(name[i]) {
			continue
		}
		before, after := trimSeparators(name[:i]), trimSeparators(name[i+1:])
		if samples[before] && len(before) > len(sample) {
			sample, measure = before, after
		}
		if samples[after] && len(after) > len(sample) {
			sample, measure = after, before
		}
	}
	return sample, measure
}

// trimSeparators keeps a pair of brackets round a part of a name, as in "[1] d01".
func trimSeparators(part string) string {
	trimmed := strings.Trim(part, separators)
	if strings.HasPrefix(part, "[") && strings.Contains(trimmed, "]") {
		return "[" + trimmed
	}
	return trimmed
}
