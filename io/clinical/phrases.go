package clinical

import (
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/io/internal/text"
)

// A status in words is read only if the whole of it has a known form. One word proves nothing:
// "did not die" holds DID, which stands for "died of intercurrent disease".

var (
	// Whole statuses that mean the same for every endpoint.
	eventWords = text.Set(`dead deceased died death expired event dod deadofdisease diedofdisease
		deadwithtumor deadwithtumour deadtumorfree`)
	relapseWords  = text.Set(`recurred recurrence relapse relapsed progressed progression recurredprogressed`)
	censoredWords = text.Set(`alive living censored censor censoring ned awd alivewithdisease alivewithtumor
		alivewithtumour alivetumorfree noevidenceofdisease losttofollowup lostfollowup ltf ltfu noevent nodeath
		diseasefree norecurrence recurrencefree norelapse relapsefree progressionfree noprogression`)

	// Whole statuses that tell the dead from the living, which is all that overall survival asks.
	deadWords  = text.Set("dead deceased died death expired dod doc doo dooc dood dwd dwod duc douc did dnd")
	aliveWords = text.Set("alive living live survived survivor surviving ned aned awd awod")
	negations  = text.Set("no not non")
)

// The parts of the known forms, as patterns for words that each end in a space.
const (
	subject = `(patient )?((is|was|has|still) )*`
	dead    = `(dead|deceased|died|death|expired) `
	alive   = `(alive|living|live|survived|survivor|surviving) `
	denial  = `(no|not|non|never|did not|didn t) `
	illness = `(disease|cancer|tumou?r|recurrence|relapse|progression|metastas[ie]s) `

	// What may be said of a death or a survivor, and leaves it one.
	detail = `(` + illness + `(free )?|((no|not|non) )?(of |from |due to )?` + illness + `|no evidence of ` + illness +
		`|(cause|causes|other|related|unrelated|specific|treatment|ned|awd|dod|doc|and well) ` +
		`|cause unknown |unknown causes? |(disease|tumou?r) status unknown )`
	// Whatever follows these can only be a cause or a state of health, unless it holds a second status.
	cause  = `((of|from|due to|with|without) .+)?`
	health = `((with|without|free of|in remission|at last (follow ?up|contact)|censored|lost to follow ?up) .*)?`
)

var (
	saysDeath = regexp.MustCompile(`^` + subject + `(` + detail + `*` + dead + detail + `*` + cause +
		`|` + denial + `(` + alive + `|survive ))$`)
	saysSurvival = regexp.MustCompile(`^` + subject + `((censored )?` + alive + detail + `*` + health +
		`|` + denial + `(` + dead + `|die ))$`)

	// "No cancer death" may be a survivor's.
	deniesSomeDeath = regexp.MustCompile(`^` + subject + `(no|not) ` + illness)
	secondStatus    = regexp.MustCompile(`\b(` + dead + `|` + alive + `).*\b(` + dead + `|` + alive + `|or unknown )`)
)

// meaningOf reads a status in words. Only for overall survival is every death an event, and every survivor censored.
func meaningOf(phrase string, overall bool) status {
	switch key := text.Key(phrase); {
	case eventWords[key] || relapseWords[key]:
		return event
	case censoredWords[key]:
		return censored
	case !overall:
		return unknown
	}
	words := wordsOf(strings.ToLower(phrase))
	if len(words) == 0 {
		return unknown
	}
	first := vitalStatus(words[:1])
	if len(words) > 1 && first != unknown && first == meaningOf(strings.Join(words[1:], " "), true) {
		return first // an abbreviation and what it stands for
	}
	return vitalStatus(words)
}

func vitalStatus(words []string) status {
	spaced := strings.Join(words, " ") + " "
	switch {
	case len(words) == 1 && deadWords[words[0]]:
		return event
	case len(words) == 1 && aliveWords[words[0]]:
		return censored
	case secondStatus.MatchString(spaced) || deniesSomeDeath.MatchString(spaced):
		return unknown
	case saysDeath.MatchString(spaced):
		return event
	case saysSurvival.MatchString(spaced):
		return censored
	}
	return unknown
}

// warnIfAllAreEvents doubts a column that tells patients apart, and yet censors none of them.
func (t *Table) warnIfAllAreEvents(v *variable, statuses []status) {
	if slices.Contains(statuses, censored) {
		return
	}
	var codes, cells []string
	for i, cell := range v.cells {
		if code := statusCode(cell); statuses[i] == event && !slices.Contains(codes, code) {
			codes = append(codes, code)
			cells = append(cells, cell)
		}
	}
	if len(cells) > 1 {
		t.warn("column %s: %s all count as events, so no patient is censored; "+
			"if that is wrong, set event_value: to those that mean an event",
			text.Show(v.name), text.ShowSome(cells))
	}
}
