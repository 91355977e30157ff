package study

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/survival"
)

// Record is one sample's clinical data.
type Record struct {
	Known  bool // whether it has an outcome
	Days   float64
	Event  bool
	Values []Value // of the config's clinical columns, in order; nil if it is in no table
	Twin   string  // shared by the samples that seem to be one patient under several ids; else empty
}

// Outcome gives the time and the status as a table shows them: 0 or 1, and both NaN if they are not known.
func (r Record) Outcome() (days, event float64) {
	switch {
	case !r.Known:
		return math.NaN(), math.NaN()
	case r.Event:
		return r.Days, 1
	}
	return r.Days, 0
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

func (r *Reader) readClinical(s *Study, columns []string) (err error) {
	if spec := s.source.Covariates; spec != nil {
		if s.covariates, err = r.readTable(s, *spec, columns, true); err != nil {
			return err
		}
		columns = nil
	}
	if s.Spec.Clinical == nil {
		return nil
	}
	spec := *s.Spec.Clinical
	if s.Clinical = s.source.Clinical; s.Clinical != nil {
		return checkTable(s.Clinical, spec, columns)
	}
	if s.Clinical, err = r.readTable(s, spec, columns, false); err != nil {
		return err
	}
	found := s.Clinical.Detected
	spec.ID, spec.Time, spec.Event, spec.Unit = found.ID, found.Time, found.Event, found.Unit
	s.Spec.Clinical = &spec
	return nil
}

func (r *Reader) readTable(s *Study, spec config.Clinical, columns []string, noOutcomes bool) (*clinical.Table, error) {
	if _, err := r.checksum(spec.Path); err != nil {
		return nil, err
	}
	options := clinical.Options{
		Options: r.options(spec.Sheet, spec.Decimal), NoOutcomes: noOutcomes,
		ID: spec.ID, Time: spec.Time, Event: spec.Event, Unit: spec.Unit, EventValue: spec.EventValue,
		Columns: pick.Each(columns, spec.ColumnFor),
	}
	if main := s.Main(); main != nil {
		options.Samples = SpotCheck(main.file.Rows.IDs, main.file.Columns.IDs)
	}
	table, err := clinical.ReadFile(spec.Path, options)
	if err != nil {
		return nil, fault.Mark(err)
	}
	s.setAside("clinical", table.SetAside...)
	s.Warnings = append(s.Warnings, placed(spec.Path, table.Warnings)...)
	return table, nil
}

func (s *Study) matchClinical(columns []string) error {
	s.Records = make([]Record, len(s.Samples))
	if s.covariates != nil {
		position, err := s.find(s.covariates.IDs, "covariates", s.source.Covariates.Path)
		if err != nil {
			return err
		}
		s.fillValues(s.covariates, position, pick.Each(columns, s.source.Covariates.ColumnFor))
		columns = nil
	}
	if s.Clinical == nil {
		return nil
	}
	position, err := s.find(s.Clinical.IDs, "clinical", s.Spec.Clinical.Path)
	if err != nil {
		return err
	}
	s.fillValues(s.Clinical, position, pick.Each(columns, s.Spec.Clinical.ColumnFor))
	if s.Clinical.Days == nil {
		return nil
	}
	for i, row := range position {
		if record := &s.Records[i]; row >= 0 {
			record.Known, record.Days, record.Event = true, s.Clinical.Days[row], s.Clinical.Event[row]
		} else {
			s.SetAside(s.Spec.Name, "clinical", "sample", s.Samples[i], "no usable outcome: left out of the survival models only")
		}
	}
	if matched := pick.Found(position); matched < len(position)*4/5 {
		s.Warn("%s: only %s of study %s's %s have an outcome; exclusions.tsv lists the others",
			s.Spec.Clinical.Path, words.Number(matched), s.Spec.Name, words.Count(len(position), "sample"))
	}
	return nil
}

func (s *Study) fillValues(table *clinical.Table, position []int, columns []string) {
	for _, name := range columns {
		column := table.Columns[name]
		for i, row := range position {
			if row < 0 {
				continue
			}
			value := Value{Number: math.NaN()}
			if column.Numbers != nil {
				value.Number = column.Numbers[row]
			}
			if column.Text != nil {
				value.Text = column.Text[row]
			} else if !math.IsNaN(value.Number) {
				value.Text = value.Label()
			}
			s.Records[i].Values = append(s.Records[i].Values, value)
		}
	}
}

// Label names the value as a level, so that 3 and 3.0 are one, as are two spellings of an accent or a space.
func (v Value) Label() string {
	if math.IsNaN(v.Number) {
		return norm.NFKC.String(strings.Join(strings.Fields(v.Text), " "))
	}
	return strconv.FormatFloat(v.Number, 'f', -1, 64)
}
