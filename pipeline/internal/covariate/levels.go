package covariate

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
)

// More levels than this are ids or free text, not categories.
const mostLevels = 30

func (c Column) levels() []string { return Levels(c.Values) }

// stagesAsNumbers reads "Stage IIB" as 2 in a column that holds nothing but stages.
func (r *Result) stagesAsNumbers(name string) {
	s := newSpelling(name, pick.Each(r.Columns, Column.levels))
	for _, c := range r.Columns {
		levels := c.levels()
		if !c.hasWords() || !s.allStages(levels) {
			continue
		}
		for i, v := range c.Values {
			if st, ok := s.stage(v.Label()); ok {
				c.Values[i] = number(float64(st.number))
			}
		}
		r.say("covariate %s is numeric, so in study %s %s were read as %s", name, c.Study, words.Some(levels), words.Some(c.levels()))
	}
}

func (r *Result) reconcileLevels(name, kind string) error {
	wordy, _ := pick.First(r.Columns, Column.hasWords)
	if kind == "numeric" {
		return fmt.Errorf("has words in study %s (%s) but is taken as numeric; give each a number under %s.recode, or write {name: %s, type: categorical}", wordy.Study, Describe(wordy.Values), wordy.Key, name)
	}
	labels := pick.Each(r.Columns, Column.levels)
	level := newSpelling(name, labels).levels(slices.Concat(labels...))
	if all := slices.Compact(slices.Sorted(maps.Values(level))); len(all) > mostLevels {
		if numeric, mixed := pick.First(r.Columns, func(c Column) bool { return !c.hasWords() && !c.isEmpty() }); mixed && wordy.Study != "" {
			return fmt.Errorf("is numeric in study %s but has words in study %s (%s); give each word a number under %s.recode", numeric.Study, wordy.Study, Describe(wordy.Values), wordy.Key)
		}
		return fmt.Errorf("has %d levels (%s); group them into at most %d", len(all), words.Some(all), mostLevels)
	}
	for i := range r.Columns {
		r.rename(name, &r.Columns[i], func(label string) string { return level[strings.ToLower(label)] })
	}
	present := slices.DeleteFunc(slices.Clone(r.Columns), Column.isEmpty)
	if err := checkLinked(name, present); err != nil {
		return err
	}
	for i, c := range present {
		for _, other := range present[:i] {
			if err := r.compareLevels(name, c, other); err != nil {
				return err
			}
		}
	}
	return nil
}

// levels maps each label, in lower case, to the name of its level: the first spelling, or the standard one of stages.
func (s spelling) levels(labels []string) map[string]string {
	groups := pick.Groups(labels, s.key)
	mixed := s.whole || slices.ContainsFunc(groups, func(same []string) bool {
		return slices.ContainsFunc(same, func(label string) bool { return !strings.EqualFold(label, same[0]) })
	})
	level := map[string]string{}
	for _, same := range groups {
		name := same[0]
		if meant, ok := s.binary[name]; ok {
			name = meant
		} else if st, ok := s.stage(name); ok && mixed {
			name = s.standard(st)
		}
		for _, label := range same {
			level[strings.ToLower(label)] = name
		}
	}
	return level
}

// rename gives a column's labels their levels' names, and says so unless only the case differs.
func (r *Result) rename(name string, c *Column, level func(label string) string) {
	var changes []string
	for _, label := range c.levels() {
		if !strings.EqualFold(label, level(label)) {
			changes = append(changes, fmt.Sprintf("%q as %q", label, level(label)))
		}
	}
	if len(changes) > 0 {
		r.say("covariate %s is spelled in several ways, so in study %s it was read with %s", name, c.Study, strings.Join(changes, ", "))
	}
	c.relabel(level)
}

// checkLinked refuses studies that no chain of shared levels joins: with a baseline for each cohort, their levels cannot be compared.
func checkLinked(name string, columns []Column) error {
	if len(columns) == 0 {
		return nil
	}
	known, rest := columns[0].levels(), slices.Clone(columns[1:])
	for before := -1; len(rest) != before; {
		before = len(rest)
		rest = slices.DeleteFunc(rest, func(c Column) bool {
			levels := c.levels()
			linked := slices.ContainsFunc(levels, func(level string) bool { return slices.Contains(known, level) })
			if linked {
				known = append(known, levels...)
			}
			return linked
		})
	}
	if len(rest) == 0 {
		return nil
	}
	first, c := columns[0], rest[0]
	return fmt.Errorf("has %s in study %s but %s in study %s, so they share no level; say which are the same, as in %s",
		Describe(first.Values), first.Study, Describe(c.Values), c.Study, c.recodeExample(name, c.levels()[0], first.levels()[0]))
}

func (c Column) recodeExample(name, from, to string) string {
	return fmt.Sprintf("%s.recode: {%s: {%q: %q}}", c.Key, name, from, to)
}

// compareLevels looks at the levels that each of two studies has and the other lacks. One that starts like another
// is a question, and many patients with such levels are a warning.
func (r *Result) compareLevels(name string, c, other Column) error {
	const many = 0.2
	if c.Recode != nil || other.Recode != nil {
		return nil
	}
	if err := c.checkCodes(name, codes(other), "study "+other.Study); err != nil {
		return err
	}
	ours, ourShare := c.levelsNotIn(other)
	theirs, theirShare := other.levelsNotIn(c)
	for _, a := range ours {
		for _, b := range theirs {
			if abbreviates(a, b) || abbreviates(b, a) {
				return fmt.Errorf("has %q in study %s but %q in study %s: are they one level? if so set %s, and if not, recode it to itself", b, other.Study, a, c.Study, c.recodeExample(name, a, b))
			}
		}
	}
	if ourShare >= many && theirShare >= many && !newSpelling(name, [][]string{ours, theirs}).allStages(slices.Concat(ours, theirs)) {
		r.say("covariate %s has %s in study %s but not in %s, which has %s; if some are the same, say so under %s.recode", name, words.Some(theirs), other.Study, c.Study, words.Some(ours), c.Key)
	}
	return nil
}

func (c Column) levelsNotIn(other Column) (levels []string, share float64) {
	theirs, patients, all := other.levels(), 0, 0
	for _, t := range tallies(c.Values) {
		if all += t.count; !slices.Contains(theirs, t.label) {
			levels, patients = append(levels, t.label), patients+t.count
		}
	}
	return levels, float64(patients) / float64(all)
}

func abbreviates(short, long string) bool {
	_, isStage := parseStage(short)
	return len(short) >= 3 && !isStage && !strings.ContainsAny(short, "0123456789") && strings.HasPrefix(strings.ToLower(long), strings.ToLower(short))
}
