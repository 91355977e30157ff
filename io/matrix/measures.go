package matrix

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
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
	const separators = " ._-:()[]|"
	if alone := strings.TrimRight(name, "0123456789"+separators); isMeasure(alone) && sureQualities[text.Key(alone)] {
		return "", alone
	}
	for i := 1; i < len(name)-1; i++ {
		if strings.IndexByte(separators, name[i]) >= 0 && isMeasure(name[i+1:]) {
			return strings.Trim(name[:i], separators), strings.Trim(name[i+1:], separators)
		}
	}
	for i := len(name) - 2; i > 0; i-- {
		if strings.IndexByte(separators, name[i]) >= 0 && isMeasure(name[:i]) {
			return strings.Trim(name[i+1:], separators), strings.Trim(name[:i], separators)
		}
	}
	return name, ""
}

// findMeasuresInNames fills in the measures where the names of the given columns hold them. A word such as
// "count" is taken for a measure only if most samples have two, and a detection p-value always.
func (h *heading) findMeasuresInNames(columns []int) {
	samples, measures := slices.Clone(h.names), make([]string, len(h.names))
	kinds := map[string][]string{} // by sample
	var sure []int
	for _, j := range columns {
		samples[j], measures[j] = splitMeasure(h.names[j])
		if measures[j] = cmp.Or(measures[j], bareMeasure); sureQualities[text.Key(measures[j])] {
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
	has := make(map[string]bool, len(kept))
	for _, j := range kept {
		has[h.names[j]] = true
	}
	lacking := slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return isQuality(h.measures[j]) || has[h.names[j]] })
	if len(lacking) > 0 {
		r.warn("there is no column of %s for %s, which were set aside", text.Show(chosen), text.ShowSome(pick.Distinct(pick.At(h.names, lacking))))
	}
	return kept, nil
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

// findMeasureColumn returns the column that names the measure of each row, or none.
func findMeasureColumn(header []string, sample [][]string) int {
	for j := range header {
		if !holdsWords(sample, j, 2) {
			continue
		}
		offered, known := pick.Distinct(column(sample, j)), 0
		for _, name := range offered {
			if isMeasure(name) && !qualities[text.Key(name)] {
				known++
			}
		}
		if 2*len(offered) <= len(sample) && 3*known >= len(offered) && !annotations[text.Key(header[j])] {
			return j
		}
	}
	return none
}

// chooseRows takes the rows of one measure, and returns those in the sample.
func (r *reading) chooseRows(sample [][]string, j int) (_ [][]string, err error) {
	offered := pick.Distinct(column(sample, j))
	if len(offered) == 1 && r.opt.Value != "" { // the rows of the others may follow
		r.measure = r.opt.Value
		return sample, nil
	}
	if _, err = r.chooseMeasure(offered); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(sample), func(row []string) bool { return j >= len(row) || !r.isTaken(row[j]) }), nil
}

func (r *reading) isTaken(measure string) bool {
	return measure == r.measure || text.Key(measure) == text.Key(r.measure)
}

// keepRowsOfMeasure drops the rows of other measures, whose values were not read.
func (r *reading) keepRowsOfMeasure() error {
	r.matrix.Rows = withoutCounters(r.matrix.Rows, r.rowMeasures)
	if err := r.reportOtherRows(r.rowMeasures); err != nil {
		return err
	}
	r.keepRows(func(i int) bool { return r.isTaken(r.rowMeasures[i]) })
	return nil
}

func (r *reading) reportOtherRows(measures []string) error {
	offered := pick.Distinct(measures)
	if !slices.ContainsFunc(offered, r.isTaken) {
		return text.Errorf(r.name, r.info.HeaderLine, "there is no measure %s; set value: to one of %s", text.Show(r.measure), text.ShowSome(offered))
	}
	for _, measure := range slices.DeleteFunc(offered, r.isTaken) {
		r.setAside("column", measure, "the rows of another measure than the one taken")
	}
	return nil
}
