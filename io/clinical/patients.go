package clinical

import (
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/io/internal/text"
)

// patient is the records that share an id or a TCGA patient.
type patient struct {
	id        string
	records   []int
	preferred []int // the records that speak first for covariates
}

func (t *Table) groupRecords(ids *variable) []patient {
	var patients []patient
	index := make(map[string]int, len(ids.cells))
	for i, cell := range ids.cells {
		if cell == "" || cell == "NA" || cell == "--" {
			t.setAside(ids.place(i), "no id in the clinical table")
			continue
		}
		id := patientOf(cell)
		if k, ok := index[id]; ok {
			patients[k].records = append(patients[k].records, i)
			continue
		}
		index[id] = len(patients)
		patients = append(patients, patient{id: id, records: []int{i}})
	}
	return patients
}

// mergePatients fills in the outcomes and returns the usable patients.
func (t *Table) mergePatients(s *sheet, c columns, o outcomes) ([]patient, error) {
	var usable []patient
	merged, censoredWithoutTime := 0, 0
	for _, p := range t.groupRecords(c.id) {
		if len(p.records) > 1 {
			merged++
		}
		if v, a, b := o.contradiction(c, p.records); v != nil {
			if c.id.cells[a] != c.id.cells[b] {
				t.setAside(p.id, fmt.Sprintf("the patient's samples disagree on %s (%s and %s)", v.name, v.place(a), v.place(b)))
				continue
			}
			return nil, s.cellError(v, b, fmt.Errorf("%s is repeated, with %s here but %s at %s; correct or delete one, or set id: to a column that tells them apart",
				text.Show(c.id.cells[b]), text.Show(v.cells[b]), text.Show(v.cells[a]), v.place(a)))
		}
		state, days := o.merge(p.records)
		switch {
		case state == unknown:
			t.setAside(p.id, "no event status")
		case math.IsNaN(days) || math.IsInf(days, 0):
			t.setAside(p.id, "no survival time")
			if state == censored {
				censoredWithoutTime++
			}
		case days < 0:
			t.setAside(p.id, "a negative survival time")
		default:
			usable = append(usable, p)
			t.IDs, t.Days, t.Event = append(t.IDs, p.id), append(t.Days, days), append(t.Event, state == event)
		}
	}
	if merged > 0 {
		t.Notes = append(t.Notes, "merged the records of "+text.Count(merged, "patient"))
	}
	if len(usable) == 0 {
		return nil, s.headerError("no patient has an id in %s, a time of zero or more in %s and a status in %s; check id:, time: and event",
			text.Show(c.id.name), text.Show(c.timeName()), text.Show(c.event.name))
	}
	if censoredWithoutTime > 0 && !slices.Contains(t.Event, false) {
		if c.times[0].key == deathDay {
			return nil, s.headerError("%s gives no censored patient a time, which would leave only the deaths; set time: to \"DEATH|FOLLOW-UP\" with two of %s", text.Show(c.timeName()), s.names())
		}
		t.warn("none of the %d censored patients has a time in %s, which leaves only the events", censoredWithoutTime, text.Show(c.timeName()))
	}
	return usable, nil
}

// contradiction finds two records that give different statuses, or different times
// other than times of follow-up. It returns nil if there are none.
func (o outcomes) contradiction(c columns, records []int) (v *variable, first, second int) {
	withStatus, withTime := -1, -1
	for _, i := range records {
		if o.statuses[i] != unknown {
			if withStatus >= 0 && o.statuses[i] != o.statuses[withStatus] {
				return c.event, withStatus, i
			}
			withStatus = i
		}
		if days := o.days[0]; !math.IsNaN(days[i]) {
			if withTime >= 0 && days[i] != days[withTime] {
				return c.times[0], withTime, i
			}
			withTime = i
		}
	}
	return nil, 0, 0
}

// merge returns the status of a patient and the latest time that goes with it.
func (o outcomes) merge(records []int) (state status, days float64) {
	for _, i := range records {
		state = max(state, o.statuses[i])
	}
	times := o.days[:1]
	if state == censored && len(o.days) > 1 {
		times = o.days[1:]
	}
	days = math.NaN()
	for _, column := range times {
		for _, i := range records {
			if math.IsNaN(days) || column[i] > days {
				days = column[i]
			}
		}
	}
	return state, days
}
