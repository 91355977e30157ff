package config

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Clinical is a study's table of outcomes and covariates.
type Clinical struct {
	Path       string    `yaml:"path" short:"true" required:"true" help:"The clinical table."`
	ID         string    `yaml:"id,omitempty" help:"Column of sample or patient ids."`
	Patient    string    `yaml:"patient,omitempty" help:"Column of patients, where id holds samples. none makes each id a patient."`
	Endpoint   string    `yaml:"endpoint,omitempty" help:"The outcome, such as OS, PFI or DFS. It chooses the columns of time and event, or names them."`
	Time       string    `yaml:"time,omitempty" help:"Column of follow-up times or dates."`
	Start      string    `yaml:"start,omitempty" help:"Column from which time is counted, such as the date of diagnosis."`
	Event      string    `yaml:"event,omitempty" help:"Column of event statuses."`
	Unit       string    `yaml:"unit,omitempty" oneof:"days weeks months years" help:"Unit of the times."`
	Dates      string    `yaml:"dates,omitempty" oneof:"dmy mdy" help:"Whether 03/04/2015 has the day or the month first."`
	EventValue OneOrMore `yaml:"event_value,omitempty" help:"The statuses that mean an event, such as 2 in a 1/2 coding."`
	FollowUp   OneOrMore `yaml:"follow_up,omitempty" help:"Tables with later visits of the same patients."`

	Columns map[string]string            `yaml:"columns,omitempty" help:"This table's name for a covariate, where it differs."`
	Divide  map[string]float64           `yaml:"divide,omitempty" help:"What to divide a covariate by, to match the other studies' unit. 1 says that it does."`
	Recode  map[string]map[string]string `yaml:"recode,omitempty" help:"For a covariate, what each of this table's values stands for."`
	Without []string                     `yaml:"without,omitempty" help:"Covariates that this study did not record. Its patients are modelled unadjusted for them."`

	Sheet   string `yaml:"sheet,omitempty" help:"Sheet of a workbook."`
	Decimal string `yaml:"decimal,omitempty" oneof:"point comma" help:"Decimal mark, where the file leaves it open."`
}

// NamesOutcome reports whether any key speaks of the outcome, so that the table must have one.
func (c Clinical) NamesOutcome() bool {
	return cmp.Or(c.Endpoint, c.Time, c.Start, c.Event) != "" || len(c.EventValue) > 0 || len(c.FollowUp) > 0
}

// ColumnFor is the table's name for a covariate.
func (c Clinical) ColumnFor(name string) string { return cmp.Or(c.Columns[name], name) }

// SampleSheet is a table of a study's samples: their patients, their kinds, or other columns.
type SampleSheet struct {
	Path    string `yaml:"path" short:"true" required:"true" help:"The table."`
	ID      string `yaml:"id,omitempty" help:"Column of sample ids."`
	Patient string `yaml:"patient,omitempty" help:"Column of patient ids. auto also accepts a sheet that has none."`
	Sheet   string `yaml:"sheet,omitempty" help:"Sheet of a workbook."`
}

// OneOrMore is a list that is written without brackets if it has one item.
type OneOrMore []string

// MarshalYAML gives the one item, or the list.
func (o OneOrMore) MarshalYAML() (any, error) {
	if len(o) == 1 {
		return o[0], nil
	}
	return []string(o), nil
}

// Categories lists the covariates in which numbers and words may mix, as 2, 3 and 3b do.
func (c *Config) Categories() (names []string) {
	if c.Survival == nil {
		return nil
	}
	for _, covariate := range c.Survival.Covariates {
		if covariate.Type == "categorical" || covariate.Reference != "" || IsStaged(covariate.Name) {
			names = append(names, covariate.Name)
		}
	}
	return names
}

// IsStaged reports whether a covariate's name says that it is a stage or a grade.
func IsStaged(name string) bool {
	return strings.Contains(strings.ToLower(name), "stage") || strings.Contains(strings.ToLower(name), "grade")
}

// validateClinical finds a divisor of 0, and an answer about a covariate that is spelt otherwise in the survival section.
func (c *Config) validateClinical(i int) error {
	table, key := c.Studies[i].Clinical, fmt.Sprintf("studies.%d.clinical", i)
	if table == nil || c.Survival == nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(table.Divide)) {
		if table.Divide[name] == 0 {
			return c.Faultf(key+".divide", "%s cannot be divided by 0; write 365.25 for days to years, or 1 to leave it", name)
		}
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(table.Divide)), slices.Sorted(maps.Keys(table.Recode)), table.Without) {
		for _, covariate := range c.Survival.Covariates {
			if name != covariate.Name && (strings.EqualFold(name, covariate.Name) || name == table.ColumnFor(covariate.Name)) {
				return c.Faultf(key, "divide, recode and without go by a covariate's name in survival.covariates; write %s for %s", covariate.Name, name)
			}
		}
	}
	return nil
}
