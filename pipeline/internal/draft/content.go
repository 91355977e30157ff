package draft

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/io/table"
)

// A clinical table often reads as a matrix too. What tells them apart is that an assay's features are all
// measurements, while a table's variables are of all sorts: text, codes, constants, and ages or times.

const (
	// mostVariables is more than any portal's clinical table has.
	mostVariables = 2000
	// fewVariables is how many a table can have in which codes are telling. Among more, they may be rare genes' counts.
	fewVariables = 50
	// fewestFeatures is how many an assay has at least, unless its ids or its file's name show what it is.
	fewestFeatures = 3
	// mostAnnotations is how many columns describe the features of a small panel.
	mostAnnotations = 10
	// mostCodes is how many values a code such as a stage takes.
	mostCodes = 6
)

// clinicalWord matches the name of a clinical variable, and no gene's. Short words must stand alone.
var clinicalWord = regexp.MustCompile(`(?i)surviv|censor|death|vital|follow|recur|relapse|progress|diagnos|histolog|` +
	`gender|status|event|stage|grade|month|year|futime|fustat|characteristics|` +
	`(^|[^a-z\d])(age|sex|bmi|race|time|days|date|dead|alive|os|dss|pf[si]|df[si]|rfs|batch|purity)($|[^a-z\d])`)

// content is what a file that reads as a matrix holds, from the least to the most like a table.
type content int

const (
	assayAlone            content = iota
	assayWithOutcome              // many measurements, and what may be an outcome
	tableWithMeasurements         // a few measurements, such as laboratory values, perhaps with an outcome
	tableAlone
)

// census counts the variables along one axis of a matrix.
type census struct {
	numeric, text int
	named         int  // of the numeric: those named as a clinical variable
	coded         int  // of the others: a few whole numbers
	hasStatus     bool // one of the coded is 0 or 1, or 1 or 2
}

// contentOf judges a matrix along each axis that may hold variables. The file's name counts only in close cases.
func contentOf(m *matrix.Matrix, info *matrix.Info, namedAsAssay bool) content {
	if areMolecular(m.Rows) || areMolecular(m.Columns) {
		if len(clinicalNames(slices.Concat(m.Rows, m.Columns))) > 1 {
			return assayWithOutcome
		}
		return assayAlone
	}
	width := len(m.Columns)
	byRow := takeCensus(m.Rows, m.Values, width, 1, 0).content(namedAsAssay)
	if info.FeaturesInRows {
		return byRow
	}
	text := pick.Count(info.SetAside, func(e ident.Exclusion) bool {
		return e.Kind == "column" && (!namedAsAssay || clinicalWord.MatchString(e.ID))
	})
	if areNumbered(m.Columns) && (text <= mostAnnotations || len(m.Rows) > mostVariables) {
		text = 0 // the columns are samples, and the text annotates the features
	}
	return max(byRow, takeCensus(m.Columns, m.Values, 1, width, text).content(namedAsAssay))
}

// takeCensus looks at the named variables, whose values start step apart and follow at a stride.
func takeCensus(names []string, values []float64, step, stride, text int) census {
	c := census{numeric: len(names), text: text, named: len(clinicalNames(names))}
	if len(names) > fewVariables {
		return c
	}
	for i, name := range names {
		codes, isCoded := codesIn(values[i*step:], len(values)/len(names), stride)
		if isCoded && !clinicalWord.MatchString(name) {
			c.coded++
			c.hasStatus = c.hasStatus || slices.Equal(codes, []float64{0, 1}) || slices.Equal(codes, []float64{1, 2})
		}
	}
	return c
}

func (c census) content(namedAsAssay bool) content {
	all := c.numeric + c.text
	if c.coded == all && all >= fewestFeatures {
		return assayAlone // calls of mutations or of copy number
	}
	if namedAsAssay {
		c.coded, c.hasStatus = 0, false
	}
	switch {
	case 3*(c.text+c.named+c.coded) > all:
		return tableAlone
	case c.numeric < fewestFeatures && !namedAsAssay:
		return tableWithMeasurements
	case !c.hasStatus && c.named < 2:
		return assayAlone
	case namedAsAssay, c.numeric > fewVariables:
		return assayWithOutcome
	}
	return tableWithMeasurements
}

// codesIn gives, in order, the different ones among n values, if they are a few whole numbers that recur.
func codesIn(values []float64, n, stride int) (codes []float64, isCoded bool) {
	present := 0
	for k := range n {
		x := values[k*stride]
		if math.IsNaN(x) {
			continue
		}
		present++
		if !slices.Contains(codes, x) {
			codes = append(codes, x)
		}
		if x != math.Trunc(x) || len(codes) > mostCodes {
			return nil, false
		}
	}
	slices.Sort(codes)
	return codes, 2*len(codes) <= present
}

var digits = regexp.MustCompile(`\d+`)

// clinicalNames gives those of the names that clinical variables have. Samples called stage2_1 and stage2_2 count once.
func clinicalNames(names []string) []string {
	found := pick.Where(slices.Concat(names[:min(len(names), mostVariables)], names[max(0, len(names)-fewVariables):]),
		clinicalWord.MatchString)
	return pick.Distinct(pick.Each(found, func(name string) string { return digits.ReplaceAllString(name, "") }))
}

// areMolecular reports whether most ids are of a kind that only features have, such as probes.
func areMolecular(ids []string) bool {
	ids = pick.Few(ids, mostVariables)
	unsure := []string{"a symbol", "a sample", "an Entrez id", "a date"}
	return 2*pick.Count(ids, func(id string) bool { return !slices.Contains(unsure, ident.Describe(id)) }) > len(ids)
}

// areNumbered reports whether most names differ from another only in their digits.
func areNumbered(names []string) bool {
	stems := pick.Distinct(pick.Each(names, func(name string) string { return digits.ReplaceAllString(name, "") }))
	return 2*len(stems) <= len(names)
}

// holdsDescriptions judges a file that does not read as a matrix: is it a table, or a matrix with a fault?
func holdsDescriptions(path string) bool {
	t, err := table.ReadFile(path, table.Options{})
	if err != nil || len(t.Rows) == 0 {
		return false
	}
	firstCells := pick.Each(t.Rows, func(row []string) string { return row[0] })
	if areMolecular(firstCells) || areMolecular(t.Header) {
		return false
	}
	if len(clinicalNames(t.Header)) > 1 || len(t.Rows) <= mostVariables && len(clinicalNames(firstCells)) > 1 {
		return true
	}
	words, cells := 0, 0
	for _, row := range pick.Few(t.Rows, fewVariables) {
		cells += len(row) - 1
		words += pick.Count(row[1:], isWord)
	}
	return 3*words > cells
}

// isWord reports whether a cell has a letter that no number has.
func isWord(cell string) bool {
	return cell != "NA" && strings.ContainsFunc(strings.ToLower(cell), func(r rune) bool {
		return unicode.IsLetter(r) && r != 'e'
	})
}
