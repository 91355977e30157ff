package config

import (
	"fmt"
	"maps"
	"slices"

	"github.com/integrate/integrate/internal/keys"
)

// Condition is what a study's where asks of one column. A sample must meet every part of it.
type Condition struct {
	Is  OneOrMore    `yaml:"is,omitempty" short:"true" help:"The values to keep. NA stands for a missing one."`
	Not OneOrMore    `yaml:"not,omitempty" help:"The values to leave out."`
	Min *keys.Signed `yaml:"min,omitempty" help:"The smallest number to keep."`
	Max *keys.Signed `yaml:"max,omitempty" help:"The largest number to keep."`
}

// Selects reports whether the study is only some of its files' samples, or several studies.
func (s Study) Selects() bool { return len(s.Where) > 0 || s.SplitBy != "" }

// validateWhere finds a condition that asks nothing, or that nothing can meet.
func (c *Config) validateWhere(i int) error {
	where := c.Studies[i].Where
	for _, column := range slices.Sorted(maps.Keys(where)) {
		if err := where[column].Validate(column); err != nil {
			return c.Faultf(fmt.Sprintf("studies.%d.where.%s", i, column), "%w", err)
		}
	}
	return nil
}

// Validate says what is wrong with the condition on a column, whatever its values.
func (c Condition) Validate(column string) error {
	switch {
	case len(c.Is) == 0 && len(c.Not) == 0 && c.Min == nil && c.Max == nil:
		return fmt.Errorf("where asks nothing of %s; write a value, a list, {not: VALUE} or {min: 18, max: 80}", column)
	case c.Min != nil && c.Max != nil && *c.Min > *c.Max:
		return fmt.Errorf("where asks for %s of at least %g and at most %g; swap min and max", column, *c.Min, *c.Max)
	}
	return nil
}
