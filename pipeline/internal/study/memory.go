package study

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline/internal/config"
)

// Data given in memory have passed no reader, so they are checked here.

type heldValues []float64

func (h heldValues) ReadAt(into []float64, offset int) error {
	copy(into, h[offset:])
	return nil
}

func (m *Matrix) hold(given *matrix.Matrix) error {
	switch {
	case given == nil || len(given.Values) == 0:
		return fault.Errorf("%s is empty; give features in rows and samples in columns", m.Spec.Path)
	case len(given.Values) != len(given.Rows)*len(given.Columns):
		return fault.Errorf("%s has %d values for %d rows and %d columns; give one for each cell, and NaN for a gap", m.Spec.Path, len(given.Values), len(given.Rows), len(given.Columns))
	case slices.ContainsFunc(given.Values, infinite):
		return fault.Errorf("%s has an infinite value; write NaN for a gap", m.Spec.Path)
	}
	m.file, m.values = describeFile(given, &matrix.Info{Layout: "in memory", FeaturesInRows: true}), heldValues(given.Values)
	return nil
}

// holdTable takes a clinical table as its exported fields have it. If it was read from a file and then
// changed, that file still gives the columns that were not asked for then.
func (s *Study) holdTable(given *clinical.Table) {
	s.Clinical = &clinical.Table{
		IDs: given.IDs, Days: given.Days, Event: given.Event, Columns: given.Columns, Unread: given.Unread,
		Origins: given.Origins, Detected: given.Detected, SetAside: given.SetAside,
	}
	s.tables = append(s.tables, s.Clinical)
	s.addTable(given)
	spec := *s.Spec.Clinical
	spec.Endpoint = strings.ToUpper(cmp.Or(spec.Endpoint, given.Detected.Endpoint))
	s.Spec.Clinical = &spec
}

func infinite(x float64) bool { return math.IsInf(x, 0) }

func checkTable(t *clinical.Table, spec config.Clinical, columns []string) error {
	switch rows := len(t.IDs); {
	case t.Days != nil && len(t.Days) != rows || len(t.Event) != len(t.Days):
		return fault.Errorf("%s has %d ids, %d times and %d statuses; give one of each for every patient", spec.Path, rows, len(t.Days), len(t.Event))
	case slices.ContainsFunc(t.Days, func(days float64) bool { return !(days >= 0) || infinite(days) }):
		return fault.Errorf("%s has a time that is negative or not finite; leave that patient out of the table", spec.Path)
	case len(pick.Distinct(t.IDs)) < rows:
		return fault.Errorf("%s repeats an id; keep one row a patient", spec.Path)
	}
	for _, name := range pick.Each(columns, spec.ColumnFor) {
		column := t.Columns[name]
		if text, numbers := column.Text, column.Numbers; text == nil && numbers == nil || text != nil && len(text) != len(t.IDs) ||
			numbers != nil && len(numbers) != len(t.IDs) || slices.ContainsFunc(numbers, infinite) {
			return fault.Errorf("%s needs a column %q with a text or a finite number for each of its %d patients", spec.Path, name, len(t.IDs))
		}
	}
	return nil
}
