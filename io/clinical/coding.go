package clinical

import (
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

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
