package clinical

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

type status uint8

const (
	unknown status = iota
	censored
	event
)

func (s status) opposite() status { return [...]status{unknown, event, censored}[s] }

// readStatuses asks, rather than guesses, where a coding could go either way.
func (t *Table) readStatuses(s *sheet, c columns) ([]status, error) {
	v := c.event
	if t.Detected.EventValue != "" {
		return t.statusesByValue(s, v, t.Detected.EventValue)
	}
	coding := newCoding(v, c.overall())
	statuses := make([]status, len(v.cells))
	read := map[string]status{} // a phrase is slow to read, and a column has few
	for i, cell := range v.cells {
		if _, known := read[cell]; !known {
			read[cell] = coding.read(cell)
		}
		if statuses[i] = read[cell]; statuses[i] == unknown && !text.IsMissingNumber(cell) && !coding.unsaid[statusCode(cell)] {
			return nil, s.cellError(v, i, coding.question(v, cell))
		}
	}
	holds := func(words map[string]bool) int {
		return slices.IndexFunc(v.cells, func(cell string) bool { return words[text.Key(cell)] })
	}
	if i := holds(relapseWords); i >= 0 && holds(deadWords) >= 0 && (strings.HasPrefix(c.times[0].key, "os") || strings.HasPrefix(c.times[0].key, "overall")) {
		return nil, s.cellError(v, i, fmt.Errorf("is %s an event, although the time is overall survival? %s", text.Show(v.cells[i]), v.askForEvents()))
	}
	if coding.yes == censored && len(coding.legend) == 0 {
		t.note("%s says who is alive, so 1, yes and true count as censored", text.Show(v.name))
	}
	t.warnIfAllAreEvents(v, statuses)
	return statuses, nil
}

func (c coding) question(v *variable, cell string) error {
	switch code := statusCode(cell); {
	case len(c.legend) > 0:
		return fmt.Errorf("the legend does not tell whether %s means an event; %s", text.Show(cell), v.askForEvents())
	case yesWords[code] || noWords[code]:
		return fmt.Errorf("under this name, does %s mean an event or none? set event_value: to the status that means an event", text.Show(cell))
	case code == "2" && !slices.ContainsFunc(v.cells, func(c string) bool { return statusCode(c) == "0" }):
		return errors.New("the status is coded 1/2: which means an event? set event_value: 2 (as R's survival package has it) or event_value: 1")
	case meaningOf(cell, true) != unknown:
		return fmt.Errorf("is %s an event, for an outcome other than overall survival? %s", text.Show(cell), v.askForEvents())
	}
	return fmt.Errorf("%s is not an event status (expected 0/1, alive/dead, true/false); correct it, or %s", text.Show(cell), v.askForEvents())
}

func (v *variable) askForEvents() string {
	return "set event_value: to those that mean an event (several as \"A|B\") among " + text.ShowSome(slices.DeleteFunc(pick.Distinct(v.cells), text.IsMissingNumber))
}

func (t *Table) statusesByValue(s *sheet, v *variable, value string) ([]status, error) {
	values := []string{value}
	if !slices.Contains(v.cells, value) {
		values = pick.Each(strings.Split(value, "|"), strings.TrimSpace)
	}
	statuses, absent := make([]status, len(v.cells)), values
	var others []string
	seen := map[string]bool{}
	for i, cell := range v.cells {
		code := statusCode(cell)
		_, label, _ := cutLabel(cell)
		means := func(value string) bool {
			wanted := statusCode(value)
			return cell == value || wanted != "" && (wanted == code || wanted == text.Key(label))
		}
		switch {
		case slices.ContainsFunc(values, means):
			statuses[i], absent = event, slices.DeleteFunc(slices.Clone(absent), means)
		case !text.IsMissingNumber(cell):
			if statuses[i] = censored; !seen[code] {
				seen[code], others = true, append(others, cell)
			}
		}
	}
	if len(absent) == len(values) {
		return nil, s.headerError("column %s never holds %s; set event_value: to one of %s", text.Show(v.name), text.Show(value), text.ShowSome(others))
	}
	if len(absent) > 0 {
		t.warn("column %s never holds %s; check event_value", text.Show(v.name), text.ShowSome(absent))
	}
	if len(others) > 1 && slices.ContainsFunc(others, func(cell string) bool { return meaningOf(cell, true) != censored }) {
		t.warn("column %s: only %s counts as an event; %s all count as censored", text.Show(v.name), text.Show(value), text.ShowSome(others))
	}
	return statuses, nil
}
