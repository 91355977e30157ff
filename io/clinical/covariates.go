package clinical

import (
	"math"
	"slices"
	"strings"

	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
)

// readCovariate returns a further column. It is numeric if most of its values are.
func (t *Table) readCovariate(s *sheet, name string, patients []patient) (Column, error) {
	v, err := s.named(name, "this study's clinical.columns")
	if err != nil {
		return Column{}, err
	}
	column := Column{Text: make([]string, len(patients))}
	records := make([]int, len(patients))
	var disputed []string
	numbers, words := 0, 0
	for k, p := range patients {
		i, agreed := v.valueOf(p)
		if !agreed {
			disputed = append(disputed, p.id)
		}
		if records[k] = i; i < 0 {
			continue
		}
		if column.Text[k] = v.cells[i]; text.IsNumber(v.cells[i]) {
			numbers++
		} else if !text.IsMissingNumber(v.cells[i]) {
			words++
		}
	}
	if len(disputed) > 0 {
		t.warn("column %s is taken as missing for %s whose records disagree: %s", text.Show(v.name), text.Count(len(disputed), "patient"), text.ShowSome(disputed))
	}
	if words > 0 && words >= numbers || numbers == 0 && slices.ContainsFunc(column.Text, func(cell string) bool { return cell != "" }) {
		return column, nil
	}
	return t.withNumbers(s, v, column, records)
}

// withNumbers parses a column whose cells come from the given records.
func (t *Table) withNumbers(s *sheet, v *variable, column Column, records []int) (Column, error) {
	style := s.Style(column.Text)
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
		t.warn("column %s: read %s of -Inf or Inf as missing", text.Show(v.name), text.Count(infinities, "value"))
	}
	return column, nil
}

// valueOf returns the record that gives a patient's value, or -1. The preferred
// records decide if any of them has a value.
func (v *variable) valueOf(p patient) (record int, agreed bool) {
	for _, records := range [][]int{p.preferred, p.records} {
		record = -1
		for _, i := range records {
			switch {
			case text.IsMissing(v.cells[i]):
			case record < 0:
				record = i
			case v.cells[i] != v.cells[record]:
				return -1, false
			}
		}
		if record >= 0 {
			break
		}
	}
	return record, true
}

// prefer marks, among several records of a patient, those of GDC's primary
// diagnosis or of the tumour sample that ident.ChooseSamples keeps.
func (s *sheet) prefer(patients []patient, ids *variable) {
	primary := s.first("diagnosisisprimarydisease")
	for k, p := range patients {
		if len(p.records) == 1 {
			continue
		}
		var samples []string
		for _, i := range p.records {
			samples = append(samples, ids.cells[i])
		}
		slices.Sort(samples)
		samples = slices.Compact(samples)
		keep, _, _ := ident.ChooseSamples(samples) // no id is repeated
		for _, i := range p.records {
			if len(keep) > 0 && ids.cells[i] == samples[keep[0]] && (primary == nil || strings.EqualFold(primary.cells[i], "true")) {
				patients[k].preferred = append(patients[k].preferred, i)
			}
		}
	}
}
