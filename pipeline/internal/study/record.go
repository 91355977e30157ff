package study

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/integrate/integrate/internal/pick"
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

// ValuesAt gives one clinical column of some records. It is missing for those in no table.
func ValuesAt(records []Record, column int) []Value {
	return pick.Each(records, func(r Record) Value {
		if r.Values == nil {
			return Value{Number: math.NaN()}
		}
		return r.Values[column]
	})
}

// Label names the value as a level, so that 3 and 3.0 are one, as are two spellings of an accent or a space.
func (v Value) Label() string {
	if math.IsNaN(v.Number) {
		return norm.NFKC.String(strings.Join(strings.Fields(v.Text), " "))
	}
	return strconv.FormatFloat(v.Number, 'f', -1, 64)
}
