package matrix

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
)

// plan says what each column of a file is.
type plan struct {
	header []string
	id     int
	values []int // the columns that hold values, in order
}

var (
	// annotations are columns that describe a feature. Some are numeric, so only their names give them away.
	annotations = text.Set(`hugosymbol entrezgeneid entrezid entrez geneid gene genes symbol genesymbol genename genetype genebiotype
		name description ensemblid ensemblgeneid transcriptids locusid cytoband chr chrom chromosome start end strand length genelength gweight`)
	// measures are taken by default where a sample has several, the earliest first.
	measures = []string{"readspermillionmirnamapped", "tpmunstranded", "normalizedcount", "rpkm", "betavalue"}
)

// planColumns finds the ids and the values from the header and the first rows.
// An id of -1 leaves that choice open.
func (r *reading) planColumns(header []string, sample [][]string, id int) (plan, error) {
	if id < 0 {
		if id = findIDs(header, sample); id < 0 {
			return plan{}, errors.New("no column holds the ids of the rows; add them as the first column, headed \"id\"")
		}
	}
	p := plan{header: header, id: id}
	if chosen := grid.Find(header, measures[:2]...); chosen >= 0 && chosen != id {
		return r.planOneSample(p)
	}
	if hugo, entrez := grid.Find(header, "hugosymbol"), grid.Find(header, "entrezgeneid"); hugo >= 0 || entrez >= 0 {
		r.info.Layout, r.info.FeaturesInRows = "cBioPortal", true
	}
	for j, name := range header {
		switch {
		case j == id:
		case j == 0 && countsRows(header, sample), name == "__index_level_0__":
			r.info.Notes = append(r.info.Notes, fmt.Sprintf("column %d numbers the rows and was skipped", j+1))
		case len(p.values) == 0 && annotations[text.Key(name)] && j < len(header)-1:
			r.setAside("column", name, "an annotation, not a measurement")
		case holdsWords(sample, j, 2):
			r.setAside("column", name, "text, not a measurement")
			if !annotations[text.Key(name)] {
				r.info.Warnings = append(r.info.Warnings, fmt.Sprintf("column %s holds text and was set aside", text.Show(name)))
			}
			r.textColumns = append(r.textColumns, j)
		case name == "" && isBlank(sample, j):
			r.textColumns = append(r.textColumns, j)
		case name == "":
			return p, fmt.Errorf("column %d has values but no name; name it in the header, or delete it", j+1)
		default:
			p.values = append(p.values, j)
		}
	}
	if len(p.values) == 0 {
		return p, errors.New("no column of numbers was found; a matrix has ids in its first row and column, and tabs, commas, semicolons or spaces between cells")
	}
	r.nameColumns(p)
	return p, nil
}

func (r *reading) nameColumns(p plan) {
	r.matrix.Corner = p.header[p.id]
	r.matrix.Columns = make([]string, len(p.values))
	for k, j := range p.values {
		r.matrix.Columns[k] = p.header[j]
	}
}

// findIDs returns the first column, unless it only numbers the rows, is an Entrez id
// before a symbol, or holds measurements. It returns -1 if no column will do.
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
	return -1
}

// namesIDs reports whether a corner cell is blank or a usual heading for ids.
func namesIDs(corner string) bool {
	key := text.Key(corner)
	return key == "" || text.IsIDHeading(corner) || annotations[key] || strings.HasSuffix(key, "id")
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

// planOneSample takes one measure of a GDC file, and names it after the file.
func (r *reading) planOneSample(p plan) (plan, error) {
	measure, err := r.chooseMeasure(slices.DeleteFunc(slices.Clone(p.header), func(name string) bool {
		return name == p.header[p.id] || annotations[text.Key(name)]
	}))
	if err != nil {
		return p, err
	}
	p.values = []int{slices.Index(p.header, measure)}
	r.info.Layout, r.info.FeaturesInRows = "GDC file of one sample", true
	r.matrix.Corner, r.matrix.Columns = p.header[p.id], []string{filepath.Base(r.name)}
	return p, nil
}

// planMeasures takes the columns of one measure, where a second header row names each column's.
func (r *reading) planMeasures(header, second []string) (plan, error) {
	p := plan{header: header}
	var offered []string
	for _, name := range second[1:] {
		if len(offered) < 20 && !slices.Contains(offered, name) {
			offered = append(offered, name)
		}
	}
	measure, err := r.chooseMeasure(offered)
	if err != nil {
		return p, err
	}
	for j := 1; j < len(header); j++ {
		if second[j] == measure {
			p.values = append(p.values, j)
		}
	}
	r.info.Layout, r.info.FeaturesInRows = "Firehose", true
	r.nameColumns(p)
	return p, nil
}

func (r *reading) chooseMeasure(offered []string) (string, error) {
	chosen := grid.Find(offered, measures...)
	if r.opt.Value != "" {
		if chosen = grid.Find(offered, text.Key(r.opt.Value)); chosen < 0 {
			return "", fmt.Errorf("there is no measure %s; set value: to one of %s", text.Show(r.opt.Value), text.ShowSome(offered))
		}
	} else if len(offered) == 1 {
		chosen = 0
	} else if chosen < 0 {
		return "", fmt.Errorf("which measure is wanted? set value: to one of %s", text.ShowSome(offered))
	}
	r.measure = offered[chosen]
	if len(offered) > 1 {
		r.info.Notes = append(r.info.Notes, fmt.Sprintf("took %s of %s; value: chooses another", text.Show(r.measure), text.ShowSome(offered)))
	}
	return r.measure, nil
}
