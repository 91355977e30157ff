package matrix

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

// heading is what the header says of each column.
type heading struct {
	names    []string
	measures []string // nil, or empty for a column that has none
}

// readHeading returns the heading, and how many of the first rows belong to it.
func (r *reading) readHeading(header []string, sample [][]string) (h heading, taken int) {
	if len(sample) == 0 || findMeasureColumn(header, sample) != none {
		return heading{names: header}, 0
	}
	more, thenIDNames := countLevels(header, sample)
	if isFirehose(header, sample[0]) {
		r.info.Layout, r.info.FeaturesInRows, more = "Firehose", true, max(more, 1)
	}
	h, taken = heading{names: slices.Clone(header)}, more
	if more > 0 {
		first := 1 // the first column of a sample
		for first < len(header)-1 && describesRows(first, header, sample[:more], sample[more:]) {
			first++
		}
		h = r.mergeLevels(append([][]string{header}, sample[:more]...), first)
	}
	if thenIDNames {
		for j, name := range sample[more] {
			h.names[j] = cmp.Or(name, h.names[j])
		}
		r.note("the row %s only names the column of ids", text.Show(sample[more][0]))
		taken++
	}
	return h, taken
}

// describesRows reports whether column j is an annotation, by its name at some level or by its words.
func describesRows(j int, header []string, levels, rows [][]string) bool {
	names := append(column(levels, j), header[j])
	return slices.ContainsFunc(names, func(name string) bool { return annotations[text.Key(name)] }) ||
		holdsWords(rows, j, 1) && slices.Contains(names, "")
}

// isFirehose recognises Firehose's second header row.
func isFirehose(header, second []string) bool {
	known := text.Key(header[0]) == "hybridizationref" || text.Key(second[0]) == "compositeelementref"
	return known && len(header) > 1 && len(second) == len(header) && pick.Count(second[1:], text.IsWord) == len(second)-1
}

// countLevels returns how many of the first rows go on with the header, and whether a row
// follows that only names the column of ids, as pandas writes below a header of several levels.
func countLevels(header []string, sample [][]string) (levels int, thenIDNames bool) {
	const mostLevels = 8
	columns := numericColumns(header, sample)
	if len(columns) < 2 || len(sample) < 2 {
		return 0, false
	}
	rows := sample[:min(len(sample)-1, mostLevels)]
	for k, row := range rows {
		if len(row) != len(header) {
			break
		}
		cells := pick.At(row, columns)
		if !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			grouping := k > 0 && !areGroups(sample[k+1], columns) &&
				!slices.ContainsFunc(rows[levels:k], func(row []string) bool { return !areGroups(row, columns) })
			if key := text.Key(row[0]); grouping || text.IsIDHeading(key) || annotations[key] || strings.HasSuffix(row[0], "_id") {
				return k, true
			}
		}
		if levels == k && (areLabels(cells) || traits[text.Key(row[0])]) {
			levels++
		}
	}
	if levels == len(rows) && traits[text.Key(sample[levels][0])] {
		return 0, false // a table of traits, then
	}
	return levels, false
}

func numericColumns(header []string, sample [][]string) (columns []int) {
	for j := 1; j < len(header); j++ {
		if holdsNumber(sample, j) && !annotations[text.Key(header[j])] {
			columns = append(columns, j)
		}
	}
	return columns
}

// areLabels reports whether cells hold some words and no number.
func areLabels(cells []string) bool {
	return !slices.ContainsFunc(cells, text.IsNumber) && pick.Count(cells, text.IsWord) > 1
}

// areGroups reports whether a row has so few different cells, but more than one, that it sorts the samples into groups.
func areGroups(row []string, columns []int) bool {
	if len(row) <= columns[len(columns)-1] {
		return false
	}
	groups := len(pick.Distinct(pick.At(row, columns)))
	return groups > 1 && 4*groups <= len(columns)
}

// mergeLevels makes one heading of a header of several levels, whose columns from first on are samples'.
// One level may name the measures. The first that tells the samples apart names them, and the rest are set aside.
func (r *reading) mergeLevels(levels [][]string, first int) heading {
	for _, level := range levels {
		for j := first + 1; j < len(level); j++ {
			level[j] = cmp.Or(level[j], level[j-1]) // a spreadsheet's merged cell is stored in its first column
		}
	}
	h := heading{names: levels[0]}
	ofMeasures := findMeasureLevel(levels, first)
	if ofMeasures != none {
		h.measures = slices.Concat(make([]string, first), levels[ofMeasures][first:])
	}
	ofSamples := slices.IndexFunc(levels, func(level []string) bool { return tellsApart(level[first:], h.measures) })
	if ofSamples == none && ofMeasures == none { // a few names may repeat, as a protein does in two panels
		ofSamples = slices.IndexFunc(levels, func(level []string) bool {
			return 2*len(pick.Distinct(level[first:])) > len(level[first:])
		})
	}
	if ofSamples == none || ofSamples == ofMeasures {
		if ofSamples = 0; ofMeasures == 0 {
			ofSamples = 1
		}
	}
	h.names = slices.Clone(levels[ofSamples])
	if h.measures != nil {
		h.names = withoutCounters(h.names, h.measures)
	}
	for k, level := range levels {
		for j, name := range level[:first] {
			h.names[j] = cmp.Or(h.names[j], name)
		}
		if name := cmp.Or(level[0], level[first]); k != ofSamples && k != ofMeasures {
			r.setAside("feature", name, "a row of the header that describes the samples")
			r.warn("row %d of the header (%s) describes the samples and was set aside", k+1, text.Show(name))
		}
	}
	return h
}

// findMeasureLevel returns the level with known measures, or the second where the first repeats its samples.
func findMeasureLevel(levels [][]string, first int) int {
	for k, level := range levels {
		names := pick.Distinct(level[first:])
		// Where every sample has one column, its label is no measure, whatever the word.
		single := func(other []string) bool { return tellsApart(withoutCounters(other[first:], level[first:]), nil) }
		if areMeasures(names) && (len(names) == 1 || !slices.ContainsFunc(slices.Concat(levels[:k], levels[k+1:]), single)) {
			return k
		}
	}
	samples, second := levels[0][first:], levels[1][first:]
	crossed := len(pick.Distinct(samples))*len(pick.Distinct(second)) == len(samples) && !tellsApart(samples, nil) && !tellsApart(second, nil)
	if crossed || isFirehose(levels[0], levels[1]) {
		return 1
	}
	return none
}

// tellsApart reports whether no two columns of one measure have one name. The measures, if any, end where the names do.
func tellsApart(names, measures []string) bool {
	seen := make(map[[2]string]bool, len(names))
	for j, name := range names {
		key := [2]string{name}
		if measures != nil {
			key[1] = measures[len(measures)-len(names)+j]
		}
		seen[key] = true
	}
	return len(seen) == len(names)
}

// tuple is how Arrow and Parquet name a column under a pandas header of two levels: ('D01', 'tpm').
var tuple = regexp.MustCompile(`^\('([^']*)', '?([^']*)'?\)$`)

// splitTuples returns the two levels in the names, up to the last column that has both, and the first that has; or nil.
func splitTuples(names []string) (levels [][]string, first int) {
	upper, lower := slices.Clone(names), make([]string, len(names))
	first, end := none, 0
	for j, name := range names {
		if parts := tuple.FindStringSubmatch(name); parts != nil {
			if upper[j], lower[j] = parts[1], parts[2]; lower[j] != "" {
				if end = j + 1; first == none {
					first = j
				}
			}
		}
	}
	if first == none {
		return nil, none
	}
	return [][]string{upper[:end], lower[:end]}, first
}
