package clinical

import (
	"errors"
	"fmt"
	"regexp"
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

func statusOf(hadEvent bool) status {
	if hadEvent {
		return event
	}
	return censored
}

func (s status) opposite() status { return [...]status{unknown, event, censored}[s] }

// coding is how one column writes the status.
type coding struct {
	overall bool              // any death is an event
	yes     status            // what 1, yes and true mean under its heading
	legend  map[string]status // of the codes that the heading or the cells explain
	unsaid  map[string]bool   // the codes that the legend calls missing
}

var (
	saysAlive    = regexp.MustCompile(`alive|living|surviv(ed|or|ing)`)
	saysCensored = regexp.MustCompile(`cens|cnsr`)
	saysEither   = regexp.MustCompile(`dea[dt]|died|deceas|status|event|^no[tn]`)
)

func newCoding(v *variable, overall bool) coding {
	stem, legend := splitLegend(v.heading)
	c := coding{overall, event, map[string]status{}, map[string]bool{}}
	key, words := nameKey(stem), wordsOf(stem)
	switch {
	case saysAlive.MatchString(key) && !saysEither.MatchString(key), saysCensored.MatchString(key) && legend != nil:
		c.yes = censored
	case saysAlive.MatchString(key), saysCensored.MatchString(key), censoredWords[key], strings.HasSuffix(key, "free"), len(words) > 1 && negations[words[0]]:
		c.yes = unknown
	}
	codes := pick.Distinct(pick.Each(pick.Distinct(v.cells), statusCode))
	codes = slices.DeleteFunc(codes, func(code string) bool { return text.IsMissingNumber(code) })
	for code, phrase := range legend {
		c.legend[code], c.unsaid[code] = c.explained(phrase), text.IsMissing(text.Key(phrase))
	}
	if slices.ContainsFunc(v.cells, c.contradictsItsDigit) {
		for _, cell := range v.cells {
			if code, label, ok := cutLabel(cell); ok {
				c.legend[code] = meaningOf(label, overall)
			}
		}
	}
	switch {
	case len(c.legend) == 1 && len(codes) <= 2: // "(1=dead)" explains the one other code too
		for code, meaning := range c.legend {
			for _, other := range codes {
				if _, explained := c.legend[other]; !explained && (slices.Contains(codes, code) || len(codes) == 1) && text.IsNumber(other) {
					c.legend[other] = meaning.opposite()
				}
			}
			break
		}
	case overall && len(codes) == 2 && slices.Contains(codes, "d") && (slices.Contains(codes, "a") || slices.Contains(codes, "l")):
		c.legend = map[string]status{"a": censored, "l": censored, "d": event}
	}
	return c
}

// explained reads the words that a legend gives for one code.
func (c coding) explained(phrase string) status {
	words := wordsOf(strings.ToLower(phrase))
	switch meaning := meaningOf(phrase, c.overall); {
	case meaning != unknown || len(words) == 0:
		return meaning
	case words[0] == "event" && !slices.Contains(words, "free"), words[0] == "censored":
		return meaningOf(words[0], c.overall)
	case words[0] == "yes":
		return c.yes
	}
	return c.yesOrNo(text.Key(phrase))
}

// contradictsItsDigit is true of "1:Alive" and "2:Dead", where the words must decide.
func (c coding) contradictsItsDigit(cell string) bool {
	code, label, ok := cutLabel(cell)
	return ok && (code != "0" && code != "1" || code == "1" && meaningOf(label, false) == censored || c.yes != event && meaningOf(label, false) != unknown)
}

func (c coding) yesOrNo(code string) status {
	switch {
	case yesWords[code]:
		return c.yes
	case noWords[code]:
		return c.yes.opposite()
	}
	return unknown
}

func (c coding) read(cell string) status {
	code := statusCode(cell)
	if meaning, ok := c.legend[code]; ok || len(c.legend) > 0 && text.IsNumber(code) {
		return meaning
	}
	if yesWords[code] || noWords[code] {
		return c.yesOrNo(code)
	}
	return meaningOf(cell, c.overall)
}

// looksLikeStatus reports whether most values could be a status.
func (v *variable) looksLikeStatus() bool {
	plain := coding{overall: true, yes: event}
	return v.mostly(func(cell string) bool {
		return cell == "0" || cell == "1" || cell == "2" || plain.read(cell) != unknown
	})
}

// readStatuses asks, rather than guesses, where a coding could go either way.
func (t *Table) readStatuses(s *sheet, c columns) ([]status, error) {
	v := c.event
	if t.Detected.EventValue != "" {
		return t.statusesByValue(s, v, t.Detected.EventValue)
	}
	coding := newCoding(v, c.overall())
	statuses := make([]status, len(v.cells))
	for i, cell := range v.cells {
		if statuses[i] = coding.read(cell); statuses[i] == unknown && !text.IsMissingNumber(cell) && !coding.unsaid[statusCode(cell)] {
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
