package covariate

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/words"
)

// Conform brings new patients' column into line with a model's covariate, which has levels
// or else is numeric. fitted is its range when the model was fitted; nil if the model does not say.
func Conform(name string, levels []string, fitted *Range, column Column) (r Result, err error) {
	if err := r.applyAnswers(name, []Column{column}); err != nil {
		return r, err
	}
	c := &r.Columns[0]
	if levels != nil {
		err = r.conformLevels(name, levels, c)
		return r, err
	}
	if r.stagesAsNumbers(name); c.hasWords() {
		return r, fmt.Errorf("is numeric in the model, but here has %s; give each word a number under %s.recode", Describe(c.Values), c.Key)
	}
	if fitted == nil {
		if ours := c.scale(name); ours.unit.name == "days" && !ours.unit.stated && c.Divisor == 0 {
			r.say("covariate %s seems to be in days (%s), and the model does not record its unit; if that was years, set %s.divide: {%s: 365.25}", name, ours.Range, c.Key, name)
		}
		return r, nil
	}
	model := scale{"the model", *fitted, unitOf(name, "", *fitted)}
	err = r.compare(name, *c, r.convert(name, c, model), model, 0)
	return r, err
}

// conformLevels leaves a level that the model never saw, so that those patients get no score.
func (r *Result) conformLevels(name string, levels []string, c *Column) error {
	ours := c.levels()
	unseen := slices.DeleteFunc(slices.Clone(ours), func(label string) bool { return Find(name, levels, label) >= 0 })
	if len(unseen) > 0 && len(unseen) == len(ours) {
		return fmt.Errorf("has the levels %s in the model, but here %s; say which are the same, as in %s", words.Some(levels), Describe(c.Values), c.recodeExample(name, unseen[0], levels[0]))
	}
	if len(unseen) > 0 {
		r.say("covariate %s has %s, which the model never saw, so those patients get no risk; if it knows them by another name, say so as in %s", name, words.Some(unseen), c.recodeExample(name, unseen[0], levels[0]))
	}
	r.rename(name, c, func(label string) string {
		if at := Find(name, levels, label); at >= 0 {
			return levels[at]
		}
		return label
	})
	return nil
}
