package study

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/survival"
)

// Record is one sample's clinical data.
type Record struct {
	Known  bool // whether it has an outcome
	Days   float64
	Event  bool
	Values []Value // of the config's clinical columns, in order; nil if it is in no table
}

// Value is one cell of a clinical column. Text is empty where it is missing,
// and Number is NaN there and throughout a column that is not numeric.
type Value struct {
	Text   string
	Number float64
}

// Outcomes gathers the outcomes that are known, in one stratum.
func Outcomes(records []Record) (y survival.Outcomes, events int) {
	for _, record := range records {
		if record.Known {
			y.Time, y.Event = append(y.Time, record.Days), append(y.Event, record.Event)
			if record.Event {
				events++
			}
		}
	}
	return y, events
}

func (r *Reader) readClinical(s *Study, columns []string) error {
	if s.Spec.Clinical == nil {
		return nil
	}
	spec := *s.Spec.Clinical
	if _, err := r.checksum(spec.Path); err != nil {
		return err
	}
	options := clinical.Options{
		Options: r.options(spec.Sheet, spec.Decimal),
		ID:      spec.ID, Time: spec.Time, Event: spec.Event, Unit: spec.Unit, EventValue: spec.EventValue,
	}
	if s.Anchor != nil {
		options.Samples = SpotCheck(s.Anchor.file.Rows.IDs, s.Anchor.file.Columns.IDs)
	}
	for _, name := range columns {
		options.Columns = append(options.Columns, s.columnFor(name))
	}
	table, err := clinical.ReadFile(spec.Path, options)
	if err != nil {
		return fault.Mark(err)
	}
	found := table.Detected
	spec.ID, spec.Time, spec.Event, spec.Unit = found.ID, found.Time, found.Event, found.Unit
	s.Clinical, s.Spec.Clinical = table, &spec
	s.setAside("clinical", table.SetAside...)
	s.Warnings = append(s.Warnings, placed(spec.Path, table.Warnings)...)
	return nil
}

func (s *Study) columnFor(name string) string { return cmp.Or(s.Spec.Clinical.Columns[name], name) }

func (s *Study) matchClinical(columns []string) error {
	s.Records = make([]Record, len(s.Anchor.Samples))
	if s.Clinical == nil {
		return nil
	}
	position, err := s.find(s.Clinical.IDs, "clinical", s.Spec.Clinical.Path)
	if err != nil {
		return err
	}
	for i, row := range position {
		if row < 0 {
			s.setAside("clinical", ident.Exclusion{Kind: "sample", ID: s.Anchor.Samples[i], Reason: "no usable outcome: left out of the survival models only"})
			continue
		}
		s.Records[i] = Record{Known: true, Days: s.Clinical.Days[row], Event: s.Clinical.Event[row]}
		for _, name := range columns {
			column := s.Clinical.Columns[s.columnFor(name)]
			value := Value{Text: column.Text[row], Number: math.NaN()}
			if column.Numbers != nil {
				value.Number = column.Numbers[row]
			}
			s.Records[i].Values = append(s.Records[i].Values, value)
		}
	}
	if matched := Found(position); matched < len(position)*4/5 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%s: only %s of study %s's %s have an outcome; exclusions.tsv lists the others",
			s.Spec.Clinical.Path, words.Number(matched), s.Spec.Name, words.Count(len(position), "sample")))
	}
	return nil
}

// Label names the value as a level, so that 3 and 3.0 are one, as are two spellings of an accent or a space.
func (v Value) Label() string {
	if math.IsNaN(v.Number) {
		return norm.NFKC.String(strings.Join(strings.Fields(v.Text), " "))
	}
	return strconv.FormatFloat(v.Number, 'f', -1, 64)
}
