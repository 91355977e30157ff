package study

import (
	"fmt"

	"github.com/integrate/integrate/io/ident"
)

// Exclusion is a sample, feature or column that was set aside.
type Exclusion struct {
	Study  string
	Source string // an assay's name, "clinical" or "holdout"
	Kind   string // sample, feature or column
	ID     string
	Reason string
}

// Item is what was set aside, without the reason. A sample is one item in all its study's files.
func (e Exclusion) Item() Exclusion {
	if e.Reason = ""; e.Kind == "sample" {
		e.Source = ""
	}
	return e
}

// Renaming is a feature's new name, and the rule that gave it.
type Renaming struct{ Study, Assay, From, To, Rule string }

// Notes are what a stage has to tell beside its result.
type Notes struct {
	Exclusions []Exclusion
	Renamings  []Renaming
	Twins      []Twins
	Warnings   []string
}

// Warn adds a warning.
func (n *Notes) Warn(format string, args ...any) {
	n.Warnings = append(n.Warnings, fmt.Sprintf(format, args...))
}

// SetAside adds an exclusion.
func (n *Notes) SetAside(study, source, kind, id, reason string) {
	n.Exclusions = append(n.Exclusions, Exclusion{study, source, kind, id, reason})
}

// Add appends the notes of other stages.
func (n *Notes) Add(others ...Notes) {
	for _, other := range others {
		n.Exclusions, n.Warnings = append(n.Exclusions, other.Exclusions...), append(n.Warnings, other.Warnings...)
		n.Renamings, n.Twins = append(n.Renamings, other.Renamings...), append(n.Twins, other.Twins...)
	}
}

func (s *Study) setAside(source string, exclusions ...ident.Exclusion) {
	for _, e := range exclusions {
		s.SetAside(s.Spec.Name, source, e.Kind, e.ID, e.Reason)
	}
}
