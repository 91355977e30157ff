package clinical

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

var (
	nameSuffix = regexp.MustCompile(`(\.demographic|\.diagnoses|[:.]ch[12])$`)
	nameWords  = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+|\d+`)
)

// nameKey also drops GDC's prefixes, and the suffixes that Xena and GEOquery add.
func nameKey(name string) string {
	for _, prefix := range []string{"cases.", "demographic.", "diagnoses.", "follow_ups.", "patient."} {
		if rest, ok := strings.CutPrefix(name, prefix); ok && (rest != "submitter_id" || prefix == "cases.") && len(rest) > 2 {
			return text.Key(rest)
		}
	}
	return text.Key(nameSuffix.ReplaceAllString(name, ""))
}

// wordsOf splits a name or a phrase into words and numbers, in lower case.
func wordsOf(name string) []string {
	return pick.Each(nameWords.FindAllString(name, -1), strings.ToLower)
}

// first returns the variable with the earliest of the keys that holds any value, or nil.
func (s *sheet) first(keys ...string) *variable {
	v, _ := pick.First(s.withKeys(keys), func(v *variable) bool { return !v.isEmpty() })
	return v
}

// withKeys returns the variables that have the keys, in the keys' order.
func (s *sheet) withKeys(keys []string) (found []*variable) {
	for _, key := range keys {
		found = append(found, pick.Where(s.variables, func(v *variable) bool { return v.key == key })...)
	}
	return found
}

// role is what a column is wanted for.
type role struct {
	configKey string
	fit       func(*variable) int // higher for a likelier column
}

var (
	survivalLike = regexp.MustCompile(`^os|surv|vital|dea[dt]|died|alive|follow|contact`)
	timeLike     = regexp.MustCompile(`time|day|month|year|date|^fu`)
	statusLike   = regexp.MustCompile(`status|event|cens|outcome`)
	idLike       = regexp.MustCompile(`id$|sample|patient|barcode|case|subject|donor|name|^$`)

	asTime = role{"time", func(v *variable) int {
		return points(3, v.holdsTimes()) + points(2, survivalLike.MatchString(v.key)) + points(2, timeLike.MatchString(v.key))
	}}
	asStart = role{"start", func(v *variable) int { return points(2, v.holdsDates()) + points(1, startLike.MatchString(v.key)) }}
	asEvent = role{"event", func(v *variable) int {
		return points(3, v.looksLikeStatus()) + points(2, survivalLike.MatchString(v.key)) + points(2, statusLike.MatchString(v.key))
	}}
	asID = role{"id", func(v *variable) int {
		return points(2, idLike.MatchString(v.key)) + points(1, 2*len(pick.Distinct(v.cells)) > len(v.cells))
	}}
	asPatient   = role{"patient", asID.fit}
	asCovariate = role{"columns", func(v *variable) int {
		return points(1, !survivalLike.MatchString(v.key) && !idLike.MatchString(v.key) && !slices.Contains(timeNames, v.key) && !slices.Contains(eventNames, v.key))
	}}
)

func (v *variable) holdsTimes() bool {
	return !v.looksLikeStatus() && (v.mostly(text.IsNumber) || v.holdsDates())
}

func points(n int, earned bool) int {
	if earned {
		return n
	}
	return 0
}

// ranked orders the variables by a score, the highest first and the empty last.
func (s *sheet) ranked(score func(*variable) int) []*variable {
	scores := map[*variable]int{}
	for _, v := range s.variables {
		if !v.isEmpty() {
			scores[v] = 1 + score(v)
		}
	}
	return slices.SortedStableFunc(slices.Values(s.variables), func(a, b *variable) int { return cmp.Compare(scores[b], scores[a]) })
}

// candidates lists the columns for a message, the likeliest first.
func (s *sheet) candidates(r role) string { return showNames(s.ranked(r.fit)) }

func namesOf(variables []*variable) []string {
	return pick.Each(variables, func(v *variable) string { return v.name })
}

func showNames(variables []*variable) string { return text.ShowSome(namesOf(variables)) }

// ErrNoColumn is in the error for a column that was named but is not in the table.
var ErrNoColumn = errors.New("there is no column")

// named returns the variable that the user asks for: by its exact name, else
// regardless of case, punctuation and GDC's prefix.
func (s *sheet) named(name string, r role) (*variable, error) {
	key := nameKey(name)
	for _, matches := range []func(*variable) bool{
		func(v *variable) bool { return v.name == name },
		func(v *variable) bool { return v.key == key && key != "" },
	} {
		if v, ok := pick.First(s.variables, matches); ok {
			return v, s.checkSingle(v, matches, r)
		}
	}
	ranked, hint := s.ranked(func(v *variable) int { return 10*resemblance(name, v) + r.fit(v) }), ""
	if resemblance(name, ranked[0]) > 0 {
		hint = " (did you mean " + text.Show(ranked[0].name) + "?)"
	}
	return nil, s.headerError("%w %s%s; set %s: to one of %s", ErrNoColumn, text.Show(name), hint, r.configKey, showNames(ranked))
}

// resemblance is high for a variable whose name holds the words asked for, and lower for a slip of the pen.
func resemblance(name string, v *variable) int {
	const longest = 200 // of the names worth comparing letter by letter
	key := nameKey(name)
	if key == "" || v.key == "" || len(key) > longest || len(v.key) > longest {
		return 0
	}
	within := func(part, whole []string) bool {
		return len(part) > 0 && !slices.ContainsFunc(part, func(word string) bool { return !slices.Contains(whole, word) })
	}
	ours, theirs := wordsOf(strings.ReplaceAll(name, "gender", "sex")), wordsOf(strings.ReplaceAll(strings.ToLower(v.name), "gender", "sex"))
	switch distance := levenshtein.ComputeDistance(key, v.key); {
	case within(ours, theirs) || within(ours, wordsOf(v.name)):
		return 4
	case distance == 1 && len(key) > 2:
		return 3
	case within(theirs, ours) || len(key) > 3 && strings.Contains(v.key, key):
		return 2
	case distance <= len(key)/2 && key[0] == v.key[0]:
		return 1
	}
	return 0
}

// checkSingle refuses a variable if another that matches has different values.
func (s *sheet) checkSingle(v *variable, matches func(*variable) bool, r role) error {
	for _, other := range s.variables {
		if matches(other) && !slices.Equal(other.cells, v.cells) {
			return s.headerError("the columns %s and %s differ, and either could be meant; give them distinct names and set %s: to one exactly", text.Show(v.name), text.Show(other.name), r.configKey)
		}
	}
	return nil
}

func (v *variable) sameName(other *variable) bool { return other.name == v.name }
