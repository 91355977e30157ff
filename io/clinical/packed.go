package clinical

import (
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/io/internal/text"
)

var (
	timeAndStatus = regexp.MustCompile(`^(-?[\d.]+|NA)\s*[,;|/]\s*([01]|NA)$`)
	deathLike     = regexp.MustCompile(`dea[dt]|died|deceas|^dod$`)
)

// findEventInTimes serves tables with no column for the status alone: it shares the time's cells,
// or shows in who has a time of death.
func (t *Table) findEventInTimes(s *sheet, c *columns) error {
	first := c.times[0]
	apart := c.event != nil && !slices.Contains(c.times, c.event)
	if times, statuses := first.unpack(); len(c.times) == 1 && times != nil && (!apart || !c.event.contradicts(statuses) && c.event.looksLikeStatus()) {
		t.note("%s holds both the time and the status", text.Show(first.name))
		if c.times[0] = times; !apart {
			c.event = statuses
		}
		return nil
	}
	couldBeStatus := func(v *variable) bool {
		return v.looksLikeStatus() && (statusLike.MatchString(v.key) || survivalLike.MatchString(v.key))
	}
	switch {
	case apart:
		return nil
	case len(c.times) > 1 && c.event == first:
	case c.event != nil:
		return s.headerError("%s cannot be both the time and the status; set time: and event: to different columns", text.Show(c.event.name))
	case len(c.times) > 1 && deathLike.MatchString(first.key) && !slices.ContainsFunc(s.variables, couldBeStatus):
		t.warn("no column gives the status, so those with a value in %s were taken to have died; if that is right, set event: to that column", text.Show(first.name))
	default:
		return unrecognised{s.headerError("which column says who had the event? set event: to one of %s", s.candidates(asEvent))}
	}
	c.event = first.derive("event", func(cell string) string {
		if text.IsMissingNumber(cell) {
			return "0"
		}
		return "1"
	})
	return nil
}

// unpack splits cells such as LinkedOmics' "420,1", or "420+" as R prints a censored time. It returns nils for any others.
func (v *variable) unpack() (times, statuses *variable) {
	var split func(cell string) (time, status string)
	switch {
	case v.mostly(timeAndStatus.MatchString) && slices.ContainsFunc(v.cells, func(cell string) bool { return strings.HasSuffix(cell, "1") }):
		split = func(cell string) (string, string) {
			if parts := timeAndStatus.FindStringSubmatch(cell); parts != nil {
				return parts[1], parts[2]
			}
			return "", ""
		}
	case slices.ContainsFunc(v.cells, func(cell string) bool { return len(cell) > 1 && strings.HasSuffix(cell, "+") }):
		split = func(cell string) (string, string) {
			if time, censored := strings.CutSuffix(cell, "+"); censored {
				return strings.TrimSpace(time), "0"
			}
			return cell, "1"
		}
	default:
		return nil, nil
	}
	times = v.derive(v.heading, func(cell string) string { time, _ := split(cell); return time })
	statuses = v.derive("event", func(cell string) string { _, status := split(cell); return status })
	for i, cell := range v.cells {
		if text.IsMissingNumber(cell) {
			statuses.cells[i] = ""
		} else if times.cells[i] == "" {
			return nil, nil
		}
	}
	return times, statuses
}

// derive returns a variable of the same name and place with other values.
func (v *variable) derive(heading string, value func(cell string) string) *variable {
	derived := &variable{name: v.name, heading: heading, cells: make([]string, len(v.cells)), lines: v.lines, across: v.across, derived: true}
	for i, cell := range v.cells {
		derived.cells[i] = value(cell)
	}
	return derived
}
