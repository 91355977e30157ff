package matrix

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
)

// bareMeasure is the measure of a column that is named after its sample alone.
const bareMeasure = "value"

// counter is what R, pandas and readr append to a name that they have seen before.
var counter = regexp.MustCompile(`(\.\.\.|[._ ])\d+$`)

// chooseMeasure takes the measure that the user asks for, the only one, or the most usual.
func (r *reading) chooseMeasure(offered []string) (string, error) {
	values := slices.DeleteFunc(slices.Clone(offered), isQuality)
	switch asked, usual := grid.Find(offered, text.Key(r.opt.Value)), grid.Find(values, usualMeasures...); {
	case r.opt.Value != "" && asked < 0:
		return "", fmt.Errorf("there is no measure %s; set value: to one of %s", text.Show(r.opt.Value), text.ShowSome(offered))
	case r.opt.Value != "":
		r.measure = offered[asked]
	case len(values) == 1:
		r.measure = values[0]
	case usual >= 0:
		r.measure = values[usual]
	default:
		return "", fmt.Errorf("which measure is wanted? set value: to one of %s", text.ShowSome(offered))
	}
	if len(offered) > 1 {
		r.note("took %s of %s; value: chooses another", text.Show(r.measure), text.ShowSome(offered))
	}
	return r.measure, nil
}

// splitMeasure splits a name such as "R01.AVG_Signal" or "FPKM_R01". The measure is
// empty if there is none, and the sample if the name is only "Detection Pval".
func splitMeasure(name string) (sample, measure string) {
	if alone := strings.TrimRightFunc(name, func(c rune) bool { return c <= '9' || c == '_' }); lettersAmong(alone, sureQualities) {
		return "", alone
	}
	return splitAtMeasure(name, isMeasure)
}

// splitAtMeasure splits off the longest end of a name that is a measure, or else the longest start.
func splitAtMeasure(name string, isMeasure func(part string) bool) (sample, measure string) {
	for i := 1; i < len(name)-1; i++ {
		if isSeparator(name[i]) && isMeasure(name[i+1:]) {
			return trimSeparators(name[:i]), trimSeparators(name[i+1:])
		}
	}
	for i := len(name) - 2; i > 0; i-- {
		if isSeparator(name[i]) && isMeasure(name[:i]) {
			return trimSeparators(name[i+1:]), trimSeparators(name[:i])
		}
	}
	return name, ""
}

// separators stand between the parts of a column's name.
const separators = " ._-:()[]|"

func isSeparator(c byte) bool { return strings.IndexByte(separators, c) >= 0 }

// findMeasuresInNames fills in the measures where the names of the given columns hold them. A word such as
// "count" is taken for a measure only if most samples have two, and a detection p-value always.
func (h *heading) findMeasuresInNames(columns []int) {
	if !slices.ContainsFunc(columns, func(j int) bool { _, measure := splitMeasure(h.names[j]); return measure != "" }) {
		return
	}
	samples, measures := slices.Clone(h.names), make([]string, len(h.names))
	kinds := map[string][]string{} // by sample
	var sure []int
	for _, j := range columns {
		samples[j], measures[j] = splitMeasure(h.names[j])
		if measures[j] = cmp.Or(measures[j], bareMeasure); lettersAmong(measures[j], sureQualities) {
			sure = append(sure, j)
		} else if known := kinds[samples[j]]; len(known) < 2 && !slices.Contains(known, measures[j]) {
			kinds[samples[j]] = append(known, measures[j])
		}
	}
	paired := 0
	for _, known := range kinds {
		paired += len(known) - 1
	}
	switch {
	case 2*paired > len(kinds), len(sure) > 0 && len(pick.Distinct(pick.At(measures, columns))) == 1+len(pick.Distinct(pick.At(measures, sure))):
		h.names, h.measures = samples, measures
	case len(sure) > 0:
		h.measures = make([]string, len(h.names))
		for _, j := range sure {
			h.measures[j] = measures[j]
		}
	}
}

// keepOneMeasure returns those of the columns that have the chosen measure, or none at all.
func (r *reading) keepOneMeasure(h heading, columns []int) ([]int, error) {
	counts, most := map[string]int{}, 0
	for _, j := range columns {
		counts[h.measures[j]]++
		most = max(most, counts[h.measures[j]])
	}
	all := slices.DeleteFunc(pick.Distinct(pick.At(h.measures, columns)), func(measure string) bool { return measure == "" })
	offered := slices.DeleteFunc(slices.Clone(all), func(measure string) bool { return 2*counts[measure] <= most })
	chosen := ""
	if slices.ContainsFunc(offered, func(measure string) bool { return !isQuality(measure) }) || counts[""] == 0 {
		var err error
		if chosen, err = r.chooseMeasure(offered); err != nil {
			return nil, err
		}
	}
	for _, measure := range all {
		if measure != chosen {
			r.setAside("column", measure, "another measure than the one taken, in "+words.Count(counts[measure], "column"))
		}
	}
	kept := slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return h.measures[j] != chosen && h.measures[j] != "" })
	r.warnOfLacking(pick.At(h.names, pick.Where(columns, func(j int) bool { return !isQuality(h.measures[j]) })), pick.At(h.names, kept))
	return kept, nil
}

// warnOfLacking names the ids that are lost because they have only other measures than the one taken.
func (r *reading) warnOfLacking(all, kept []string) {
	has := make(map[string]bool, len(kept))
	for _, id := range kept {
		has[id] = true
	}
	if lacking := pick.Where(all, func(id string) bool { return !has[id] }); len(lacking) > 0 {
		r.warn("set aside for having no %s: %s", text.Show(r.measure), text.ShowSome(pick.Distinct(lacking)))
	}
}

// withoutCounters undoes the renaming of a sample's further rows or columns: D01.1 after D01, or D01...3.
func withoutCounters(names, measures []string) []string {
	plain := slices.Clone(names)
	firstMeasure := map[string]string{}
	for i, name := range names {
		base := counter.ReplaceAllString(name, "")
		if first, seen := firstMeasure[base]; seen && first != measures[i] || strings.HasPrefix(name[len(base):], "...") {
			plain[i] = base
		} else if _, seen := firstMeasure[name]; !seen {
			firstMeasure[name] = measures[i]
		}
	}
	return plain
}

// areMeasures reports whether enough of some different names are those of measures.
func areMeasures(names []string) bool {
	return 3*pick.Count(names, func(name string) bool { return isMeasure(name) && !qualities[text.Key(name)] }) >= len(names)
}

// dropAlternatePValues sets aside p-values under any name: every second column lies from 0 to 1, and none between does.
func (r *reading) dropAlternatePValues(p *plan, sample [][]string) {
	const fewestPairs = 6
	if len(p.values) < 2*fewestPairs || len(p.values)%2 == 1 || len(sample) < fewestPairs {
		return
	}
	isBeyond := func(cell string) bool {
		value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
		return err == nil && (value < 0 || value > 1)
	}
	var kept []int
	for pair := range slices.Chunk(p.values, 2) {
		if !slices.ContainsFunc(column(sample, pair[0]), isBeyond) || slices.ContainsFunc(column(sample, pair[1]), isBeyond) {
			return
		}
		kept = append(kept, pair[0])
	}
	for pair := range slices.Chunk(p.values, 2) {
		r.setAside("column", p.header[pair[1]], "a p-value or a flag beside each sample's value")
	}
	r.warn("every second column, such as %s, lies between 0 and 1 and was set aside as p-values", text.Show(p.header[p.values[1]]))
	p.values = kept
}
