package clinical

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/internal/text"
)

// entry is one id of the Table, with its records.
type entry struct {
	id, who    string
	own        []int // the records with this id
	records    []int // all of the patient's
	firstVisit []int // those of own with the earliest time
	preferred  []int // those that speak first for covariates
}

func (t *Table) groupRecords(c columns) []entry {
	var entries []entry
	index := make(map[string]int, len(c.id.cells))
	for i, cell := range c.id.cells {
		if lacksID(cell) {
			t.setAside(c.id.place(i), "no id in the clinical table")
			continue
		}
		id := patientOf(cell)
		k, seen := index[id]
		if !seen {
			k, index[id] = len(entries), len(entries)
			entries = append(entries, entry{id: id, who: id})
		}
		if c.patient != nil && i < len(c.patient.cells) && !text.IsMissing(c.patient.cells[i]) {
			entries[k].who = patientOf(c.patient.cells[i])
		}
		entries[k].own = append(entries[k].own, i)
	}
	records := map[string][]int{}
	for _, e := range entries {
		records[e.who] = append(records[e.who], e.own...)
	}
	for k, e := range entries {
		entries[k].records = records[e.who]
	}
	return entries
}

// readOutcomes fills in the outcomes and returns the entries that have one.
func (t *Table) readOutcomes(s *sheet, c columns, onDisk bool) (usable []entry, err error) {
	unread := ""
	if onDisk {
		unread = t.findFollowUp(s, c)
	}
	for _, path := range t.Detected.FollowUp {
		if c, err = t.addFollowUp(s, c, path); err != nil {
			return nil, err
		}
	}
	v := visits{columns: c, sheet: s}
	if v.statuses, err = t.readStatuses(s, c); err != nil {
		return nil, err
	}
	if v.days, err = t.readTimes(s, c); err != nil {
		return nil, err
	}
	var n census
	ofPatient := map[string]outcome{}
	for _, e := range t.groupRecords(c) {
		whole, counted := ofPatient[e.who]
		if !counted {
			whole = v.merge(e.records)
			ofPatient[e.who] = whole
		}
		o, reason, err := v.outcomeOf(e, whole)
		if err != nil {
			return nil, err
		}
		if !counted {
			n.count(e, o, reason == "", whole.clash != nil)
		}
		if reason != "" {
			t.setAside(e.id, reason)
			continue
		}
		e.firstVisit = v.earliest(e.own)
		usable, t.Days, t.Event = append(usable, e), append(t.Days, o.days), append(t.Event, o.status == event)
	}
	if len(usable) == 0 {
		return nil, s.headerError("no patient has an id in %s, a time of zero or more in %s and a status in %s; check id:, time: and event",
			text.Show(c.id.name), text.Show(c.timeName()), text.Show(c.event.name))
	}
	return usable, t.reportCensus(s, c, n, unread)
}

// census counts patients, each once.
type census struct {
	merged      int
	known, lost [event + 1]int // by status; lost for want of a time
	disagreeing []string
}

func (n *census) count(e entry, o outcome, usable, disagrees bool) {
	if len(e.records) > 1 {
		n.merged++
	}
	if n.known[o.status]++; !usable {
		n.lost[o.status]++
	} else if disagrees {
		n.disagreeing = append(n.disagreeing, e.who)
	}
}

// lopsided reports whether patients of this status lose their time far more often than the others.
func (n *census) lopsided(state status) bool {
	share := func(state status) float64 { return float64(n.lost[state]) / math.Max(1, float64(n.known[state])) }
	return (n.lost[state] > 2 || n.lost[state] == 2 && share(state) >= 0.05 || share(state) == 1) && share(state) >= 4*share(state.opposite())
}

// reportCensus says what merging and losing patients did. unread is a follow-up table that could mend it.
func (t *Table) reportCensus(s *sheet, c columns, n census, unread string) error {
	if n.merged > 0 {
		t.note("merged the records of %s", words.Count(n.merged, "patient"))
	}
	if len(n.disagreeing) > 0 && c.patient != nil {
		t.warn("the samples of %s (%s) have different outcomes, so each has its own; if %s does not name patients, set patient: none",
			words.Count(len(n.disagreeing), "patient"), text.ShowSome(n.disagreeing), text.Show(c.patient.name))
	}
	if n.lost[censored] > 0 && n.lost[censored] == n.known[censored] && slices.Contains(deathNames, c.times[0].key) {
		return s.headerError("%s gives no censored patient a time, which would leave only the deaths; %s", text.Show(c.timeName()), t.whereTheLivingAre(s, c, unread))
	}
	const lopsided = "%d of the %d %s have no usable time in %s, against %d of the %d %s; leaving them out makes survival look %s than it is; %s"
	names := [...]string{censored: "censored patients", event: "patients with an event"}
	if n.lopsided(censored) {
		t.warn(lopsided, n.lost[censored], n.known[censored], names[censored], text.Show(c.timeName()), n.lost[event], n.known[event], names[event], "worse", t.whereTheLivingAre(s, c, unread))
	}
	if n.lopsided(event) {
		t.warn(lopsided, n.lost[event], n.known[event], names[event], text.Show(c.timeName()), n.lost[censored], n.known[censored], names[censored], "better", "fill in their times if you can")
	}
	return nil
}

// whereTheLivingAre advises on censored patients who have no time.
func (t *Table) whereTheLivingAre(s *sheet, c columns, unread string) string {
	others := pick.Where(s.ranked(asTime.fit), func(v *variable) bool { return !slices.ContainsFunc(c.times, v.sameName) && asTime.fit(v) > 3 })
	switch {
	case unread != "":
		return "set follow_up: to the " + filepath.Base(unread) + " beside this file"
	case s.isGDC(c) && len(t.Detected.FollowUp) == 0:
		return "put the follow_up.tsv of GDC's clinical download beside this file, or set follow_up: to its path"
	case len(others) > 0 && len(c.times) == 1:
		return fmt.Sprintf("if another column has their times, such as %s, set time: to \"DEATH|FOLLOW-UP\"", showNames(others[:min(3, len(others))]))
	}
	return "fill in their times"
}
