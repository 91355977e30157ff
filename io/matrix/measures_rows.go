package matrix

import (
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

// findMeasureColumn returns the column that names the measure of each row, or none.
// If it names several, the ids in some other column must repeat.
func findMeasureColumn(header []string, sample [][]string) int {
	sample = pick.Where(sample, func(row []string) bool { return len(row) == len(header) })
	labels := pick.Where(pick.All(len(header)), func(j int) bool { return j == 0 || holdsWords(sample, j, 2) })
	for _, j := range labels {
		measures := column(sample, j)
		offered := pick.Distinct(measures)
		if len(sample) < 2*max(1, len(offered)) || annotations[text.Key(header[j])] || !areMeasures(offered) {
			continue
		}
		repeats := func(ids int) bool {
			return ids != j && !tellsApart(withoutCounters(column(sample, ids), measures), nil)
		}
		if len(offered) == 1 || slices.ContainsFunc(labels[:min(len(labels), 3)], repeats) {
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
	all := slices.Clone(r.matrix.Rows)
	r.keepRows(func(i int) bool { return r.isTaken(r.rowMeasures[i]) })
	r.warnOfLacking(all, r.matrix.Rows)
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
