package study

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/config"
)

// missingValue is how a condition names a value that is missing.
const missingValue = "NA"

// verdict is what where and split_by make of one sample.
type verdict struct {
	part    Value  // of the split_by column
	level   string // of part
	leftOut string // the reason; empty if the sample is kept
}

// judge applies where and split_by to some samples.
func (s *Study) judge(samples []string) ([]verdict, error) {
	about := s.annotate(samples)
	verdicts := make([]verdict, len(samples))
	var faults []error
	for _, name := range slices.Sorted(maps.Keys(s.Spec.Where)) {
		values, err := about.column(name)
		if err != nil {
			faults = append(faults, s.faultIn("where", err))
		}
		for i, value := range values {
			if verdicts[i].leftOut == "" && !meets(value, s.Spec.Where[name]) {
				verdicts[i].leftOut = fmt.Sprintf("left out by where: %s is %s", name, value.shown())
			}
		}
	}
	if name := s.Spec.SplitBy; name != "" {
		values, err := about.column(name)
		if err != nil {
			faults = append(faults, s.faultIn("split_by", err))
		}
		for i, value := range values {
			verdicts[i].part = value
			verdicts[i].level = value.level()
			if verdicts[i].leftOut == "" && value.Text == "" {
				verdicts[i].leftOut = fmt.Sprintf("left out by split_by: %s is missing", name)
			}
		}
	}
	return verdicts, errors.Join(faults...)
}

// meets reports whether a value passes a condition. As in R's subset, a missing one does not, unless it is asked for.
func meets(v Value, c config.Condition) bool {
	if v.Text == "" {
		return slices.Contains(c.Is, missingValue)
	}
	number := v.asNumber()
	switch {
	case len(c.Is) > 0 && !slices.ContainsFunc(c.Is, v.equals), slices.ContainsFunc(c.Not, v.equals):
		return false
	case c.Min != nil && (math.IsNaN(number) || number < float64(*c.Min)):
		return false
	case c.Max != nil && (math.IsNaN(number) || number > float64(*c.Max)):
		return false
	}
	return true
}

// checkConditions refuses a value that no row has, since a slip of the pen would keep or lose samples unseen.
func (s *Study) checkConditions(samples []string) error {
	about := s.annotate(samples)
	var faults []error
	for _, name := range slices.Sorted(maps.Keys(s.Spec.Where)) {
		values, err := about.column(name)
		if err == nil {
			err = checkCondition(name, s.Spec.Where[name], values, about.levels(name))
		}
		if err != nil {
			faults = append(faults, s.faultIn("where", err))
		}
	}
	return errors.Join(faults...)
}

func checkCondition(name string, c config.Condition, values []Value, inTable []string) error {
	if err := c.Validate(name); err != nil {
		return err
	}
	known := levelsOf(slices.Concat(values, pick.Each(inTable, textValue)))
	if len(known) == 0 {
		return fmt.Errorf("column %q has no value; choose another", name)
	}
	for _, wanted := range slices.Concat(c.Is, c.Not) {
		if wanted != missingValue && !slices.ContainsFunc(known, func(v Value) bool { return v.equals(wanted) }) {
			return fmt.Errorf("%s is never %q; write a value or a list from %s, or NA for a missing one",
				name, wanted, listed(pick.Each(known, Value.Label)))
		}
	}
	// A word cannot be compared with a bound, so the user must say what becomes of it.
	unplaced := pick.Where(levelsOf(values), func(v Value) bool {
		return math.IsNaN(v.asNumber()) && !slices.ContainsFunc(c.Not, v.equals)
	})
	if (c.Min != nil || c.Max != nil) && len(unplaced) > 0 {
		return fmt.Errorf("min and max need numbers, but %s has %s; "+
			"list the values to keep, or leave these out with not",
			name, listed(pick.Each(unplaced, Value.Label)))
	}
	return nil
}
