package clinical

import (
	"errors"
	"slices"
)

// ErrNoOutcomes is in the error for a table in which no column is recognised as the time, or none as the status.
var ErrNoOutcomes = errors.New("no outcomes are recognised")

// unrecognised is a question about the outcome's columns.
type unrecognised struct{ error }

func (u unrecognised) Unwrap() []error { return []error{u.error, ErrNoOutcomes} }

// HintsAtOutcomes reports whether a table that was read with NoOutcomes has columns that may yet be a time
// and a status.
func (t *Table) HintsAtOutcomes() bool {
	if t.sheet == nil {
		return false
	}
	var hasTime, hasStatus bool
	for _, v := range t.sheet.variables {
		endpoint, exact := v.endpoint()
		if (exact || endpoint == overallSurvival || slices.Contains(timeNames, v.key)) && !v.isEmpty() {
			return true
		}
		hasTime = hasTime || v.couldBeTime()
		hasStatus = hasStatus || v.looksLikeStatus()
	}
	return hasTime && hasStatus
}

func (v *variable) couldBeTime() bool {
	named := survivalLike.MatchString(v.key) || timeLike.MatchString(v.key)
	return named && !slices.Contains(wordsOf(v.heading), "age") && v.holdsTimes()
}
