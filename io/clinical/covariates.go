package clinical

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
)

// readCovariate returns a further column. It is numeric if most of its values are.
func (t *Table) readCovariate(s *sheet, name string, entries []entry, isCategory bool) (Column, error) {
	v, err := s.named(name, asCovariate)
	if err != nil {
		return Column{}, err
	}
	column := Column{Text: make([]string, len(entries))}
	records := make([]int, len(entries))
	var disputed []string
	numbers, others := 0, 0
	diagnoses := s.diagnoses()
	for k, e := range entries {
		i, agreed := v.valueOf(e.ownDiagnosis(v, diagnoses))
		if !agreed {
			disputed = append(disputed, e.who)
		}
		if records[k] = i; i < 0 {
			continue
		}
		if column.Text[k] = v.cells[i]; text.IsNumber(v.cells[i]) {
			numbers++
		} else if !text.IsMissingNumber(v.cells[i]) {
			others++
		}
	}
	if disputed = pick.Distinct(disputed); len(disputed) > 0 {
		t.warn("column %s is taken as missing for %s whose records disagree: %s", text.Show(v.name), words.Count(len(disputed), "patient"), text.ShowSome(disputed))
	}
	if others > 0 && (isCategory || others >= numbers) || numbers == 0 && slices.ContainsFunc(column.Text, func(cell string) bool { return cell != "" }) {
		return column, nil
	}
	return t.withNumbers(s, v, column, records)
}

// withNumbers parses a column whose cells come from the given records.
func (t *Table) withNumbers(s *sheet, v *variable, column Column, records []int) (Column, error) {
	style := text.Style{Mark: '.'}
	if slices.ContainsFunc(column.Text, func(cell string) bool { return strings.ContainsAny(cell, ".,") }) {
		style = s.Style(column.Text) // which may look through the whole table
	}
	column.Numbers = make([]float64, len(records))
	infinities := 0
	for k, cell := range column.Text {
		value, err := grid.Finite(style, cell)
		if err != nil {
			return Column{}, s.cellError(v, records[k], err)
		}
		if column.Numbers[k] = value; math.IsNaN(value) {
			if column.Text[k] = ""; text.IsNumber(cell) {
				infinities++
			}
		}
	}
	if infinities > 0 {
		t.warn("column %s: read %s of -Inf or Inf as missing", text.Show(v.name), words.Count(infinities, "value"))
	}
	return column, nil
}

// valueOf returns the record that gives an entry's value, or -1. The preferred
// records decide if any of them has a value.
func (v *variable) valueOf(e entry) (record int, agreed bool) {
	for _, records := range [][]int{e.preferred, e.own, e.records} {
		record = -1
		for _, i := range records {
			switch {
			case i >= len(v.cells) || text.IsMissing(v.cells[i]): // a follow-up table adds only to the outcomes
			case record < 0:
				record = i
			case !strings.EqualFold(v.cells[i], v.cells[record]):
				return -1, false
			}
		}
		if record >= 0 {
			break
		}
	}
	return record, true
}

// prefer marks, among an entry's several records, those of the tumour sample that ident.ChooseAcross
// keeps; and of these, GDC's primary diagnosis or else the first visit.
func (s *sheet) prefer(entries []entry, c columns) {
	primary, samples, kinds := s.first("diagnosisisprimarydisease"), cmp.Or(c.sample, c.id), s.kinds()
	for k, e := range entries {
		records := pick.Where(e.own, func(i int) bool { return i < len(kinds) })
		if len(records) < 2 {
			continue
		}
		origins := pick.Each(records, func(i int) ident.Origin {
			return ident.Origin{Sample: samples.cells[i], Patient: e.who, Kind: kinds[i]}
		})
		keep := ident.ChooseAcross(origins)[0].Keep
		records = pick.Where(records, func(i int) bool { return len(keep) > 0 && samples.cells[i] == origins[keep[0]].Sample })
		if primary != nil {
			records = pick.Where(records, func(i int) bool { return strings.EqualFold(primary.cells[i], "true") })
		} else if first := pick.Where(records, func(i int) bool { return slices.Contains(e.firstVisit, i) }); len(first) > 0 {
			records = first
		}
		entries[k].preferred = records
	}
}
