package study

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/survival"
)

// Record is one sample's clinical data.
type Record struct {
	Patient string // its own id if no file says
	Known   bool   // whether it has an outcome
	Days    float64
	Event   bool
	Values  []Value // of the config's clinical columns, in order; nil if it is in no table
	Twin    string  // shared by the samples that seem to be one patient under several ids; else empty
	Batch   string  // empty if the study has no batch key, or the sample no batch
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

// EventDays gives the times of the events.
func EventDays(records []Record) (days []float64) {
	for _, record := range records {
		if record.Known && record.Event {
			days = append(days, record.Days)
		}
	}
	return days
}

// ValuesAt gives one clinical column of some records. It is missing for those in no table.
func ValuesAt(records []Record, column int) []Value {
	return pick.Each(records, func(r Record) Value {
		if r.Values == nil {
			return Value{Number: math.NaN()}
		}
		return r.Values[column]
	})
}

func valueAt(column clinical.Column, row int) Value {
	value := Value{Number: math.NaN()}
	if column.Numbers != nil {
		value.Number = column.Numbers[row]
	}
	if column.Text != nil {
		value.Text = column.Text[row]
	} else if !math.IsNaN(value.Number) {
		value.Text = value.Label()
	}
	return value
}

func textValue(text string) Value { return Value{Text: text, Number: math.NaN()} }

// asNumber also reads a number that stands among words. It is NaN for a word.
func (v Value) asNumber() float64 {
	if !math.IsNaN(v.Number) {
		return v.Number
	}
	if number, err := strconv.ParseFloat(v.Label(), 64); err == nil && !math.IsInf(number, 0) {
		return number
	}
	return math.NaN()
}

// level is the same for values that differ only in case or in how a number is written. It is empty if v is missing.
func (v Value) level() string {
	if v.Text == "" {
		return ""
	}
	return strings.ToLower(Value{Text: v.Text, Number: v.asNumber()}.Label())
}

func (v Value) equals(text string) bool { return v.level() == textValue(text).level() }

func (v Value) shown() string {
	if v.Text == "" {
		return "missing"
	}
	return v.Label()
}

// levelsOf lists the distinct values: numbers by size, then words by the alphabet.
func levelsOf(values []Value) []Value {
	present := pick.Where(pick.Groups(values, Value.level), func(alike []Value) bool { return alike[0].Text != "" })
	levels := pick.Each(present, func(alike []Value) Value { return alike[0] })
	slices.SortFunc(levels, func(a, b Value) int {
		// Negated and reversed, so that NaN comes last.
		return cmp.Or(cmp.Compare(-b.asNumber(), -a.asNumber()), strings.Compare(a.level(), b.level()))
	})
	return levels
}

// Label names the value as a level, so that 3 and 3.0 are one, as are two spellings of an accent or a space.
func (v Value) Label() string {
	if math.IsNaN(v.Number) {
		return norm.NFKC.String(strings.Join(strings.Fields(v.Text), " "))
	}
	return strconv.FormatFloat(v.Number, 'f', -1, 64)
}
