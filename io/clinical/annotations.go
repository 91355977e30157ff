package clinical

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/internal/text"
)

// Annotations are what all the columns of a table say of some samples, whether they have an outcome or not.
type Annotations struct {
	table   *Table
	entries []entry // one for each sample
}

// About finds the rows of each sample: its own, and for what those leave open, its patient's.
// patientsOf names the patient of each id, as far as a study's files tell.
// A table that was not read from a file has only its Columns to give.
func (t *Table) About(samples []string, patientsOf func(ids []string) []string) *Annotations {
	if len(samples) == 0 {
		return &Annotations{table: t}
	}
	rowSamples, rowPatients := t.rowIDs()
	patients := patientsOf(samples)
	own := rowsOfEach(samples, rowSamples)
	ofPatient := rowsOfEach(patients, pick.Each(rowPatients, patientOf))

	// A lone column of ids may hold samples or patients, and the two may be numbered alike.
	if slices.Equal(rowSamples, rowPatients) {
		if countFound(own) <= countFound(ofPatient) && !slices.ContainsFunc(samples, isBarcode) {
			own = ofPatient
		}
		if countFound(ofPatient) < len(samples) {
			if siblings := rowsOfEach(patients, patientsOf(rowSamples)); countFound(siblings) > countFound(ofPatient) {
				ofPatient = siblings
			}
		}
	}
	a := &Annotations{table: t, entries: make([]entry, len(samples))}
	for i, sample := range samples {
		a.entries[i] = entry{id: sample, who: patients[i], own: own[i], records: ofPatient[i]}
		if own[i] == nil {
			a.entries[i].own = ofPatient[i]
		}
	}
	if t.sheet != nil {
		a.markFirstVisits()
		t.sheet.prefer(a.entries, t.chosen)
	}
	return a
}

// rowIDs gives the sample and the patient of each row. They are the same if the table names only one.
func (t *Table) rowIDs() (samples, patients []string) {
	if t.sheet == nil {
		return t.IDs, t.IDs
	}
	return cmp.Or(t.chosen.sample, t.chosen.id).cells, cmp.Or(t.chosen.patient, t.chosen.id).cells
}

// rowsOfEach lists the rows that match each id.
func rowsOfEach(ids, rowIDs []string) [][]int {
	named := pick.Where(pick.All(len(rowIDs)), func(row int) bool { return !lacksID(rowIDs[row]) })
	groups := pick.Groups(named, func(row int) string { return rowIDs[row] })
	distinct := pick.Each(groups, func(rows []int) string { return rowIDs[rows[0]] })
	found := make([][]int, len(ids))
	for i, at := range ident.MatchSamples(ids, distinct) {
		if at >= 0 {
			found[i] = groups[at]
		}
	}
	return found
}

func countFound(rows [][]int) int { return pick.Count(rows, func(r []int) bool { return r != nil }) }

func (a *Annotations) markFirstVisits() {
	isFirst := map[int]bool{}
	for _, e := range a.table.entries {
		for _, row := range e.firstVisit {
			isFirst[row] = true
		}
	}
	for i, e := range a.entries {
		a.entries[i].firstVisit = pick.Where(e.own, func(row int) bool { return isFirst[row] })
	}
}

// Names lists the table's columns, but for those that give the ids and the outcome.
func (a *Annotations) Names() []string {
	t := a.table
	if t.sheet == nil {
		return slices.Sorted(maps.Keys(t.Columns))
	}
	c := t.chosen
	taken := slices.Concat(c.times, c.living, []*variable{c.id, c.sample, c.patient, c.event, c.start})
	taken = pick.Where(taken, func(v *variable) bool { return v != nil })
	others := pick.Where(t.sheet.variables, func(v *variable) bool {
		// A column of "key: value" cells is listed under its key.
		return v.name != "" && (v.heading == v.name || v.key == nameKey(v.heading)) &&
			!slices.ContainsFunc(taken, v.isSame)
	})
	return pick.Distinct(namesOf(others))
}

// isSame also knows one column under two names.
func (v *variable) isSame(other *variable) bool {
	return v.sameName(other) || &v.cells[0] == &other.cells[0]
}

// Column gives each sample's value in a column, which is numeric only if all those values are.
// It is missing for a sample that has no row, or whose rows disagree.
func (a *Annotations) Column(name string) (Column, error) {
	if a.table.sheet != nil {
		var unheard Table // takes the warnings, which are meant for a covariate
		return unheard.readCovariate(a.table.sheet, name, a.entries, true)
	}
	column, has := a.table.Columns[name]
	if !has {
		return Column{}, fmt.Errorf("%w %s", ErrNoColumn, text.Show(name))
	}
	return column.at(pick.Each(a.entries, func(e entry) int {
		if e.own == nil {
			return -1
		}
		return e.own[0]
	})), nil
}

// Levels lists the distinct texts of a column, in all the table's rows.
func (a *Annotations) Levels(name string) []string {
	cells := a.table.Columns[name].Text
	if s := a.table.sheet; s != nil {
		v, err := s.named(name, asCovariate)
		if err != nil {
			return nil
		}
		cells = v.cells
	}
	return slices.DeleteFunc(pick.Distinct(cells), text.IsMissing)
}

// at takes some entries of a column. One that it lacks, such as -1, is missing.
func (c Column) at(rows []int) Column {
	return Column{Text: takeOr(c.Text, rows, ""), Numbers: takeOr(c.Numbers, rows, math.NaN())}
}

func takeOr[T any](from []T, rows []int, missing T) []T {
	if from == nil {
		return nil
	}
	return pick.Each(rows, func(row int) T {
		if row < 0 || row >= len(from) {
			return missing
		}
		return from[row]
	})
}

// Only returns the table of some of its IDs, given by position. If it comes from a file, its Columns
// are read again, so that a word in a row that is left out no longer makes a column text.
func (t *Table) Only(rows []int) *Table {
	part := *t
	part.IDs = pick.At(t.IDs, rows)
	part.Days = takeOr(t.Days, rows, 0)
	part.Event = takeOr(t.Event, rows, false)
	if t.sheet != nil {
		part.entries = pick.At(t.entries, rows)
		part.Warnings = nil
		part.readColumns()
		return &part
	}
	part.Columns = map[string]Column{}
	for name, column := range t.Columns {
		part.Columns[name] = column.at(rows)
	}
	return &part
}
