package matrix

import (
	"fmt"
	"math"
	"strings"

	"github.com/integrate/integrate/io/internal/text"
)

// unassigned are the counts of reads that STAR and HTSeq list among the genes.
var unassigned = text.Set(`N_unmapped N_multimapping N_noFeature N_ambiguous
	__no_feature __ambiguous __too_low_aQual __not_aligned __alignment_not_unique no_feature ambiguous too_low_aQual not_aligned alignment_not_unique`)

// tidy sets aside what only the whole table shows to be no data, and names samples as other files do.
func (r *reading) tidy() {
	m := &r.matrix
	isSummary := summaries(m.Rows)
	r.keepRows(func(i int) bool {
		id := m.Rows[i]
		var reason string
		switch {
		case id == "" && r.info.RowLines != nil:
			id, reason = fmt.Sprintf("line %d", r.info.RowLines[i]), "a row without an id"
		case id == "":
			id, reason = fmt.Sprintf("row %d", i+1), "a row without an id"
		case unassigned[id]:
			reason = "a count of unassigned reads, not a gene"
		case len(m.Rows) > 2 && isSummary(id):
			reason = "a row of totals or other statistics"
		case namesQuality(id):
			reason = "the quality of a value, not a value"
		default:
			return true
		}
		r.setAside("feature", id, reason)
		return false
	})
	r.dropUnnamedTotals()
	m.Rows, m.Columns = r.plainSamples(m.Rows), r.plainSamples(m.Columns)
	for i, symbol := range r.info.Symbols {
		if text.IsMissingNumber(symbol) || strings.ContainsAny(symbol, "/,; ") {
			r.info.Symbols[i] = ""
		}
	}
}

func namesQuality(id string) bool {
	_, measure := splitMeasure(id)
	return lettersAmong(measure, sureQualities)
}

func (r *reading) plainSamples(ids []string) []string {
	names := text.PlainSamples(ids)
	if names == nil || r.oneSample {
		return ids
	}
	r.note("shortened the names of the samples, such as %s to %s", text.Show(ids[0]), text.Show(names[0]))
	return names
}

// keepRows drops in place the rows that keep refuses. When it is asked of a row, that has not been moved.
func (r *reading) keepRows(keep func(i int) bool) {
	m, info := &r.matrix, &r.info
	width, kept := len(m.Columns), 0
	for i := range m.Rows {
		if !keep(i) {
			continue
		}
		if kept < i {
			m.Rows[kept] = m.Rows[i]
			copy(m.Values[kept*width:], m.Values[i*width:][:width])
			if info.RowLines != nil {
				info.RowLines[kept] = info.RowLines[i]
			}
			if info.Symbols != nil {
				info.Symbols[kept] = info.Symbols[i]
			}
		}
		kept++
	}
	m.Rows, m.Values = m.Rows[:kept], m.Values[:kept*width]
	info.RowLines, info.Symbols = info.RowLines[:min(kept, len(info.RowLines))], info.Symbols[:min(kept, len(info.Symbols))]
}

// dropUnnamedTotals sets aside a first or last row or column that is the sum of the others, whatever its name.
func (r *reading) dropUnnamedTotals() {
	m := &r.matrix
	report := func(kind, id string) {
		r.setAside(kind, id, "the sum of the others")
		r.warn("%s is the sum of the others and was set aside", text.Show(id))
	}
	width := len(m.Columns)
	if total := findTotal(m.Values, len(m.Rows), width, width, 1); total != none {
		report("feature", m.Rows[total])
		r.keepRows(func(i int) bool { return i != total })
	}
	if total := findTotal(m.Values, width, 1, len(m.Rows), width); total != none {
		report("column", m.Columns[total])
		from := 0
		if total == 0 {
			from = 1
		}
		for i := range m.Rows {
			copy(m.Values[i*(width-1):], m.Values[i*width+from:][:width-1])
		}
		m.Columns, m.Values = m.Columns[from:][:width-1], m.Values[:len(m.Rows)*(width-1)]
	}
}

// findTotal looks at n lines of values, which start step apart and have the given length and stride.
// It returns the first or the last if that is the sum of the others, or none.
func findTotal(values []float64, n, step, length, stride int) int {
	const fewestTerms, fewestSums, tolerance = 5, 3, 1e-6
	for _, total := range []int{n - 1, 0} {
		sums := 0 // those of several terms, which are no accident
		for k := 0; k < length && sums >= 0 && n > fewestTerms; k++ {
			sum, terms := 0.0, 0
			for i := range n {
				if x := values[i*step+k*stride]; i != total && x != 0 && !math.IsNaN(x) {
					sum, terms = sum+x, terms+1
				}
			}
			if math.Abs(values[total*step+k*stride]-sum) > tolerance*math.Abs(sum) {
				sums = -1
			} else if terms >= fewestTerms && !math.IsNaN(values[total*step+k*stride]) {
				sums++
			}
		}
		if sums >= fewestSums {
			return total
		}
	}
	return none
}
