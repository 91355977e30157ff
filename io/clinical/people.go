package clinical

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/internal/text"
)

// A name alone does not make a column one of patients: "donor" may be a hospital, and "case" a diagnosis.
const (
	usualSamples = 4  // of a patient, on average; more are believed only if their outcomes agree
	mostSamples  = 20 // more are not believed at all
)

// As in "assigned unique patient id".
var namesAPerson = regexp.MustCompile(
	`\b(patient|pat|pt|subject|subj|donor|participant|individual|person|case)( \w+)? ` +
		`(id|identifier|number|no|nr|code|key|name)$`)

// findPatients gives the column that names the patients of the ids, or nil.
func (s *sheet) findPatients(c columns) *variable {
	for _, v := range s.withKeys(patientNames) {
		if c.id.belongsTo(v) && (c.id.samplesEach(v) <= usualSamples || !c.outcomesDifferWithin(v)) {
			return v
		}
	}
	for _, v := range s.variables {
		name := strings.Join(wordsOf(nameSuffix.ReplaceAllString(v.name, "")), " ")
		if v == c.id || !namesAPerson.MatchString(name) {
			continue
		}
		if c.id.belongsTo(v) && c.id.samplesEach(v) > 1 && !c.outcomesDifferWithin(v) {
			return v
		}
	}
	return nil
}

// samplesEach is the average number of these samples that have one value of patient.
func (v *variable) samplesEach(patient *variable) float64 {
	owner, _ := v.owners(patient)
	return float64(len(owner)) / float64(max(1, len(pick.Distinct(slices.Collect(maps.Values(owner))))))
}

// outcomesDifferWithin reports whether most values that stand on several rows stand beside different times.
func (c columns) outcomesDifferWithin(patient *variable) bool {
	if c.event == nil {
		return false
	}
	named := pick.Where(pick.All(len(patient.cells)), func(row int) bool { return !text.IsMissing(patient.cells[row]) })
	balance := 0
	for _, rows := range pick.Groups(named, func(row int) string { return patient.cells[row] }) {
		differ := slices.ContainsFunc(c.times, func(time *variable) bool {
			return len(slices.DeleteFunc(pick.Distinct(pick.At(time.cells, rows)), text.IsMissingNumber)) > 1
		})
		if differ {
			balance++
		} else if len(rows) > 1 {
			balance--
		}
	}
	return balance > 0
}

// warnOfFewPatients doubts a column of patients that would cost the study most of its samples, unless the
// outcomes bear it out.
func (t *Table) warnOfFewPatients(c columns) {
	if c.sample == c.patient || c.sample.samplesEach(c.patient) <= usualSamples {
		return
	}
	if c.event != nil && !c.outcomesDifferWithin(c.patient) {
		return
	}
	values := slices.DeleteFunc(pick.Distinct(c.patient.cells), text.IsMissing)
	t.warn("column %s is taken to name the patients, but has only %s (%s) for %s, and one sample of each is kept; "+
		"if it names groups, set patient: to another column, or patient: none",
		text.Show(c.patient.name), words.Count(len(values), "value"), text.ShowSome(values),
		words.Count(len(pick.Distinct(c.sample.cells)), "sample"))
}

// holdsGroups is true of a column with too few values to be ids.
func (v *variable) holdsGroups() bool {
	const mostGroups, fewestRowsEach = 10, 5
	seen := map[string]bool{}
	for _, cell := range v.cells {
		seen[cell] = true
		if len(seen) > mostGroups {
			return false
		}
	}
	return len(v.cells) >= fewestRowsEach*max(2, len(seen))
}
