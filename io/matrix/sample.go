package matrix

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

// The functions here judge a file by a sample of its first rows.

// findIDs returns the first column, unless it only numbers the rows, is an Entrez id
// before a symbol, or holds measurements. It returns none if no column will do.
func findIDs(header []string, sample [][]string) int {
	if first := slices.IndexFunc(header, func(name string) bool { return name != "" }); first > 0 && len(sample) > 0 {
		for j := 1; j <= first && isBlank(sample, j-1); j++ { // a sheet that does not start in column A
			if !isBlank(sample, j) {
				return j
			}
		}
	}
	if len(header) > 2 && (text.Key(header[0]) == "entrezgeneid" && text.Key(header[1]) == "hugosymbol" ||
		countsRows(header, sample) && (holdsWords(sample, 1, 1) || annotations[text.Key(header[1])])) {
		return 1
	}
	if namesIDs(header[0]) || len(header) == 1 {
		return 0
	}
	measured := text.Resembles(header[0], header[1]) // the corner is named like a sample
	for _, row := range sample {
		if text.IsWord(row[0]) {
			return 0
		}
		measured = measured || strings.ContainsAny(row[0], ".,")
	}
	if !measured || len(sample) == 0 {
		return 0
	}
	for j := range header {
		if holdsWords(sample, j, 1) {
			return j
		}
	}
	return none
}

// idsBesideClasses returns a later column of different words, if the plan's column of ids has so few different
// cells that it only classes the rows, as a chromosome or NanoString's CodeClass does. Else it returns none.
// Ids that are headed as such may repeat freely: a gene can have many probes.
func idsBesideClasses(p plan, sample [][]string) int {
	const mostClasses = 30 // a few more than the chromosomes
	key := text.Key(p.header[p.id])
	if key == "" || headsIDs(key) || p.measure != none {
		return none
	}
	classes := len(pick.Distinct(column(sample, p.id)))
	isClass := traits[key] || strings.HasSuffix(key, "class") || strings.HasSuffix(key, "type")
	if classes == len(sample) || classes > mostClasses || 2*classes > len(sample) && !isClass {
		return none
	}
	found := none
	for j := p.id + 1; j < len(p.header); j++ {
		different := len(pick.Distinct(column(sample, j)))
		if !holdsWords(sample, j, 2) || different <= classes || 2*different <= len(sample) {
			continue
		}
		if headsIDs(text.Key(p.header[j])) {
			return j
		}
		if found == none {
			found = j
		}
	}
	return found
}

// countsRows reports whether the first column is an unnamed, rising row number, as R and pandas write.
func countsRows(header []string, sample [][]string) bool {
	if key := text.Key(header[0]); key != "" && key != "unnamed0" && key != "x" {
		return false
	}
	for i, row := range sample {
		if n, err := strconv.Atoi(row[0]); err != nil || n != i && n != i+1 {
			return false
		}
	}
	return len(sample) > 0
}

// holdsWords reports whether column j has no number and at least the given count of words.
func holdsWords(sample [][]string, j, fewest int) bool {
	words := 0
	for _, row := range sample {
		switch {
		case j >= len(row):
		case text.IsNumber(row[j]):
			return false
		case !text.IsMissingNumber(row[j]):
			words++
		}
	}
	return words >= fewest
}

func isBlank(sample [][]string, j int) bool {
	return !slices.ContainsFunc(sample, func(row []string) bool { return j < len(row) && row[j] != "" })
}

func holdsNumber(sample [][]string, j int) bool {
	return slices.ContainsFunc(sample, func(row []string) bool { return j < len(row) && text.IsNumber(row[j]) })
}

func holdsAnyWord(sample [][]string, j int) bool {
	return slices.ContainsFunc(column(sample, j), text.IsWord)
}

// column returns cell j of the rows that have one.
func column(sample [][]string, j int) (cells []string) {
	for _, row := range sample {
		if j < len(row) {
			cells = append(cells, row[j])
		}
	}
	return cells
}

// sampleValues yields the values in the first rows.
func (p plan) sampleValues(sample [][]string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, row := range sample {
			for _, j := range p.values {
				if j < len(row) && !yield(row[j]) {
					return
				}
			}
		}
	}
}
