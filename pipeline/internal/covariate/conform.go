package covariate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/words"
)

// Conform brings a column into line with a coding that is already settled, which messages call whose.
func Conform(coding Coding, whose string, column Column) (r Result, err error) {
	name, levels, fitted := coding.Name, coding.Levels, coding.Range
	if err := r.applyAnswers(name, []Column{column}); err != nil {
		return r, err
	}
	c := &r.Columns[0]
	if levels != nil {
		err = r.conformLevels(name, levels, whose, c)
		return r, err
	}
	if r.stagesAsNumbers(name); c.hasWords() {
		return r, fmt.Errorf("is numeric in %s, but has %s in study %s; give each word a number under %s.recode", whose, Describe(c.Values), c.Study, c.Key)
	}
	if fitted == nil {
		if ours := c.scale(name); ours.unit.name == "days" && !ours.unit.stated && c.Divisor == 0 {
			r.say("covariate %s seems to be in days (%s), and the model does not record its unit; if that was years, set %s.divide: {%s: 365.25}", name, ours.Range, c.Key, name)
		}
		return r, nil
	}
	if err := c.checkCodes(name, fmt.Sprintf("%g/%g", fitted.Least, fitted.Most), whose); err != nil {
		return r, err
	}
	settled := scale{whose, *fitted, unitOf(name, "", *fitted)}
	err = r.compare(name, *c, r.convert(name, c, settled), settled, 0)
	return r, err
}

// conformLevels leaves an unknown level as it is, and so as good as missing.
func (r *Result) conformLevels(name string, levels []string, whose string, c *Column) error {
	if err := c.checkCodes(name, strings.Join(levels, "/"), whose); err != nil {
		return err
	}
	ours := c.levels()
	unseen := slices.DeleteFunc(slices.Clone(ours), func(label string) bool { return Find(name, levels, label) >= 0 })
	if len(unseen) > 0 && len(unseen) == len(ours) {
		return fmt.Errorf("has the levels %s in %s, but %s in study %s; say which are the same, as in %s", words.Some(levels), whose, Describe(c.Values), c.Study, c.recodeExample(name, unseen[0], levels[0]))
	}
	if len(unseen) > 0 {
		r.say("covariate %s has %s in study %s but not in %s, so it counts as missing there; if that is another name for a level, say so as in %s",
			name, words.Some(unseen), c.Study, whose, c.recodeExample(name, unseen[0], levels[0]))
	}
	r.rename(name, c, func(label string) string {
		if at := Find(name, levels, label); at >= 0 {
			return levels[at]
		}
		return label
	})
	return nil
}
