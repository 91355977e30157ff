package clinical

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/io/internal/text"
)

type status uint8

const (
	unknown status = iota
	censored
	event
)

var (
	// These say only yes or no, so their meaning depends on the column.
	yesWords = text.Set("1 true t yes y")
	noWords  = text.Set("0 false f no n")

	eventWords = text.Set(`dead deceased died death expired event dod deadofdisease diedofdisease deadwithtumor deadwithtumour deadtumorfree
		recurred recurrence relapse relapsed progressed progression recurredprogressed`)
	censoredWords = text.Set(`alive living censored censor ned awd alivewithdisease alivewithtumor alivewithtumour alivetumorfree
		losttofollowup noevent diseasefree norecurrence norelapse progressionfree noprogression`)
)

// statusCode reduces a status for comparison: "1:DECEASED" and "1.0" become "1".
func statusCode(cell string) string {
	if len(cell) > 1 && cell[0] >= '0' && cell[0] <= '9' {
		if rest := strings.TrimLeft(cell[1:], " "); rest != "" && strings.IndexByte(":=(", rest[0]) >= 0 && text.IsWord(rest[1:]) {
			return cell[:1]
		}
	}
	if cell != "" && cell[0] <= '9' {
		if number, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64); err == nil {
			return strconv.FormatFloat(number, 'g', -1, 64)
		}
	}
	return text.Key(cell)
}

// parseStatus reads a status in a usual spelling.
func parseStatus(cell string) (status, bool) {
	if cell == "0" || cell == "1" {
		return censored + status(cell[0]-'0'), true
	}
	switch code := statusCode(cell); {
	case yesWords[code] || eventWords[code]:
		return event, true
	case noWords[code] || censoredWords[code]:
		return censored, true
	}
	return unknown, false
}

// readStatuses asks, rather than guesses, where a coding could go either way.
func (t *Table) readStatuses(s *sheet, v *variable) ([]status, error) {
	if t.Detected.EventValue != "" {
		return t.statusesByValue(s, v, t.Detected.EventValue)
	}
	inverted := strings.Contains(v.key, "cens") || strings.Contains(v.key, "cnsr") || censoredWords[v.key] || v.key == "survived"
	statuses := make([]status, len(v.cells))
	for i, cell := range v.cells {
		var ok bool
		statuses[i], ok = parseStatus(cell)
		switch {
		case ok && inverted && (yesWords[statusCode(cell)] || noWords[statusCode(cell)]):
			return nil, s.cellError(v, i, fmt.Errorf("under this name, does %s mean an event or none? set event_value: to the status that means an event", text.Show(cell)))
		case ok || text.IsMissingNumber(cell):
		case statusCode(cell) == "2" && !slices.ContainsFunc(v.cells, func(c string) bool { return statusCode(c) == "0" }):
			return nil, s.cellError(v, i, errors.New("the status is coded 1/2: which means an event? set event_value: 2 (as R's survival package has it) or event_value: 1"))
		default:
			return nil, s.cellError(v, i, fmt.Errorf("%s is not an event status (expected 0/1, alive/dead, true/false); correct it, or set event_value: to the status that means an event", text.Show(cell)))
		}
	}
	return statuses, nil
}

func (t *Table) statusesByValue(s *sheet, v *variable, value string) ([]status, error) {
	wanted := statusCode(value)
	statuses := make([]status, len(v.cells))
	var others []string
	seen := map[string]bool{}
	for i, cell := range v.cells {
		switch code := statusCode(cell); {
		case cell == value || code == wanted && code != "":
			statuses[i] = event
		case !text.IsMissingNumber(cell):
			if statuses[i] = censored; !seen[code] {
				seen[code], others = true, append(others, cell)
			}
		}
	}
	if !slices.Contains(statuses, event) {
		return nil, s.headerError("column %s never holds %s; set event_value: to one of %s", text.Show(v.name), text.Show(value), text.ShowSome(others))
	}
	if len(others) > 1 {
		t.warn("column %s: only %s counts as an event; %s all count as censored", text.Show(v.name), text.Show(value), text.ShowSome(others))
	}
	return statuses, nil
}
