// Package covariate makes a clinical variable mean the same in every study.
//
// What is certain is changed and said: age in days beside age in years, "II" beside "stage iib".
// Whatever else looks wrong is a question that names the key to answer it.
package covariate

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Column is one study's values of a covariate.
type Column struct {
	Study   string
	Key     string // where its answers go, such as "studies.R.clinical"
	Heading string
	Values  []study.Value

	Divisor float64           // the user's; 0 if none
	Recode  map[string]string // the user's; nil if none

	hasTable, without bool
}

// Result is the columns in one unit or spelling, and what there is to say of it.
type Result struct {
	Columns []Column
	Said    []string
}

func (r *Result) say(format string, args ...any) {
	r.Said = append(r.Said, fmt.Sprintf(format, args...))
}

// Reconcile brings the columns into line. kind is auto, numeric or categorical.
func Reconcile(name, kind string, columns []Column) (r Result, err error) {
	if err := r.applyAnswers(name, columns); err != nil {
		return r, err
	}
	if kind == "numeric" {
		r.stagesAsNumbers(name)
	}
	if kind != "categorical" && !slices.ContainsFunc(r.Columns, Column.hasWords) {
		err = r.reconcileNumbers(name)
	} else {
		err = r.reconcileLevels(name, kind)
	}
	return r, err
}

// applyAnswers copies the columns, recoded and divided as the user asks.
func (r *Result) applyAnswers(name string, columns []Column) error {
	for _, c := range columns {
		c.Values = slices.Clone(c.Values)
		if c.Recode != nil && !c.without {
			if unused := c.recode(); len(unused) > 0 {
				r.say("study %s has no %s of %s; check %s.recode", c.Study, name, words.Some(unused), c.Key)
			}
		}
		r.warnOfCodes(name, c)
		if c.Divisor != 0 {
			if c.hasWords() {
				return fmt.Errorf("has words in study %s (%s), which cannot be divided; remove it from %s.divide", c.Study, Describe(c.Values), c.Key)
			}
			c.divide(c.Divisor)
		}
		r.Columns = append(r.Columns, c)
	}
	return nil
}

// recode returns the entries that matched no value.
func (c *Column) recode() (unused []string) {
	table, used := map[string]string{}, map[string]bool{}
	fold := func(text string) string { return strings.ToLower(parse(text).Label()) }
	for _, from := range sortedKeys(c.Recode) {
		table[fold(from)] = from
	}
	for i, v := range c.Values {
		if from, ok := table[fold(v.Label())]; ok && v.Text != "" {
			c.Values[i], used[from] = parse(c.Recode[from]), true
		} else {
			c.Values[i] = parse(v.Label())
		}
	}
	if c.hasWords() {
		c.relabel(func(label string) string { return label })
	}
	return pick.Where(sortedKeys(c.Recode), func(from string) bool { return !used[from] })
}

func parse(text string) study.Value {
	if text == "" || text == "NA" {
		return study.Value{Number: math.NaN()}
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil && !math.IsInf(x, 0) {
		return study.Value{Text: text, Number: x}
	}
	return study.Value{Text: text, Number: math.NaN()}
}

// relabel makes every value a level.
func (c *Column) relabel(label func(string) string) {
	for i, v := range c.Values {
		if v.Text != "" {
			c.Values[i] = study.Value{Text: label(v.Label()), Number: math.NaN()}
		}
	}
}

// HasWords reports whether any value is a level, and not a number.
func HasWords(values []study.Value) bool {
	return slices.ContainsFunc(values, func(v study.Value) bool { return v.Text != "" && math.IsNaN(v.Number) })
}

func (c Column) hasWords() bool { return HasWords(c.Values) }

func (c Column) isEmpty() bool {
	return !slices.ContainsFunc(c.Values, func(v study.Value) bool { return v.Text != "" })
}

// tally is a level, whatever its case, and the patients who have it.
type tally struct {
	label string
	count int
}

// tallies lists the levels in order.
func tallies(values []study.Value) []tally {
	present := pick.Where(values, func(v study.Value) bool { return v.Text != "" })
	groups := pick.Groups(present, func(v study.Value) string { return strings.ToLower(v.Label()) })
	all := pick.Each(groups, func(same []study.Value) tally { return tally{same[0].Label(), len(same)} })
	slices.SortFunc(all, func(a, b tally) int { return compareLevels(a.label, b.label) })
	return all
}

// Levels lists the distinct values, but for case, as R's factor orders them: numbers by size, words by the alphabet.
func Levels(values []study.Value) []string {
	return pick.Each(tallies(values), func(t tally) string { return t.label })
}

func compareLevels(a, b string) int {
	number := func(text string) float64 {
		if x := parse(text).Number; !math.IsNaN(x) {
			return x
		}
		return math.Inf(1)
	}
	return cmp.Or(cmp.Compare(number(a), number(b)), strings.Compare(strings.ToLower(a), strings.ToLower(b)))
}

// Describe gives the range of many numbers, or else the levels with their counts.
func Describe(values []study.Value) string {
	const mostShown = 10
	levels, missing := tallies(values), len(values)
	for _, t := range levels {
		missing -= t.count
	}
	text := strings.Join(pick.Each(levels[:min(len(levels), mostShown)], func(t tally) string { return fmt.Sprintf("%s (%d)", t.label, t.count) }), ", ")
	switch {
	case len(levels) == 0:
		return "no values"
	case len(levels) > mostShown/2 && !HasWords(values):
		text = RangeOf(values).String()
	case len(levels) > mostShown:
		text += fmt.Sprintf(" and %d more", len(levels)-mostShown)
	}
	if missing > 0 {
		text += fmt.Sprintf("; %s missing", words.Number(missing))
	}
	return text
}

// typical is the median of numbers, or the commonest level.
func typical(c Column) study.Value {
	switch {
	case c.isEmpty():
		return parse("")
	case c.hasWords():
		return study.Value{Text: slices.MaxFunc(tallies(c.Values), func(a, b tally) int { return cmp.Compare(a.count, b.count) }).label, Number: math.NaN()}
	}
	return number(RangeOf(c.Values).Median)
}

func sortedKeys(m map[string]string) []string { return slices.Sorted(maps.Keys(m)) }
