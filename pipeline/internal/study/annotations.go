package study

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/pipeline/internal/config"
)

// annotations are what a study's tables say of some samples, the sample sheet first.
type annotations struct {
	samples int
	tables  []*clinical.Annotations
	spec    config.Clinical // which may give a column another name
}

func (s *Study) annotate(samples []string) annotations {
	_, spec := s.CovariateTable()
	a := annotations{samples: len(samples), spec: spec}
	for _, table := range s.tables {
		a.tables = append(a.tables, table.About(samples, s.PatientsOf))
	}
	return a
}

func (a annotations) names() []string {
	return pick.Distinct(pick.Flat(a.tables, (*clinical.Annotations).Names))
}

// column gives each sample's value, from the first table that has one.
func (a annotations) column(name string) ([]Value, error) {
	values := slices.Repeat([]Value{{Number: math.NaN()}}, a.samples)
	exists := false
	for _, table := range a.tables {
		column, err := table.Column(a.spec.ColumnFor(name))
		if errors.Is(err, clinical.ErrNoColumn) {
			column, err = table.Column(name)
		}
		if errors.Is(err, clinical.ErrNoColumn) {
			continue
		}
		if err != nil {
			return nil, err
		}
		exists = true
		for i := range values {
			if values[i].Text == "" {
				values[i] = valueAt(column, i)
			}
		}
	}
	if !exists {
		return nil, a.noColumn(name)
	}
	return values, nil
}

func (a annotations) noColumn(name string) error {
	names := a.names()
	switch {
	case len(a.tables) == 0:
		return fmt.Errorf("the study has no table in which to find %q; "+
			"give it clinical: or sample_sheet: with that column", name)
	case len(names) == 0:
		return fmt.Errorf("the study's tables have no column %q, only ids and outcomes; add it", name)
	}
	return fmt.Errorf("there is no column %q; did you mean %q? The columns are %s",
		name, words.Nearest(name, names), listed(names))
}

// levels lists the texts of a column in all rows, also in those of other samples.
func (a annotations) levels(name string) []string {
	return pick.Flat(a.tables, func(table *clinical.Annotations) []string {
		return slices.Concat(table.Levels(a.spec.ColumnFor(name)), table.Levels(name))
	})
}

// listed quotes as many choices as a message can hold.
func listed(choices []string) string {
	const most = 40
	text := strings.Join(pick.Each(choices[:min(most, len(choices))], strconv.Quote), ", ")
	if len(choices) > most {
		text += " and " + words.Number(len(choices)-most) + " more"
	}
	return text
}

// Key is where the study stands in the config, for a message that says what to set.
func (s *Study) Key() string { return "studies." + s.source.Spec.Name }

// faultIn blames one of the study's keys.
func (s *Study) faultIn(key string, err error) error {
	return fault.Errorf("study %s: %s: %w", s.source.Spec.Name, key, err)
}

// ColumnNames lists the columns of the study's sample sheet and clinical table, but for the ids and the outcome.
// It stops after as many as a portal's table has: a wider one holds genes too.
func (s *Study) ColumnNames() []string {
	const most = 300
	names := s.annotate(nil).names()
	return names[:min(most, len(names))]
}

// Column gives the value of each of the study's samples in any column of its tables.
func (s *Study) Column(name string) ([]Value, error) {
	values := slices.Repeat([]Value{{Number: math.NaN()}}, len(s.Samples))
	for _, m := range s.Matrices {
		if !slices.ContainsFunc(values, func(v Value) bool { return v.Text == "" }) {
			break
		}
		own, err := s.annotationsOf(m).column(name)
		if err != nil {
			return nil, err
		}
		for i, at := range m.Position {
			if at >= 0 && values[i].Text == "" {
				values[i] = own[at]
			}
		}
	}
	return values, nil
}

// annotationsOf is for the samples that a matrix keeps. Matching them to the rows is slow, so it is done once.
func (s *Study) annotationsOf(m *Matrix) annotations {
	if found, done := s.annotated.Load(m); done {
		return found.(annotations)
	}
	found := s.annotate(m.Samples)
	s.annotated.Store(m, found)
	return found
}
