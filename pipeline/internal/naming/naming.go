// Package naming gives the features of one matrix the names that other studies
// know them by: miRNAs by the rules of their names, and anything by a file of aliases.
package naming

import (
	"math"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
)

// Features are those of one matrix.
type Features struct {
	Names     []string  // unique
	Abundance []float64 // each one's mean, logged or not; nil or NaN if unknown
}

func (f Features) abundance(row int) float64 {
	if f.Abundance == nil {
		return math.NaN()
	}
	return f.Abundance[row]
}

// Renaming is the features of a matrix under their new names.
type Renaming struct {
	Rows  []int    // ascending; a row that serves two names comes twice
	Names []string // of each of Rows; unique

	Changes  []Change          // every new name
	SetAside []ident.Exclusion // the features that are not among Rows
	Doubts   []ident.Exclusion // the features that keep their name because a new one would be a guess
}

// Change is one feature's old and new name.
type Change struct{ From, To string }

func (r *Renaming) add(row int, from, to string) {
	r.Rows, r.Names = append(r.Rows, row), append(r.Names, to)
	if from != to {
		r.Changes = append(r.Changes, Change{from, to})
	}
}

func note(feature, reason string) ident.Exclusion {
	return ident.Exclusion{Kind: "feature", ID: feature, Reason: reason}
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

// without returns the names that are not among the others.
func without(names, others []string) []string {
	known := setOf(others)
	return pick.Where(names, func(name string) bool { return !known[name] })
}
