package matrix

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
)

// none stands for a row or a column that a file does not have.
const none = -1

// plan says what each column of a file is.
type plan struct {
	header      []string
	id          int
	values      []int // the columns that hold values, in order
	textColumns []int // skipped because their first rows hold no number
	flags       []int // the columns that mark rows as not to be used

	symbol  int // gene symbols beside the ids
	measure int // names the measure in each row, where a sample has several rows
	sample  int // names the sample in each row of a long table
}

func newPlan(header []string, id int, values ...int) plan {
	return plan{header: header, id: id, values: values, symbol: none, measure: none, sample: none}
}

// planColumns finds the ids and the values from the header and the first rows.
// An id of none leaves that choice open.
func (r *reading) planColumns(h heading, sample [][]string, id int) (p plan, err error) {
	p = newPlan(h.names, id)
	if h.measures == nil {
		if p.measure = findMeasureColumn(h.names, sample); p.measure != none {
			if sample, err = r.chooseRows(sample, p.measure); err != nil {
				return p, err
			}
		}
		if feature, ofSample, values := findLongKeys(h.names, sample, p.measure); values != nil {
			p.id, p.sample = feature, ofSample
			if err := r.takeNamedIDs(&p); err != nil {
				return p, err
			}
			return r.planLong(p, values, sample)
		}
	}
	if err := r.chooseIDs(&p, sample); err != nil {
		return p, err
	}
	p.findSymbols(sample)
	if p.measure == none {
		p.flags = findFlags(h.names, sample)
	}
	if chosen := grid.Find(h.names, usualMeasures[:2]...); chosen != none && chosen != p.id {
		return r.planOneSample(p)
	}
	if grid.Find(h.names, "hugosymbol", "entrezgeneid") != none {
		r.info.Layout, r.info.FeaturesInRows = "cBioPortal", true
	}
	columns := r.dropDescriptions(p, sample)
	if h.measures == nil && p.measure == none {
		columns = r.findFamilies(&h, columns)
	}
	if h.measures == nil && p.measure == none {
		h.findMeasuresInNames(columns)
	}
	if h.measures != nil && len(columns) > 0 {
		if columns, err = r.keepOneMeasure(h, columns); err != nil {
			return p, err
		}
		p.header = h.names
	}
	if err := r.keepNumbers(&p, columns, sample); err != nil {
		return p, err
	}
	r.dropAlternatePValues(&p, sample)
	p.guessSymbols(sample)
	r.nameColumns(p)
	return p, nil
}

// chooseIDs settles the column that names the rows, starting from the plan's.
func (r *reading) chooseIDs(p *plan, sample [][]string) error {
	if r.opt.ID != "" {
		return r.takeNamedIDs(p)
	}
	if p.id == none {
		p.id = findIDs(p.header, sample)
	}
	if p.id == none || p.id == p.measure {
		return errors.New("no column holds the ids of the rows; add them as the first column, headed \"id\"")
	}
	if better := idsBesideClasses(*p, sample); better != none {
		r.note("the rows are named by %s, since %s only sorts them into classes; id: chooses another column",
			text.Show(p.header[better]), text.Show(p.header[p.id]))
		p.id = better
	}
	return nil
}

// takeNamedIDs takes the column that the user names, if any.
func (r *reading) takeNamedIDs(p *plan) error {
	if r.opt.ID == "" {
		return nil
	}
	if p.id = grid.Find(p.header, text.Key(r.opt.ID)); p.id == none {
		return fmt.Errorf("there is no column %s; set id: to one of %s", text.Show(r.opt.ID), text.ShowSome(p.header))
	}
	return nil
}

