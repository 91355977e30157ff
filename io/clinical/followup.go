package clinical

import (
	"io"
	"path/filepath"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/internal/text"
)

func (s *sheet) isGDC(c columns) bool {
	return c.times[0].key == "daystodeath" && s.first("casesubmitterid", "submitterid") != nil
}

// findFollowUp looks beside a table of GDC's for follow_up.tsv, where some projects keep the times of the living.
// It is read unless the user named the times, in which case its path is returned.
func (t *Table) findFollowUp(s *sheet, c columns) (unread string) {
	if !s.isGDC(c) || len(t.Detected.FollowUp) > 0 || c.event.derived {
		return ""
	}
	for _, name := range []string{"follow_up.tsv", "follow_up.tsv.gz"} {
		path := filepath.Join(filepath.Dir(s.Name), name)
		if visits, err := readFollowUp(path, t.Detected); err != nil || visits.first(followUpNames...) == nil || path == filepath.Clean(s.Name) {
			continue // GDC writes one for every download, even with nothing in it
		} else if _, rows := visits.rowsOf(c); len(rows) == 0 {
			continue
		}
		if c.namedByUser {
			return path
		}
		t.Detected.FollowUp = []string{path}
		break
	}
	return ""
}

func readFollowUp(path string, opt Options) (*sheet, error) {
	opt.Sheet = ""
	return text.WithFile(path, func(r io.Reader) (*sheet, error) { return readSheet(r, path, opt) })
}

// rowsOf returns pairs of a record of the main table, the first with its id, and a visit of that patient in s.
func (s *sheet) rowsOf(c columns) (ids *variable, pairs [][2]int) {
	ours := c.id
	if c.patient != nil {
		ours = c.patient
	}
	if ids = s.chooseID(pick.Distinct(ours.cells), columns{}); ids == nil {
		return nil, nil
	}
	rows := map[string][]int{}
	for j, id := range ids.cells {
		rows[patientOf(id)] = append(rows[patientOf(id)], j)
	}
	done := map[string]bool{}
	for i, id := range ours.cells {
		if lacksID(id) || lacksID(c.id.cells[i]) || done[c.id.cells[i]] {
			continue
		}
		done[c.id.cells[i]] = true
		for _, j := range rows[patientOf(id)] {
			pairs = append(pairs, [2]int{i, j})
		}
	}
	return ids, pairs
}

// addFollowUp returns columns lengthened by the visits in another table.
func (t *Table) addFollowUp(s *sheet, c columns, path string) (columns, error) {
	if c.event.derived {
		return c, s.headerError("follow_up: needs a column for the status alone; add one")
	}
	visits, err := readFollowUp(path, t.Detected)
	if err != nil {
		return c, err
	}
	ids, pairs := visits.rowsOf(c)
	if len(pairs) == 0 {
		return c, visits.headerError("none of its patients is in %s; check follow_up", s.Name)
	}
	before := len(c.id.cells)
	counterpart := func(v *variable) *variable {
		if slices.Contains(deathNames, v.key) {
			return visits.first(deathNames...)
		}
		return visits.first(nameKey(v.name))
	}
	if slices.Contains(deathNames, c.times[0].key) {
		for _, v := range visits.withKeys(followUpNames) {
			if !v.isEmpty() && !slices.ContainsFunc(c.living, func(other *variable) bool { return other.key == v.key }) {
				c.living = append(slices.Clip(c.living), newVariable(v.name, make([]string, before), make([]int, before), false))
			}
		}
	}
	if !slices.ContainsFunc(slices.Concat(c.times, c.living), func(v *variable) bool { return counterpart(v) != nil }) {
		return c, visits.headerError("no column has the times of the visits; name it %s, as in %s", text.Show(c.living[0].name), s.Name)
	}
	longer := map[*variable]*variable{}
	lengthen := func(v *variable) *variable {
		if v == nil || longer[v] != nil {
			return longer[v]
		}
		w, theirs := *v, counterpart(v)
		w.cells, w.lines = slices.Clip(v.cells), slices.Clip(v.lines)
		for _, pair := range pairs {
			cell := ""
			if v == c.id {
				cell = v.cells[pair[0]]
			} else if theirs != nil {
				cell = theirs.cells[pair[1]]
			}
			w.cells, w.lines = append(w.cells, cell), append(w.lines, ids.lines[pair[1]])
		}
		longer[v] = &w
		return &w
	}
	for k := range pairs {
		s.appended[before+k] = path
	}
	t.note("read %s from %s", words.Count(len(pairs), "visit"), path)
	c.times, c.living, c.event, c.start = pick.Each(c.times, lengthen), pick.Each(c.living, lengthen), lengthen(c.event), lengthen(c.start)
	c.id = lengthen(c.id)
	return c, nil
}
