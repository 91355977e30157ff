package covariate

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/pick"
)

// stage is a level on a clinical scale: "Stage IIB", "2b", "G3" or "pT1a".
type stage struct {
	scale  string // stage, grade, t, n or m; empty if the value does not say
	number int
	sub    string
	roman  bool
}

var (
	stageForm = regexp.MustCompile(`^(?:(?:figo|ajcc|who|uicc|pathologic|clinical) ?)?(stage|grade|g|y?[pc]?[tnm])? ?(iv|i{1,3}|[0-5]) ?([a-e][1-3]?)?$`)
	romans    = []string{"0", "i", "ii", "iii", "iv", "5"}
	joiners   = regexp.MustCompile(`(\pL)[-./]+(\pL)`)
	synonyms  = map[string]string{
		"m": "male", "man": "male", "f": "female", "woman": "female",
		"y": "yes", "true": "yes", "n": "no", "false": "no",
		"pos": "positive", "+": "positive", "neg": "negative", "-": "negative",
		"wt": "wildtype", "mut": "mutant", "mutated": "mutant",
	}
)

func plain(label string) string {
	return strings.TrimSuffix(strings.ReplaceAll(strings.ToLower(label), "_", " "), ".")
}

func parseStage(label string) (stage, bool) {
	parts := stageForm.FindStringSubmatch(plain(label))
	if parts == nil {
		return stage{}, false
	}
	s := stage{scale: strings.TrimLeft(parts[1], "ypc"), sub: parts[3], roman: parts[2][0] == 'i'}
	if s.scale == "g" {
		s.scale = "grade"
	}
	if s.number = slices.Index(romans, parts[2]); !s.roman {
		s.number, _ = strconv.Atoi(parts[2]) // one digit
	}
	return s, true
}

// spelling tells which of a covariate's labels are one level.
type spelling struct {
	name   []string // its words, which a label may repeat, as in "High Grade"
	staged bool     // the labels that look like stages are on one scale
	scale  string
	roman  bool
	whole  bool              // sub-stages count as their stage
	binary map[string]string // what 0 and 1 stand for
}

// newSpelling takes the labels of each study.
func newSpelling(name string, studies [][]string) spelling {
	s := spelling{name: wordsIn(name)}
	var scales []string
	bare, divided, undivided := false, false, false
	for _, labels := range studies {
		stages, subs := 0, 0
		for _, label := range labels {
			if st, ok := parseStage(label); ok {
				stages, scales, s.roman, bare = stages+1, append(scales, st.scale), s.roman || st.roman, bare || st.scale == ""
				if st.sub != "" {
					subs++
				}
			}
		}
		divided, undivided = divided || subs > 0, undivided || stages > 0 && subs == 0
	}
	scales = slices.DeleteFunc(pick.Distinct(scales), func(scale string) bool { return scale == "" })
	s.scale, s.whole = cmp.Or(scales...), divided && undivided
	// A bare 2 is T2 only where the covariate is called so: beside "stage", it is another scale.
	named := slices.ContainsFunc(s.name, func(word string) bool { return strings.TrimLeft(word, "ypc") == s.scale || word == s.scale+"stage" })
	s.staged = len(scales) <= 1 && (len(s.scale) != 1 || !bare || named)
	keys := pick.Each(slices.Concat(studies...), s.key)
	for _, pair := range [][2]string{{"no", "yes"}, {"negative", "positive"}} {
		if slices.Contains(keys, pair[1]) && !slices.ContainsFunc(keys, func(key string) bool { return key != "0" && key != "1" && key != pair[0] && key != pair[1] }) {
			s.binary = map[string]string{"0": pair[0], "1": pair[1]}
		}
	}
	return s
}

func (s spelling) stage(label string) (stage, bool) {
	st, ok := parseStage(label)
	if s.whole {
		st.sub = ""
	}
	return st, ok && s.staged
}

func (s spelling) allStages(labels []string) bool {
	return !slices.ContainsFunc(labels, func(label string) bool { _, ok := s.stage(label); return !ok })
}

// key is the same for the labels of one level.
func (s spelling) key(label string) string {
	if meant, ok := s.binary[label]; ok {
		return meant
	}
	if st, ok := s.stage(label); ok {
		return strconv.Itoa(st.number) + st.sub
	}
	all := strings.Fields(joiners.ReplaceAllString(plain(label), "$1 $2"))
	if telling := pick.Where(all, func(word string) bool { return len(word) == 1 || !slices.Contains(s.name, word) }); len(telling) > 0 {
		all = telling
	}
	key := strings.Join(all, "")
	return cmp.Or(synonyms[key], key)
}

// standard writes a stage in one way, so that the levels sort in their order.
func (s spelling) standard(st stage) string {
	if len(s.scale) == 1 {
		return strings.ToUpper(s.scale) + strconv.Itoa(st.number) + st.sub
	}
	if s.roman {
		return strings.ToUpper(romans[st.number] + st.sub)
	}
	return strconv.Itoa(st.number) + st.sub
}

// Find gives the position among a covariate's levels of a label in any spelling, or -1.
// A sub-stage that is no level finds its stage.
func Find(name string, levels []string, label string) int {
	at := slices.IndexFunc(levels, func(level string) bool { return strings.EqualFold(level, label) })
	if at >= 0 || label == "" {
		return at
	}
	s := newSpelling(name, [][]string{levels, {label}})
	s.whole = s.whole && !slices.ContainsFunc(levels, func(level string) bool { st, _ := parseStage(level); return st.sub != "" })
	return slices.Index(pick.Each(levels, s.key), s.key(label))
}