// dropDescriptions sets aside the columns whose names show that they hold no measurements, and returns the others.
func (r *reading) dropDescriptions(p plan, sample [][]string) (columns []int) {
	isSummary, last := summaries(p.header), len(p.header)-1
	for j, name := range p.header {
		switch key := text.Key(name); {
		case j == p.id, j == p.measure:
		case j == 0 && countsRows(p.header, sample), name == "__index_level_0__":
			r.note("column %d numbers the rows and was skipped", j+1)
		case slices.Contains(p.flags, j):
			r.setAside("column", name, "it marks the rows that are not to be used")
		case j == last && len(columns) == 0:
			columns = append(columns, j)
		case annotations[key], j == p.symbol:
			r.setAside("column", name, "an annotation, not a measurement")
		case isSummary(name):
			r.setAside("column", name, "totals or other statistics, not a measurement")
		case len(columns) == 0 && traits[key] && !traits[text.Key(p.header[last])]:
			r.setAside("column", name, "a description of the samples, not a measurement")
			r.warn("column %s describes the samples and was set aside", text.Show(name))
		default:
			columns = append(columns, j)
		}
	}
	return columns
}

// keepNumbers takes for the values those of the columns whose first rows hold no text.
func (r *reading) keepNumbers(p *plan, columns []int, sample [][]string) error {
	for _, j := range columns {
		switch name := p.header[j]; {
		case holdsWords(sample, j, 2):
			r.setAside("column", name, "text, not a measurement")
			r.warn("column %s holds text and was set aside", text.Show(name))
			p.textColumns = append(p.textColumns, j)
		case name == "" && isBlank(sample, j):
			p.textColumns = append(p.textColumns, j)
		case name == "":
			return fmt.Errorf("column %d has values but no name; name it in the header, or delete it", j+1)
		default:
			p.values = append(p.values, j)
		}
	}
	if len(p.values) == 0 {
		return errors.New("no column of numbers was found; a matrix has ids in its first row and column, and tabs, commas, semicolons or spaces between cells")
	}
	return nil
}

// findSymbols looks for a column that is named for gene symbols, or else is an annotation of single, different words.
func (p *plan) findSymbols(sample [][]string) {
	if grid.Find(p.header[p.id:p.id+1], symbolHeadings[:4]...) != none {
		return
	}
	names := slices.Clone(p.header)
	names[p.id] = ""
	if p.symbol = grid.Find(names, symbolHeadings...); p.symbol != none && holdsAnyWord(sample, p.symbol) {
		return
	}
	if p.symbol = grid.Find(names, "name", "description"); p.symbol != none {
		cells := column(sample, p.symbol)
		single := pick.Where(pick.Distinct(cells), func(cell string) bool { return text.IsWord(cell) && !strings.Contains(cell, " ") })
		if 2*len(single) <= len(cells) {
			p.symbol = none
		}
	}
}

// guessSymbols takes, where no heading says, the first column of text before the values whose cells look like
// different symbols. Whether they are shows later, when they are matched with those of other files.
func (p *plan) guessSymbols(sample [][]string) {
	if p.symbol != none || grid.Find(p.header[p.id:p.id+1], symbolHeadings[:4]...) != none {
		return
	}
	for _, j := range p.textColumns {
		if j < p.values[0] && 2*pick.Count(pick.Distinct(column(sample, j)), looksLikeSymbol) > len(sample) {
			p.symbol = j
			return
		}
	}
}

func looksLikeSymbol(cell string) bool {
	return text.IsWord(cell) && !strings.Contains(cell, " ") && ident.Describe(cell) == "a symbol"
}

func (r *reading) nameColumns(p plan) {
	r.matrix.Corner, r.matrix.Columns = p.header[p.id], pick.At(p.header, p.values)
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

// checkPlan refuses a choice of measure where there is none to make, and too many columns.
func (r *reading) checkPlan(p plan, limits text.Limits) error {
	if r.opt.Value != "" && r.measure == "" {
		return fmt.Errorf("the file has one value for each sample, so there is no %s to choose; remove value", text.Show(r.opt.Value))
	}
	return limits.Check(0, len(p.values))
}
